package analyse

import (
	"strings"
	"unicode/utf8"

	"github.com/pgconform/pgconform/impl/internal/types"
)

// function is one form of a built-in function. Each is NULL if an argument is.
type function struct {
	args   []*types.Type // one or two
	result *types.Type
	apply  func(x, y types.Datum, c types.Collation) types.Datum
}

// functions are those that filters commonly apply to a column before they compare it.
// A call takes the first form that fits, so the one for text comes first, as the server prefers it.
var functions = map[string][]function{
	"lower":            {caseMapping(types.Collation.Lower)},
	"upper":            {caseMapping(types.Collation.Upper)},
	"length":           {characters, octets(types.Bytea)},
	"char_length":      {characters},
	"character_length": {characters},
	"octet_length":     {octets(types.Text), octets(types.Bpchar), octets(types.Bytea)},
	"btrim":            {ofSpaces(strings.Trim), ofTwo(types.Text, strings.Trim), ofTwo(types.Bytea, types.TrimBytes)},
	"ltrim":            {ofSpaces(strings.TrimLeft), ofTwo(types.Text, strings.TrimLeft)},
	"rtrim":            {ofSpaces(strings.TrimRight), ofTwo(types.Text, strings.TrimRight)},
	"like_escape":      {ofTwo(types.Text, types.LikeEscape), ofTwo(types.Bytea, types.LikeEscapeBytes)},
	"cardinality":      {{args: []*types.Type{types.AnyArray}, result: types.Int4, apply: cardinality}},
	"array_length":     {{args: []*types.Type{types.AnyArray, types.Int4}, result: types.Int4, apply: arrayLength}},
}

var characters = measure(types.Text, utf8.RuneCountInString)

func octets(t *types.Type) function { return measure(t, func(s string) int { return len(s) }) }

func measure(t *types.Type, count func(string) int) function {
	return function{args: []*types.Type{t}, result: types.Int4, apply: func(x, _ types.Datum, _ types.Collation) types.Datum {
		return types.Int(int64(count(x.S)))
	}}
}

func caseMapping(mapCase func(types.Collation, string) string) function {
	return function{args: []*types.Type{types.Text}, result: types.Text, apply: func(x, _ types.Datum, c types.Collation) types.Datum {
		return types.String(mapCase(c, x.S))
	}}
}

func ofSpaces(trim func(s, set string) string) function {
	return function{args: []*types.Type{types.Text}, result: types.Text, apply: func(x, _ types.Datum, _ types.Collation) types.Datum {
		return types.String(trim(x.S, " "))
	}}
}

func ofTwo(t *types.Type, f func(x, y string) string) function {
	return function{args: []*types.Type{t, t}, result: t, apply: func(x, y types.Datum, _ types.Collation) types.Datum {
		return types.String(f(x.S, y.S))
	}}
}

func cardinality(array, _ types.Datum, _ types.Collation) types.Datum {
	return types.Int(int64(len(array.Box.Items)))
}

// arrayLength is NULL for a dimension that the array lacks, and an empty array has none.
func arrayLength(array, dimension types.Datum, _ types.Collation) types.Datum {
	if dimension.N < 1 || dimension.N > int64(len(array.Box.Dims)) {
		return types.Datum{}
	}
	return types.Int(int64(array.Box.Dims[dimension.N-1].Length))
}
