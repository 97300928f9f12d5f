package impl

import (
	"encoding/binary"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/pgconform/pgconform/impl/internal/fail"
	"github.com/pgconform/pgconform/impl/internal/types"
)

// Value is a Go value on its way into a column or parameter, whose declared type
// decides how it is read. The zero Value is NULL.
type Value struct {
	kind  valueKind
	n, m  int64
	s     string
	items *[]Value
	mark
}

type valueKind uint8

const (
	nullValue valueKind = iota
	boolValue
	intValue
	floatValue
	textValue
	bytesValue
	timeValue
	intervalValue
	uuidValue
	arrayValue
	rowValue
	missingValue
)

var kindNames = [...]string{"Null", "Bool", "Int", "Float", "Text", "Bytes", "Time", "Interval", "UUID", "Array", "Row", "Missing"}

func wrap(kind valueKind, d types.Datum) Value { return Value{kind: kind, n: d.N, m: d.M, s: d.S} }

// Null is NULL, of any type.
func Null() Value { return Value{} }

// Missing stands for a value that is not known, such as one that logical replication left
// out. Eval is unsupported if the predicate uses its column.
func Missing() Value { return Value{kind: missingValue} }

// Bool is a value for boolean.
func Bool(b bool) Value { return wrap(boolValue, types.Truth(b)) }

// Int is a value for any number type.
func Int[T ~int | ~int8 | ~int16 | ~int32 | ~int64](n T) Value {
	return Value{kind: intValue, n: int64(n)}
}

// Float is a value for float4, float8 or numeric.
func Float(f float64) Value { return wrap(floatValue, types.Float(f)) }

// Text is a value for any type, in the form that the server reads and logical
// replication sends: "abc", "1.50", "2024-02-29", "{1,NULL}".
func Text(s string) Value { return Value{kind: textValue, s: s} }

// Bytes is a value for bytea. A nil slice is empty, not NULL.
func Bytes(b []byte) Value { return Value{kind: bytesValue, s: string(b)} }

// Time is a value for timestamptz, which takes the instant, or for timestamp, date or
// time, which take what the clock shows in t's location. Nanoseconds are cut off.
func Time(t time.Time) Value {
	_, offset := t.Zone()
	return Value{kind: timeValue, n: t.Unix(), m: int64(offset)<<32 | int64(t.Nanosecond())}
}

// Interval is a value for interval.
func Interval(months, days int32, rest time.Duration) Value {
	return wrap(intervalValue, types.FromInterval(months, days, rest.Microseconds()))
}

// UUID is a value for uuid.
func UUID(id [16]byte) Value { return wrap(uuidValue, types.FromUUID(id)) }

// Array is a value for an array type. Arrays as its items make more dimensions.
func Array(items ...Value) Value { return Value{kind: arrayValue, items: &items} }

// Row is a value for a named composite type.
func Row(fields ...Value) Value { return Value{kind: rowValue, items: &fields} }

// IsNull reports whether v is NULL.
func (v Value) IsNull() bool { return v.kind == nullValue }

// Int64 returns the value of an integer, and else 0. It serves an [Operator].
func (v Value) Int64() int64 {
	if v.kind != intValue {
		return 0
	}
	return v.n
}

// String returns the text of an operand that an [Operator] receives, as the server
// would print it, but a float with all its digits. NULL gives "NULL".
func (v Value) String() string {
	switch v.kind {
	case nullValue:
		return "NULL"
	case textValue:
		return v.s
	case intValue:
		return types.Int8.Write(types.Int(v.n))
	case floatValue:
		return types.Float8.Show(types.Int(v.n))
	}
	return "impl." + kindNames[v.kind] + "(…)"
}

func valueOf(t *types.Type, d types.Datum) Value {
	switch {
	case !d.Valid:
		return Value{}
	case t.IsInteger():
		return wrap(intValue, d)
	case t == types.Float4 || t == types.Float8:
		return wrap(floatValue, d)
	}
	return Text(t.Write(d))
}

