package types

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pgconform/pgconform/impl/internal/fail"
)

// intervalUnits maps each spelling, cut to the ten letters that the server looks at,
// to its unit.
var intervalUnits = func() map[string]string {
	units := map[string]string{}
	for _, line := range []string{
		"microsecon us usec usecs usecond useconds", "millisecon ms msec msecs msecond mseconds",
		"second seconds s sec secs", "minute minutes m min mins", "hour hours h hr hrs",
		"day days d", "week weeks w", "month months mon mons", "year years y yr yrs",
		"decade decades dec decs", "century centuries c cent", "millennium millennia mil mils", "ago",
	} {
		names := strings.Fields(line)
		for _, name := range names {
			units[name] = names[0]
		}
	}
	return units
}()

// maxAmount keeps clear of the sums that wrap around in the server's 32-bit fields.
const maxAmount = 200_000_000

// intervalReader sums up the parts of an interval's text.
type intervalReader struct {
	text                string
	mod                 Mod
	months, days, clock int64
	seen                [16]string // a unit may be given once
	units               int        // in seen
}

// intervalField is a word, a clock time, years-months, or a number.
type intervalField struct {
	word     string
	form     byte // ':', '-' or 0
	signed   bool
	sign     int64
	parts    [3]int64
	count    int // of parts
	fraction float64
	dotted   bool
}

func (f *intervalField) add(part int64) {
	f.parts[f.count] = part
	f.count++
}

func readInterval(text string, mod Mod) Datum {
	r := intervalReader{text: text, mod: mod}
	if len(text) > 200 {
		r.unsupported()
	}
	if designators, ok := strings.CutPrefix(text, "P"); ok {
		r.readISO(designators)
	} else {
		r.readFields(r.split(make([]intervalField, 0, 4)))
	}
	if max(r.months, -r.months, r.days, -r.days) > math.MaxInt32 {
		r.unsupported()
	}
	return FromInterval(int32(r.months), int32(r.days), r.clock)
}

func (r *intervalReader) unsupported() {
	fail.Unsupported("the interval %.80q, whose form or size is out of scope", r.text)
}

func (r *intervalReader) invalid() {
	fail.With(fail.InvalidDatetime, "invalid input syntax for type interval: %.80q", r.text)
}

func (r *intervalReader) overflow() {
	fail.With(fail.IntervalOverflow, "interval field value out of range: %.80q", r.text)
}

func (r *intervalReader) number(c *cursor) intervalField {
	f := intervalField{sign: 1}
	if c.accept("-") {
		f.sign, f.signed = -1, true
	} else {
		f.signed = c.accept("+")
	}
	f.add(c.number(1, 9))
	if c.accept("-") {
		f.form = '-'
		f.add(c.number(1, 9))
	}
	for f.form != '-' && f.count < 3 && c.accept(":") {
		f.form = ':'
		f.add(c.number(1, 9))
	}
	if f.form != '-' {
		f.dotted, f.fraction = strings.HasPrefix(c.rest, "."), c.fraction()
	}
	if c.bad || c.atDigit() || f.parts[0] > maxAmount {
		r.unsupported()
	}
	return f
}

func (r *intervalReader) split(fields []intervalField) []intervalField {
	for word := range strings.FieldsFuncSeq(lowerASCII(r.text), func(c rune) bool { return c < 0x80 && isBlank(byte(c)) }) {
		c := cursor{rest: strings.TrimPrefix(word, "@")}
		if c.rest != "" && c.rest[0] <= '9' {
			f := r.number(&c)
			fields = append(fields, f)
			if f.form != 0 && c.rest != "" {
				r.unsupported()
			}
		}
		if strings.ContainsFunc(c.rest, func(r rune) bool { return r < 'a' || r > 'z' }) || len(fields) > 20 {
			r.unsupported()
		}
		if c.rest != "" {
			fields = append(fields, intervalField{word: c.rest[:min(10, len(c.rest))]})
		}
	}
	return fields
}

// readFields works from the right, as a unit follows its number. A number without
// one counts days if hours follow it, and else the least field of the type.
func (r *intervalReader) readFields(fields []intervalField) {
	if r.mod.reading.Has(Later) && !wordsInPlace(fields) {
		readOtherwise("interval", r.text)
	}
	unit, ago := r.mod.leastField(), false
	for _, f := range slices.Backward(fields) {
		switch {
		case f.word != "":
			unit = intervalUnits[f.word]
			switch unit {
			case "ago":
				ago = true
			case "":
				if slices.Contains([]string{"qtr", "quarter", "timezone", "invalid"}, f.word) {
					r.unsupported()
				}
				r.invalid()
			}
		case f.form == ':':
			r.readClock(f)
			unit = "day"
		case f.form == '-':
			if f.parts[1] > 11 {
				r.overflow()
			}
			unit = "month"
			r.once(unit)
			r.months += f.sign * (12*f.parts[0] + f.parts[1])
		default:
			r.add(unit, f)
			r.once(unit)
			if unit == "second" && f.fraction != 0 {
				r.once("millisecon", "microsecon")
			} else if unit == "hour" {
				unit = "day"
			}
		}
	}
	if r.units == 0 {
		r.invalid()
	}
	if ago {
		r.months, r.days, r.clock = -r.months, -r.days, -r.clock
	}
}

