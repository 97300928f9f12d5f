package types

import (
	"math"
	"strconv"
)

// Context says how freely a cast applies.
type Context uint8

// The contexts, from the one that allows fewest casts.
const (
	Implicit Context = iota + 1
	Assignment
	Explicit
)

// Cast converts values of one type to another.
type Cast struct {
	Context Context           // the first that allows it
	Stable  bool              // depends on settings, so the planner does not fold it
	Mapped  bool              // converts an array element by element
	Textual bool              // prints the value and reads it back
	Apply   func(Datum) Datum // never sees NULL
}

// FindCast returns the cast between two different types, or nil.
func FindCast(from, to *Type) *Cast {
	if from.ID != 0 && to.ID != 0 {
		return casts[from.ID][to.ID]
	}
	return derivedCast(from, to)
}

var casts [MaxID][MaxID]*Cast

func same(d Datum) Datum       { return d }
func boolToText(d Datum) Datum { return String(strconv.FormatBool(d.IsTrue())) }

func initCasts() {
	add := func(from, to *Type, context Context, apply func(Datum) Datum) {
		stable := from == Timestamptz || to == Timestamptz
		casts[from.ID][to.ID] = &Cast{Context: context, Stable: stable, Apply: apply}
	}
	numbers := []*Type{Int2, Int4, Int8, Numeric, Float4, Float8} // implicit from left to right
	for i, from := range numbers {
		for _, to := range numbers[i+1:] {
			add(from, to, Implicit, numberCast(from, to))
			add(to, from, Assignment, numberCast(to, from))
		}
	}
	add(Bool, Int4, Explicit, same)
	add(Int4, Bool, Explicit, func(d Datum) Datum { return Truth(d.N != 0) })
	add(Bool, Bpchar, Assignment, boolToText)
	for _, t := range []*Type{Text, Varchar} {
		add(Bool, t, Assignment, boolToText)
		add(t, Bpchar, Implicit, same)
		add(Bpchar, t, Implicit, unpad)
	}
	add(Text, Varchar, Implicit, same)
	add(Varchar, Text, Implicit, same)
	for _, t := range []*Type{Timestamp, Timestamptz} {
		add(Date, t, Implicit, dateToTimestamp)
		add(t, Date, Assignment, timestampToDate)
		add(t, Time, Assignment, timestampToTime)
	}
	add(Timestamp, Timestamptz, Implicit, func(d Datum) Datum {
		if isInfinite(d) {
			return d
		}
		return timestampAt(0, d.N) // rounding may have carried it out of range
	})
	add(Timestamptz, Timestamp, Assignment, casts[Timestamp.ID][Timestamptz.ID].Apply)
	add(Time, Interval, Implicit, same)
	add(Interval, Time, Assignment, timeOfDay)
	casts[JSON.ID][JSONB.ID] = textualCast(JSON, JSONB, Assignment)
	casts[JSONB.ID][JSON.ID] = textualCast(JSONB, JSON, Assignment)

	for _, arrays := range []bool{false, true} {
		for _, from := range builtin {
			for _, to := range builtin {
				if from != to && casts[from.ID][to.ID] == nil && arrays == (from.Elem != nil && to.Elem != nil) {
					casts[from.ID][to.ID] = derivedCast(from, to)
				}
			}
		}
	}
}

func numberCast(from, to *Type) func(Datum) Datum {
	switch {
	case from.IsInteger() && to.IsInteger():
		return func(d Datum) Datum { return to.Narrow(d.N) }
	case from.IsInteger() && to == Numeric:
		return intToNumeric
	case from.IsInteger() && to == Float4:
		return func(d Datum) Datum { return Float(float64(float32(d.N))) }
	case from.IsInteger():
		return func(d Datum) Datum { return Float(float64(d.N)) }
	case from == Numeric && to.IsInteger():
		return func(d Datum) Datum { return numericToInt(to, d) }
	case from == Numeric:
		return textualCast(from, to, Implicit).Apply
	case to.IsInteger():
		return func(d Datum) Datum { return floatToInt(to, d) }
	case to == Numeric:
		return func(d Datum) Datum { return floatToNumeric(from, d) }
	case to == Float4:
		return toFloat4
	}
	return same
}

// derivedCast finds the casts that the catalog does not list: between arrays whose
// elements convert, and through text to or from a string type.
func derivedCast(from, to *Type) *Cast {
	if from.Elem != nil && to.Elem != nil {
		switch elem := FindCast(from.Elem, to.Elem); {
		case elem == nil:
			return nil
		case elem.Textual:
			return textualCast(from, to, elem.Context)
		default:
			apply := func(d Datum) Datum { return mapArray(d, to.Elem, elem.Apply) }
			return &Cast{Context: elem.Context, Stable: elem.Stable, Mapped: true, Apply: apply}
		}
	}
	switch {
	case to.Category == StringCategory:
		return textualCast(from, to, Assignment)
	case from.Category == StringCategory:
		return textualCast(from, to, Explicit)
	}
	return nil
}

func textualCast(from, to *Type, context Context) *Cast {
	return &Cast{
		Context: context, Stable: from.stableWrite || to.stableRead, Textual: true,
		Apply: func(d Datum) Datum { return to.Read(from.write(d), Mod{}) },
	}
}

// SignOf returns the prefix operator + or - of a number type, as a conversion.
func SignOf(t *Type, minus bool) *Cast {
	switch {
	case !minus:
		return &Cast{Apply: same}
	case t == Numeric:
		return &Cast{Apply: negateNumeric}
	case !t.IsInteger():
		return &Cast{Apply: negateFloat}
	}
	return &Cast{Apply: func(d Datum) Datum {
		if d.N == math.MinInt64 {
			t.outOfRange()
		}
		return t.Narrow(-d.N)
	}}
}
