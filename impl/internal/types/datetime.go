package types

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/pgconform/pgconform/impl/internal/fail"
)

// The date and time types, with TimeZone UTC and DateStyle ISO. A date counts days
// and a timestamp microseconds from 2000-01-01; the extreme integers are the infinities.
var (
	Date = &Type{
		Name: "date", Category: 'D', length: 4, align: 4, Compare: compareN, ByN: true,
		read: readDate, write: writeDate, stableRead: true, stableWrite: true,
	}
	Time = &Type{
		Name: "time", Category: 'D', length: 8, align: 8, Compare: compareN, ByN: true,
		read: readTime, write: func(d Datum) string { return clockText(uint64(d.N)) }, stableRead: true,
		modifier: precisionModifier, fit: fitSeconds,
	}
	Timestamp   = timestampType("timestamp", false)
	Timestamptz = timestampType("timestamptz", true)
)

const (
	second = int64(1e6)
	minute = 60 * second
	hour   = 60 * minute
	day    = 24 * hour

	epochDays       = 10957      // from 1970 to 2000
	firstDay        = -2451545   // 4714-11-24 BC
	endOfDates      = 2145031949 // 5874898-01-01
	endOfTimestamps = 106751983  // 294277-01-01
)

func timestampType(name string, zoned bool) *Type {
	return &Type{
		Name: name, Category: 'D', Preferred: zoned, length: 8, align: 8, Compare: compareN, ByN: true,
		stableRead: true, stableWrite: true, modifier: precisionModifier, fit: fitSeconds,
		read: func(text string, mod Mod) Datum {
			m := readMoment(text, name)
			if m.infinite != 0 {
				return dateToTimestamp(Int(m.infinite))
			}
			if zoned && mod.reading.Has(Zoned) && m.local {
				fail.Unsupported("the timestamptz %.80q, which depends on the time zone; give its offset", text)
			}
			if zoned {
				m.clock -= m.offset
			}
			return timestampAt(m.days, m.clock)
		},
		write: func(d Datum) string {
			date := writeDate(timestampToDate(d))
			if isInfinite(d) {
				return date
			}
			date, bc := strings.CutSuffix(date, " BC")
			date += " " + clockText(uint64(timestampToTime(d).N))
			if zoned {
				date += "+00"
			}
			if bc {
				date += " BC"
			}
			return date
		},
	}
}

// FromTime converts a Unix time in a zone to the date or time type of the receiver.
// Only timestamptz takes the instant; the others take what the zone's clock shows.
func (t *Type) FromTime(seconds, nanos, offset int64) Datum {
	if t != Timestamptz {
		seconds += offset
	}
	days, rest := floorDivide(seconds, day/second)
	days -= epochDays
	clock := rest*second + nanos/1000
	switch t {
	case Date:
		return dateAt(days)
	case Time:
		return Int(clock)
	}
	return timestampAt(days, clock)
}

func floorDivide(n, unit int64) (quotient, remainder int64) {
	quotient, remainder = n/unit, n%unit
	if remainder < 0 {
		return quotient - 1, remainder + unit
	}
	return quotient, remainder
}

func dateAt(days int64) Datum {
	if days < firstDay || days >= endOfDates {
		fail.With(fail.DatetimeOverflow, "date out of range")
	}
	return Int(days)
}

func timestampAt(days, clock int64) Datum {
	carry, clock := floorDivide(clock, day)
	days += carry
	if days < firstDay || days >= endOfTimestamps {
		fail.With(fail.DatetimeOverflow, "timestamp out of range")
	}
	return Int(days*day + clock)
}

func isInfinite(timestamp Datum) bool {
	return timestamp.N == math.MaxInt64 || timestamp.N == math.MinInt64
}

func dateToTimestamp(d Datum) Datum {
	switch d.N {
	case math.MaxInt32:
		return Int(math.MaxInt64)
	case math.MinInt32:
		return Int(math.MinInt64)
	}
	return timestampAt(d.N, 0)
}

func timestampToDate(d Datum) Datum {
	if isInfinite(d) {
		return Int(d.N >> 32)
	}
	days, _ := floorDivide(d.N, day)
	return Int(days)
}

func timestampToTime(d Datum) Datum {
	if isInfinite(d) {
		return Datum{}
	}
	return timeOfDay(d)
}

func timeOfDay(d Datum) Datum {
	_, clock := floorDivide(d.N, day)
	return Int(clock)
}

func readDate(text string, _ Mod) Datum {
	m := readMoment(text, "date")
	if m.infinite != 0 {
		return Int(m.infinite)
	}
	return dateAt(m.days)
}

func readTime(text string, _ Mod) Datum { return Int(readMoment(text, "time").clock) }

func writeDate(d Datum) string {
	switch d.N {
	case math.MaxInt32:
		return "infinity"
	case math.MinInt32:
		return "-infinity"
	}
	year, month, dayOfMonth := time.Unix((d.N+epochDays)*(day/second), 0).UTC().Date()
	if year <= 0 {
		return fmt.Sprintf("%04d-%02d-%02d BC", 1-year, month, dayOfMonth)
	}
	return fmt.Sprintf("%04d-%02d-%02d", year, month, dayOfMonth)
}

func clockText(micros uint64) string {
	seconds := micros / 1e6
	text := fmt.Sprintf("%02d:%02d:%02d.%06d", seconds/3600, seconds/60%60, seconds%60, micros%1e6)
	return strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
}

// precisionModifier takes a precision above 6 as 6; the server only warns.
func precisionModifier(mods []int, _ string) Mod {
	return Mod{Set: true, Size: int32(min(oneModifier(mods), 6))}
}

// fitSeconds rounds half away from zero, so down before the year 2000.
func fitSeconds(d Datum, mod Mod, _ bool) Datum {
	if unit := int64(math.Pow10(6 - int(mod.Size))); d.N < 0 && !isInfinite(d) {
		d.N = (d.N - unit/2) / unit * unit
	} else if !isInfinite(d) {
		d.N = (d.N + unit/2) / unit * unit
	}
	return d
}
