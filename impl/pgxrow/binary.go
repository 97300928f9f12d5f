package pgxrow

import (
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/pgconform/pgconform/impl"
)

// A value in the protocol's binary format is spelled as text, which alone can say
// everything: the bounds of an array, an infinite date, the time 24:00.

var (
	errLacking   = errors.New("package impl lacks the type")
	errMalformed = errors.New("malformed binary value")
)

// builtinTypes is only read. A connection's own map may have other codecs for these types.
var builtinTypes = pgtype.NewMap()

// codecs tells how one of the user's types is sent, or returns nil.
type codecs func(oid uint32) pgtype.Codec

func noCodecs(uint32) pgtype.Codec { return nil }

func codecsOf(m *pgtype.Map) codecs {
	return func(oid uint32) pgtype.Codec {
		if t, ok := m.TypeForOID(oid); ok {
			return t.Codec
		}
		return nil
	}
}

// find looks among the built-in types first.
func (own codecs) find(oid uint32) pgtype.Codec {
	if t, ok := builtinTypes.TypeForOID(oid); ok {
		return t.Codec
	}
	return own(oid)
}

func binaryValue(own codecs, oid uint32, data []byte) (impl.Value, error) {
	text, err := decode(own, oid, data)
	if errors.Is(err, errLacking) {
		return impl.Missing(), nil
	}
	return impl.Text(text), err
}

// decoder reads one value. After its first error it reads zeros.
type decoder struct {
	own  codecs
	data []byte
	err  error
}

func decode(own codecs, oid uint32, data []byte) (string, error) {
	d := decoder{own: own, data: data}
	text := d.value(own.find(oid))
	if len(d.data) > 0 {
		d.fail(errMalformed)
	}
	return text, d.err
}

func (d *decoder) fail(err error) {
	if d.err == nil {
		d.err = err
	}
}

func (d *decoder) bytes(n int) []byte {
	if n < 0 || n > len(d.data) {
		d.fail(errMalformed)
		return make([]byte, 8)
	}
	taken := d.data[:n]
	d.data = d.data[n:]
	return taken
}

func (d *decoder) rest() []byte { return d.bytes(len(d.data)) }
func (d *decoder) int16() int   { return int(int16(binary.BigEndian.Uint16(d.bytes(2)))) }
func (d *decoder) int32() int   { return int(int32(binary.BigEndian.Uint32(d.bytes(4)))) }
func (d *decoder) int64() int64 { return int64(binary.BigEndian.Uint64(d.bytes(8))) }

// value goes by the codec, which a domain shares with its base type.
func (d *decoder) value(codec pgtype.Codec) string {
	switch codec := codec.(type) {
	case pgtype.BoolCodec:
		return strconv.FormatBool(d.bytes(1)[0] != 0)
	case pgtype.Int2Codec:
		return strconv.Itoa(d.int16())
	case pgtype.Int4Codec:
		return strconv.Itoa(d.int32())
	case pgtype.Int8Codec:
		return strconv.FormatInt(d.int64(), 10)
	case pgtype.Float4Codec:
		return strconv.FormatFloat(float64(math.Float32frombits(uint32(d.int32()))), 'g', -1, 64)
	case pgtype.Float8Codec:
		return strconv.FormatFloat(math.Float64frombits(uint64(d.int64())), 'g', -1, 64)
	case pgtype.NumericCodec:
		return d.numeric()
	case pgtype.TextCodec, *pgtype.EnumCodec, *pgtype.JSONCodec:
		return string(d.rest())
	case *pgtype.JSONBCodec:
		if version := d.bytes(1)[0]; version != 1 {
			d.fail(errMalformed)
		}
		return string(d.rest())
	case pgtype.ByteaCodec:
		return `\x` + hex.EncodeToString(d.rest())
	case pgtype.UUIDCodec:
		return hex.EncodeToString(d.bytes(16))
	case pgtype.DateCodec:
		return d.date()
	case pgtype.TimeCodec:
		return clock(d.int64())
	case *pgtype.TimestampCodec, *pgtype.TimestamptzCodec:
		return d.timestamp()
	case pgtype.IntervalCodec:
		return d.interval()
	case *pgtype.ArrayCodec:
		return d.array()
	case *pgtype.CompositeCodec:
		return d.composite(codec.Fields)
	}
	d.fail(errLacking)
	return ""
}

