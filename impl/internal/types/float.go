package types

import (
	"cmp"
	"encoding/binary"
	"math"
	"strconv"
	"strings"

	"github.com/pgconform/pgconform/impl/internal/fail"
)

// The floating-point types. Both hold the bits of a float64.
var (
	Float4 = &Type{
		Name: "float4", Category: NumberCategory, length: 4, align: 4, Compare: compareFloats,
		read:  readFloat4,
		write: func(d Datum) string { return formatFloat(d.Float(), 6) },
		store: func(b []byte, d Datum) []byte {
			return binary.LittleEndian.AppendUint32(b, math.Float32bits(float32(d.Float())))
		},
	}
	Float8 = &Type{
		Name: "float8", Category: NumberCategory, Preferred: true, length: 8, align: 8, Compare: compareFloats,
		read: readFloat, write: func(d Datum) string { return formatFloat(d.Float(), 15) },
	}
)

// nan has the bits of the server's NaN, which are not those of Go's.
var nan = Int(0x7FF8 << 48)

// Float makes a float8 datum.
func Float(f float64) Datum {
	if math.IsNaN(f) {
		return nan
	}
	return Int(int64(math.Float64bits(f)))
}

// Float returns the value of a float4 or float8.
func (d Datum) Float() float64 { return math.Float64frombits(uint64(d.N)) }

// negateFloat flips the sign bit, of zero and NaN too.
func negateFloat(d Datum) Datum { return Int(d.N ^ math.MinInt64) }

// compareFloats puts NaN above everything else and equal to itself. Go's order puts
// it lowest, so it is the reverse order of the negated values.
func compareFloats(a, b Datum) int { return cmp.Compare(-b.Float(), -a.Float()) }

func toFloat4(d Datum) Datum {
	wide := d.Float()
	if math.IsNaN(wide) {
		return d
	}
	narrow := float64(float32(wide))
	if math.IsInf(narrow, 0) && !math.IsInf(wide, 0) || narrow == 0 && wide != 0 {
		fail.With(fail.OutOfRange, "value out of range for type float4")
	}
	return Float(narrow)
}

func readFloat(text string, _ Mod) Datum {
	if n, ok := shortInteger(text); ok {
		return Float(float64(n))
	}
	negative, body := cutSign(trimBlanks(text))
	mantissa, _, rest := cutDecimal(body)
	var d Datum
	switch lower := lowerASCII(body); {
	case strings.HasPrefix(lower, "0x"), strings.HasPrefix(lower, "nan("):
		fail.Unsupported("the float %.80q, whose reading depends on the server's C library", text)
	case lower == "nan":
		d = nan
	case lower == "inf" || lower == "infinity":
		d = Float(math.Inf(1))
	case mantissa == "":
		badInput("float", text)
	default:
		f, err := strconv.ParseFloat(body[:len(body)-len(rest)], 64)
		if err != nil || f == 0 && strings.Trim(mantissa, "0.") != "" {
			fail.With(fail.OutOfRange, "%.80q is out of range for a float", text)
		}
		if rest != "" {
			badInput("float", text)
		}
		d = Float(f)
	}
	if negative {
		return negateFloat(d)
	}
	return d
}

// cutDecimal splits "1.5e-3x" into "1.5", "-3" and "x".
func cutDecimal(s string) (mantissa, exponent, rest string) {
	_, rest = cutDigits(s)
	if strings.HasPrefix(rest, ".") {
		_, rest = cutDigits(rest[1:])
	}
	mantissa = s[:len(s)-len(rest)]
	if mantissa == "" || mantissa == "." {
		return "", "", s
	}
	if rest != "" && rest[0]|0x20 == 'e' {
		_, unsigned := cutSign(rest[1:])
		if digits, after := cutDigits(unsigned); digits != "" {
			return mantissa, rest[1 : len(rest)-len(after)], after
		}
	}
	return mantissa, "", rest
}

// formatFloat is C's %.*g, as version 10 prints with extra_float_digits = 0.
func formatFloat(f float64, digits int) string {
	switch {
	case math.IsInf(f, 1):
		return "Infinity"
	case math.IsInf(f, -1):
		return "-Infinity"
	}
	return strconv.FormatFloat(f, 'g', digits, 64)
}

func floatToInt(t *Type, d Datum) Datum {
	f := math.RoundToEven(d.Float())
	if math.IsNaN(f) || f < -(1<<63) || f >= 1<<63 {
		t.outOfRange()
	}
	return t.Narrow(int64(f))
}