// wordsInPlace reports whether each unit follows a number, and only the last word is ago.
// From version 17 the server insists on it.
func wordsInPlace(fields []intervalField) bool {
	for i, f := range fields {
		afterNumber := i > 0 && fields[i-1].word == "" && fields[i-1].form == 0
		if f.word == "ago" && i < len(fields)-1 || f.word != "ago" && f.word != "" && !afterNumber {
			return false
		}
	}
	return true
}

// microsIn has the units whose fractions spill down to microseconds.
var microsIn = map[string]int64{
	"microsecon": 1, "millisecon": 1000, "second": second, "minute": minute, "hour": hour, "day": day, "week": 7 * day, "month": 30 * day,
}

// checkRounding gives up on a fraction near the middle between two microseconds, since
// from version 15 the server reaches them by other steps.
func (r *intervalReader) checkRounding(unit string, fraction float64) {
	if fraction == 0 || !r.mod.reading.Has(Later) {
		return
	}
	if _, rest := math.Modf(fraction * float64(microsIn[unit])); math.Abs(rest-0.5) < 0.01 {
		readOtherwise("interval", r.text)
	}
}

func (r *intervalReader) once(units ...string) {
	for _, unit := range units {
		if slices.Contains(r.seen[:r.units], unit) {
			r.invalid()
		}
		r.seen[r.units] = unit
		r.units++
	}
}

// readClock replaces the time so far, and with it any fraction of a day to its right.
func (r *intervalReader) readClock(f intervalField) {
	hms := f.parts
	if f.count == 2 && (f.dotted || intervalFields[r.mod.Scale] == "minute to second") {
		hms = [3]int64{0, f.parts[0], f.parts[1]}
	}
	if hms[1] > 59 || hms[2] > 60 {
		if f.signed {
			r.invalid()
		}
		r.overflow()
	}
	r.once("hour", "minute", "second", "millisecon", "microsecon")
	r.clock = f.sign * (hms[0]*hour + hms[1]*minute + hms[2]*second + micros(f.fraction))
}

// add spills a fraction into the smaller units, but that of a year no further than months.
func (r *intervalReader) add(unit string, f intervalField) {
	r.checkRounding(unit, f.fraction)
	n, fraction := f.sign*f.parts[0], float64(f.sign)*f.fraction
	spillSeconds := func(seconds float64) {
		whole, rest := math.Modf(seconds)
		r.clock += int64(whole)*second + micros(rest)
	}
	spillDays := func(days float64) {
		whole, rest := math.Modf(days)
		r.days += int64(whole)
		spillSeconds(rest * 86400)
	}
	switch unit {
	case "microsecon":
		r.clock += int64(math.RoundToEven(float64(n) + fraction))
	case "millisecon":
		r.clock += n/1000*second + int64(math.RoundToEven((float64(n%1000)+fraction)*1000))
	case "second":
		r.clock += n * second
		spillSeconds(fraction)
	case "minute":
		r.clock += n * minute
		spillSeconds(fraction * 60)
	case "hour":
		r.clock += n * hour
		spillSeconds(fraction * 3600)
	case "day":
		r.days += n
		spillSeconds(fraction * 86400)
	case "week":
		r.days += 7 * n
		spillDays(fraction * 7)
	case "month":
		r.months += n
		spillDays(fraction * 30)
	case "ago":
		r.invalid()
	default:
		if fraction != 0 && r.months != 0 { // the server truncates a running sum here
			r.unsupported()
		}
		years := map[string]int64{"year": 1, "decade": 10, "century": 100, "millennium": 1000}[unit]
		months := fraction * 12 * float64(years)
		if r.mod.reading.Has(Later) && math.Trunc(months) != math.Round(months) { // from version 15 the server rounds
			readOtherwise("interval", r.text)
		}
		r.months += 12*years*n + int64(months)
	}
}

// readISO reads the form with designators, such as P1Y2M3DT4H5M6S, after its P.
func (r *intervalReader) readISO(text string) {
	c := cursor{rest: text}
	units := map[byte]string{'Y': "year", 'M': "month", 'W': "week", 'D': "day"}
	for first := true; first || c.rest != ""; first = false {
		if c.accept("T") {
			units = map[byte]string{'H': "hour", 'M': "minute", 'S': "second"}
		}
		start := c.rest
		f := r.number(&c)
		whole, _ := strconv.ParseFloat(start[:len(start)-len(c.rest)], 64)
		_, f.fraction = math.Modf(math.Abs(whole)) // here the server reads one float and splits it
		if f.form != 0 || f.signed && f.sign > 0 || c.rest == "" || units[c.rest[0]] == "" {
			r.unsupported()
		}
		r.add(units[c.rest[0]], f)
		c.rest = c.rest[1:]
	}
}
