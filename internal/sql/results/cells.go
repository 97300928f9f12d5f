package results

import (
	"cmp"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// column is what is known about the values at one place in two results.
type column struct {
	expected, got string // the types; "" if a side does not tell
	nullText      string // of the target
}

// compare tells whether got is the value that PostgreSQL prints as expected. If the target
// has the same type, it must print the same; else it may spell the value in its own way.
func (c column) compare(expected, got Cell) Verdict {
	switch {
	case expected.Null:
		return verdictOf(got.Null)
	case got.Null && got.Text == Blank:
		return verdictOf(expected.Text == "")
	case got.Null:
		return verdictOf(c.nullText != "" && expected.Text == c.nullText)
	case expected.Text == got.Text:
		return Same
	}
	name, a, b := cmp.Or(c.expected, c.got, typeByForm(expected.Text)), expected.Text, got.Text
	alike := c.got == name
	if element, isArray := strings.CutSuffix(name, "[]"); isArray {
		inner := column{expected: element}
		if alike {
			inner.got = element
		}
		return compareArrays(inner, a, b)
	}
	switch name {
	case "bool":
		return verdictOf(slices.Contains(truthSpellings[a], strings.ToLower(b)))
	case "float4", "float8":
		return verdictOf(sameFloat(name, a, b))
	case "date", "timestamp", "timestamptz":
		return compareInstants(a, b)
	}
	if alike {
		return Different
	}
	return compareSpelled(name, a, b)
}

var truthSpellings = map[string][]string{"t": {"t", "true", "1"}, "f": {"f", "false", "0"}}

// compareSpelled is for an engine that does not have the type.
func compareSpelled(name, expected, got string) Verdict {
	switch name {
	case "int2", "int4", "int8", "numeric":
		return verdictOf(sameNumber(expected, got))
	case "bpchar":
		return verdictOf(strings.TrimRight(expected, " ") == strings.TrimRight(got, " "))
	case "uuid":
		return verdictOf(strings.EqualFold(expected, got))
	case "interval", "bytea":
		if typeByForm(got) != name {
			return Unreadable
		}
	case "json", "jsonb":
		return compareJSON(expected, got)
	case "record", otherType:
		return compareRecords(expected, got)
	}
	return verdictOf(expected == "" && got == "(empty)") // as the protocol of sqllogictest has it
}

func verdictOf(same bool) Verdict {
	if same {
		return Same
	}
	return Different
}

var numberForm = regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?$`)

func sameNumber(expected, got string) bool {
	if !numberForm.MatchString(expected) || !numberForm.MatchString(got) {
		return strings.EqualFold(expected, got)
	}
	a, _ := new(big.Rat).SetString(expected)
	b, _ := new(big.Rat).SetString(got)
	return a.Cmp(b) == 0
}

// sameFloat allows for an engine that prints more than the digits that PostgreSQL 10 does.
func sameFloat(name, expected, got string) bool {
	digits := 15
	if name == "float4" {
		digits = 6
	}
	a, errA := strconv.ParseFloat(expected, 64)
	b, errB := strconv.ParseFloat(got, 64)
	if errA != nil || errB != nil {
		return false
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(b, 'e', digits-1, 64), 64)
	return cmp.Compare(a, b) == 0 || a == rounded
}

func compareInstants(expected, got string) Verdict {
	a, aParses := parseInstant(expected)
	b, bParses := parseInstant(got)
	switch {
	case aParses && bParses:
		return verdictOf(a.Equal(b))
	case typeByForm(got) == "timestamptz" || strings.HasSuffix(got, "infinity") || strings.HasSuffix(got, " BC"):
		return Different
	}
	return Unreadable
}

func parseInstant(text string) (time.Time, bool) {
	for _, layout := range []string{time.DateOnly, time.DateTime, time.DateTime + "Z07", time.DateTime + "Z07:00"} {
		instant, err := time.Parse(layout, strings.Replace(text, "T", " ", 1))
		if err == nil {
			return instant, true
		}
	}
	return time.Time{}, false
}
