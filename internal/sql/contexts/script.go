package contexts

import (
	"regexp"
	"slices"
	"strings"

	"github.com/pgconform/pgconform/cases"
)

// scripted is a statement after any others, as a bug report or a golden file of format 2
// has them. It is not in All, since it is neither generated nor probed.
var scripted = Context{
	Name: cases.Scripted,
	steps: func(c *cases.Case) Steps {
		s := Steps{Queries: []string{c.Expr}}
		for _, step := range c.Script.Steps {
			s.Before = append(s.Before, step.SQL)
		}
		return s
	},
}

// Transcribed stands in for the context of a script, to ask a server for all that psql
// would print. The first row of each result is then the names of its columns.
const Transcribed cases.Context = "transcript"

// Pins go beyond [Settings] to what only an unusual configuration changes.
var Pins = append(slices.Clone(Settings),
	"SET client_encoding = 'UTF8'", "SET standard_conforming_strings = on", FloatDigits,
	"SET bytea_output = 'hex'", "SET array_nulls = on", "SET transform_null_equals = off", "SET jit = off",
	"SET backslash_quote = 'safe_encoding'", "SET synchronous_commit = off")

// FloatDigits makes later versions print floats as version 10 does.
const FloatDigits = "SET extra_float_digits = 0"

// PinOf returns the one of [Pins] for a setting, whose name is in lower case, or "".
func PinOf(setting string) string {
	at := slices.IndexFunc(Pins, func(pin string) bool { return strings.HasPrefix(strings.ToLower(pin), "set "+setting+" ") })
	if at < 0 {
		return ""
	}
	return Pins[at]
}

var floatType = regexp.MustCompile(`(?i)\b(float\d?|real|double)\b`)

// PrintsFloats reports whether statements name a type whose text depends on [FloatDigits].
func PrintsFloats(statements ...string) bool {
	return slices.ContainsFunc(statements, floatType.MatchString)
}

var textMaker = regexp.MustCompile(`(?i)\b(text|varchar|char|character|bpchar|name)\b|\|\|`)

// MayMakeText reports whether an expression may turn a value into its text.
func MayMakeText(expr string) bool { return textMaker.MatchString(expr) }
