package results

import (
	"regexp"
	"strings"

	"github.com/pgconform/pgconform/cases"
)

// Form is what an outcome does not tell about its values.
type Form struct {
	// Types names the types of the columns, with blanks between them and a slash between
	// results. It is empty for an engine, or a golden file, that has none.
	Types string
	// NullText is what the engine prints for NULL, if that is a text like any other.
	NullText string
}

// FormOf returns the form of the outcome that holds the results.
func FormOf(list ...Result) (form Form) {
	types := make([]string, len(list))
	for i, r := range list {
		types[i], form.NullText = strings.Join(r.Types, " "), r.NullText
	}
	form.Types = strings.Join(types, "/")
	return form
}

// Read is [Parse] for an outcome whose form is known.
func Read(outcome cases.Outcome, form Form) []Result {
	list, types := Parse(outcome), strings.Split(form.Types, "/")
	for i := range list {
		list[i].NullText = form.NullText
		if i < len(types) {
			list[i].Types = strings.Fields(types[i])
		}
	}
	return list
}

// otherType stands for each type whose identifier differs from server to server, or that
// needs no more than its text to be compared.
const otherType = "other"

// wireTypes has the identifiers of a type, and of the array of it.
var wireTypes = map[string][2]uint32{
	"bool": {16, 1000}, "bytea": {17, 1001}, "name": {19, 1003}, "int8": {20, 1016}, "int2": {21, 1005}, "int4": {23, 1007},
	"text": {25, 1009}, "json": {114, 199}, "float4": {700, 1021}, "float8": {701, 1022}, "bpchar": {1042, 1014}, "varchar": {1043, 1015},
	"date": {1082, 1182}, "timestamp": {1114, 1115}, "timestamptz": {1184, 1185}, "interval": {1186, 1187}, "numeric": {1700, 1231},
	"record": {2249, 2287}, "uuid": {2950, 2951}, "jsonb": {3802, 3807},
}

// TypeNames names the types that a server has sent.
func TypeNames(identifiers []uint32) (names []string) {
	for _, id := range identifiers {
		found := otherType
		for name, ids := range wireTypes {
			switch id {
			case ids[0]:
				found = name
			case ids[1]:
				found = name + "[]"
			}
		}
		names = append(names, found)
	}
	return names
}

// printedForms are the ways in which PostgreSQL prints values of some types.
var printedForms = []struct {
	name string
	form *regexp.Regexp
}{
	{"bool", regexp.MustCompile(`^[tf]$`)},
	{"int8", regexp.MustCompile(`^(0|-?[1-9]\d*)$`)},
	{"float8", regexp.MustCompile(`^(-?(0|[1-9]\d*)(\.\d+)?(e[-+]\d+)?|NaN|-?Infinity)$`)},
	{"timestamptz", regexp.MustCompile(`^\d{4}-\d\d-\d\d( [\d:.+-]+)?$`)},
	{"interval", regexp.MustCompile(`^(-?\d+ (years?|mons?|days?) ?)*([-+]?\d\d+:\d\d:\d\d(\.\d*[1-9])?)?$`)},
	{"bytea", regexp.MustCompile(`^\\x[0-9a-f]*$`)},
	{"[]", regexp.MustCompile(`(?s)^(\[[-\d:\[\]]+=)?\{.*\}$`)},
	{otherType, regexp.MustCompile(`(?s)^[(\[].*[)\]]$`)},
}

// typeByForm is for a value whose type neither side tells, as when a golden file of format 2
// meets a child process.
func typeByForm(text string) string {
	for _, each := range printedForms {
		if text != "" && each.form.MatchString(text) {
			return each.name
		}
	}
	return "text"
}
