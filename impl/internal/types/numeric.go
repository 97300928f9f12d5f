package types

import (
	"encoding/binary"
	"math"
	"strconv"
	"strings"

	"github.com/cockroachdb/apd/v3"

	"github.com/pgconform/pgconform/impl/internal/fail"
)

// Numeric is an exact decimal. Its exponent is minus its display scale, so 1.0 and
// 1.00 are equal but stored differently.
var Numeric = &Type{
	Name: "numeric", Category: NumberCategory, align: 4,
	Compare: compareNumerics, read: readNumeric, write: writeNumeric, store: storeNumeric,
	modifier: numericModifier, fit: fitNumeric,
}

// The limits of the storage format, and the part of them that apd can compute with.
const (
	maxWholeDigits = 131072
	maxScale       = 16383
	maxComputed    = 50000
)

func newNumeric() (Datum, *apd.Decimal) {
	v := new(struct {
		box     Box
		decimal apd.Decimal
	})
	v.box.decimal = &v.decimal
	return boxed(&v.box), &v.decimal
}

func isNaN(x *apd.Decimal) bool { return x.Form != apd.Finite }

// smallNumerics are shared, as no value is ever changed.
var smallNumerics = func() (table [300]Datum) {
	for n := range table {
		out, x := newNumeric()
		table[n] = out
		x.SetInt64(int64(n))
	}
	return table
}()

func intToNumeric(d Datum) Datum {
	if d.N >= 0 && d.N < int64(len(smallNumerics)) {
		return smallNumerics[d.N]
	}
	out, x := newNumeric()
	x.SetInt64(d.N)
	return out
}

func readNumeric(text string, mod Mod) Datum {
	if n, ok := shortInteger(text); ok {
		return intToNumeric(Int(n))
	}
	out, x := newNumeric()
	body := trimBlanks(text)
	if len(body) == 3 && lowerASCII(body) == "nan" {
		x.Form = apd.NaN
		return out
	}
	negative, body := cutSign(body)
	mantissa, exponentText, rest := cutDecimal(body)
	if exponentText == "" && len(rest) > 1 && rest[0]|0x20 == 'e' { // the server allows blanks after the e
		if mod.reading.Has(Later) {
			readOtherwise("numeric", text)
		}
		_, exponentText, rest = cutDecimal("0e" + skipBlanks(rest[1:]))
	}
	exponent := 0
	if exponentText != "" && mantissa != "" {
		exponent, _ = strconv.Atoi(exponentText)
		if exponent >= math.MaxInt32/2 || exponent <= -math.MaxInt32/2 {
			numericOverflow()
		}
	}
	if mantissa == "" || rest != "" {
		badInput("numeric", text)
	}
	whole, fraction, _ := strings.Cut(mantissa, ".")
	digits := strings.TrimLeft(whole+fraction, "0")
	exponent -= len(fraction)
	if -exponent > maxScale || digits != "" && len(digits)+exponent > maxWholeDigits {
		numericOverflow()
	}
	if len(digits)+exponent > maxComputed && digits != "" {
		fail.Unsupported("a numeric of more than %d digits", maxComputed)
	}
	if digits != "" {
		x.Coeff.SetString(digits, 10)
		x.Negative = negative
	} else {
		exponent = min(exponent, 0)
	}
	x.Exponent = int32(exponent)
	return out
}

func numericOverflow() { fail.With(fail.OutOfRange, "value overflows numeric format") }

func writeNumeric(d Datum) string { return d.Box.decimal.Text('f') }

func compareNumerics(a, b Datum) int {
	x, y := a.Box.decimal, b.Box.decimal
	if isNaN(x) || isNaN(y) {
		return compareN(Truth(isNaN(x)), Truth(isNaN(y)))
	}
	return x.Cmp(y)
}

func numericModifier(mods []int, _ string) Mod {
	precision, scale := mods[0], 0
	if len(mods) > 1 {
		scale = mods[1]
	}
	if len(mods) > 2 || precision < 1 || precision > 1000 || scale > precision {
		fail.With(fail.InvalidParameter, "numeric needs a precision from 1 to 1000 and a scale from 0 to the precision")
	}
	return Mod{Set: true, Size: int32(precision), Scale: int16(scale)}
}

func fitNumeric(d Datum, mod Mod, _ bool) Datum {
	if isNaN(d.Box.decimal) {
		return d
	}
	out := roundNumeric(d, int32(mod.Scale))
	if out.Box.decimal.NumDigits() > int64(mod.Size) {
		fail.With(fail.OutOfRange, "numeric field overflow")
	}
	return out
}

// roundNumeric rounds half away from zero.
func roundNumeric(d Datum, scale int32) Datum {
	context := apd.BaseContext.WithPrecision(2 * maxComputed)
	context.Rounding = apd.RoundHalfUp
	out, x := newNumeric()
	if _, err := context.Quantize(x, d.Box.decimal, -scale); err != nil {
		fail.Unsupported("rounding this numeric: %v", err)
	}
	x.Negative = x.Negative && !x.IsZero()
	return out
}

// negateNumeric returns -d.
func negateNumeric(d Datum) Datum {
	out, x := newNumeric()
	x.Set(d.Box.decimal)
	x.Negative = !x.Negative && !isNaN(x) && !x.IsZero()
	return out
}

func numericToInt(t *Type, d Datum) Datum {
	if isNaN(d.Box.decimal) {
		fail.With(fail.FeatureNotSupported, "cannot convert NaN to %s", t.Name)
	}
	n, err := roundNumeric(d, 0).Box.decimal.Int64()
	if err != nil {
		t.outOfRange()
	}
	return t.Narrow(n)
}

// floatToNumeric keeps only the digits that the float prints.
func floatToNumeric(t *Type, d Datum) Datum {
	if math.IsInf(d.Float(), 0) {
		fail.With(fail.FeatureNotSupported, "cannot convert infinity to numeric")
	}
	return readNumeric(t.write(d), Mod{})
}

// storeNumeric writes a header with sign, scale and weight, then digits in base 10000.
func storeNumeric(b []byte, d Datum) []byte {
	x, put := d.Box.decimal, binary.LittleEndian.AppendUint16
	if isNaN(x) {
		return put(b, 0xC000)
	}
	whole, fraction, _ := strings.Cut(strings.TrimPrefix(x.Text('f'), "-"), ".")
	digits := "000"[:-len(whole)&3] + whole + fraction + "000"[:-len(fraction)&3]
	weight, scale := (len(whole)+3)/4-1, len(fraction)
	for strings.HasPrefix(digits, "0000") {
		digits, weight = digits[4:], weight-1
	}
	for strings.HasSuffix(digits, "0000") {
		digits = digits[:len(digits)-4]
	}
	if digits == "" {
		weight = 0
	}
	sign := int(Truth(x.Negative).N)
	if scale <= 63 && weight >= -64 && weight <= 63 {
		b = put(b, uint16(0x8000|sign<<13|scale<<7|weight&0x7F))
	} else {
		b = put(put(b, uint16(sign<<14|scale)), uint16(weight))
	}
	for ; digits != ""; digits = digits[4:] {
		n, _ := strconv.Atoi(digits[:4])
		b = put(b, uint16(n))
	}
	return b
}