// fits reports whether v is a value of the type t as it stands.
func (v *Value) fits(t *types.Type) bool {
	switch v.kind {
	case intValue:
		return t == types.Int8 || t == types.Int4 && v.n == int64(int32(v.n))
	case floatValue:
		return t == types.Float8
	case boolValue:
		return t == types.Bool
	case textValue:
		return (t == types.Text || t == types.Varchar) && validText(v.s)
	}
	return v.kind == uuidValue && t == types.UUID
}

// validText reports whether s is UTF-8 without a NUL.
func validText(s string) bool {
	const lows, highs = 0x0101010101010101, 0x8080808080808080
	var marks uint64 // gets the high bit of a byte that is NUL or not ASCII, eight bytes at a time
	for at := 0; at < len(s) && len(s) >= 8; at += 8 {
		word := binary.LittleEndian.Uint64([]byte(s[min(at, len(s)-8):][:8]))
		marks |= word | (word - lows)
	}
	return len(s) >= 8 && marks&highs == 0 || strings.IndexByte(s, 0) < 0 && utf8.ValidString(s)
}

// datum converts v as an assignment would, on a server that differs as reading says.
func (v *Value) datum(t *types.Type, mod types.Mod, reading types.Reading) types.Datum {
	d, from := types.Datum{N: v.n, M: v.m, S: v.s, Valid: true}, t
	switch {
	case v.kind == intValue && t.IsInteger():
		return t.Narrow(v.n)
	case v.kind == nullValue:
		return types.Datum{}
	case v.kind == missingValue:
		fail.Unsupported("its value is missing")
	case v.kind == textValue:
		if !validText(v.s) {
			fail.With(fail.NotInRepertoire, `invalid byte sequence for encoding "UTF8"`)
		}
		return t.ReadAs(v.s, mod, reading)
	case v.kind == intValue && t.Category == types.NumberCategory:
		from = types.Int8
	case v.kind == floatValue && t.Category == types.NumberCategory && !t.IsInteger():
		from = types.Float8
	case v.kind == timeValue && t.Category == types.Date.Category:
		d = t.FromTime(v.n, int64(uint32(v.m)), v.m>>32)
	case v.kind == arrayValue && t.Elem != nil:
		return v.array(t, mod, reading)
	case v.kind == rowValue && t.Category == types.CompositeCategory:
		return v.row(t, reading)
	case v.kind == boolValue && t == types.Bool, v.kind == bytesValue && t == types.Bytea,
		v.kind == intervalValue && t == types.Interval, v.kind == uuidValue && t == types.UUID:
	default:
		fail.With(fail.DatatypeMismatch, "a value of type %s is needed, not impl.%s", t.Name, kindNames[v.kind])
	}
	if from != t {
		d = types.FindCast(from, t).Apply(d)
	}
	return t.Fit(d, mod, false)
}

func (v *Value) array(t *types.Type, mod types.Mod, reading types.Reading) types.Datum {
	values, itemType := *v.items, t.Elem
	if len(values) > 0 && values[0].kind == arrayValue {
		itemType = t
	}
	items := make([]types.Datum, len(values))
	for i := range values {
		items[i] = values[i].datum(itemType, mod, reading)
	}
	if itemType == t {
		return types.Stack(t.Elem, items)
	}
	return types.NewArray(t.Elem, items)
}

func (v *Value) row(t *types.Type, reading types.Reading) types.Datum {
	values := *v.items
	if len(values) != len(t.Fields) {
		fail.With(fail.DatatypeMismatch, "a row of %d fields is needed, not of %d", len(t.Fields), len(values))
	}
	items := make([]types.Datum, len(values))
	for i, f := range t.Fields {
		items[i] = values[i].datum(f.Type, f.Mod, reading)
	}
	return types.NewRow(t, items)
}