// numeric reads digits in base 10000, of which the first has the given weight.
func (d *decoder) numeric() string {
	count, weight, sign, scale := d.int16(), d.int16(), uint16(d.int16()), d.int16()
	switch sign {
	case 0xC000:
		return "NaN"
	case 0xD000, 0xF000: // the infinities of version 14
		d.fail(errLacking)
	}
	digits := []byte(strings.Repeat("0000", max(0, -weight-1)))
	for range uint16(count) {
		digits = fmt.Appendf(digits, "%04d", d.int16())
	}
	point := 4 * max(0, weight+1)
	end := point + max(0, scale)
	digits = append(digits, strings.Repeat("0", max(0, end-len(digits)))...)
	text := "0" + string(digits[:point]) + "." + string(digits[point:end])
	if sign == 0x4000 {
		return "-" + text
	}
	return text
}

// epoch is 2000-01-01 in Unix time.
const epoch = 946_684_800

func (d *decoder) date() string {
	days := d.int32()
	switch days {
	case math.MaxInt32:
		return "infinity"
	case math.MinInt32:
		return "-infinity"
	}
	return moment(time.Unix(epoch+int64(days)*86400, 0), "-01-02")
}

// timestamp writes an offset, which a timestamp without time zone ignores.
func (d *decoder) timestamp() string {
	micros := d.int64()
	switch micros {
	case math.MaxInt64:
		return "infinity"
	case math.MinInt64:
		return "-infinity"
	}
	return moment(time.Unix(epoch+micros/1e6, micros%1e6*1000), "-01-02 15:04:05.000000Z07")
}

func moment(t time.Time, afterYear string) string {
	t = t.UTC()
	if t.Year() <= 0 {
		return fmt.Sprintf("%04d%s BC", 1-t.Year(), t.Format(afterYear))
	}
	return fmt.Sprintf("%04d%s", t.Year(), t.Format(afterYear))
}

func clock(micros int64) string {
	sign, size := "", uint64(micros)
	if micros < 0 {
		sign, size = "-", -size
	}
	seconds := size / 1e6
	return fmt.Sprintf("%s%02d:%02d:%02d.%06d", sign, seconds/3600, seconds/60%60, seconds%60, size%1e6)
}

func (d *decoder) interval() string {
	micros, days, months := d.int64(), d.int32(), d.int32()
	return fmt.Sprintf("%d years %d mons %d days %s", months/12, months%12, days, clock(micros))
}

var escaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`)

// item reads an element or field, and quotes it unless it is NULL.
func (d *decoder) item(oid uint32, null string) string {
	length := d.int32()
	if length == -1 {
		return null
	}
	text, err := decode(d.own, oid, d.bytes(length))
	d.fail(err)
	return `"` + escaper.Replace(text) + `"`
}

func (d *decoder) array() string {
	dims := d.int32()
	d.int32() // whether it has a NULL
	elem := uint32(d.int32())
	var lengths []int
	var b strings.Builder
	for len(lengths) < dims && d.err == nil {
		length, lower := d.int32(), d.int32()
		lengths = append(lengths, length)
		fmt.Fprintf(&b, "[%d:%d]", lower, lower+length-1)
		if length < 1 {
			d.fail(errMalformed)
		}
	}
	if lengths == nil {
		return "{}"
	}
	b.WriteByte('=')
	d.slice(&b, elem, lengths)
	return b.String()
}

func (d *decoder) slice(b *strings.Builder, elem uint32, lengths []int) {
	if len(lengths) == 0 {
		b.WriteString(d.item(elem, "NULL"))
		return
	}
	b.WriteByte('{')
	for i := 0; i < lengths[0] && d.err == nil; i++ {
		if i > 0 {
			b.WriteByte(',')
		}
		d.slice(b, elem, lengths[1:])
	}
	b.WriteByte('}')
}

// composite gives up on a value whose type has got other fields than the known ones.
func (d *decoder) composite(known []pgtype.CompositeCodecField) string {
	if d.int32() != len(known) {
		d.fail(errLacking)
	}
	fields := make([]string, len(known))
	for i := 0; i < len(known) && d.err == nil; i++ {
		oid := uint32(d.int32())
		if oid != known[i].Type.OID {
			d.fail(errLacking)
		}
		fields[i] = d.item(oid, "")
	}
	return "(" + strings.Join(fields, ",") + ")"
}
