package scripts

import (
	"slices"
	"strings"
	"unicode"

	"github.com/pgconform/pgconform/cases"
	"github.com/pgconform/pgconform/internal/sql/script"
	"github.com/pgconform/pgconform/internal/sql/statement"
	"github.com/pgconform/pgconform/internal/text/scan"
)

// MayOrderText reports whether the result of a script could depend on the database's
// collation: it puts something in order, and it has a string with a letter in it.
func MayOrderText(c cases.Case) bool {
	return AnyMayOrderText(script.WithSteps(c, statement.Related(c.Script.Steps, c.Expr)))
}

// AnyMayOrderText is like MayOrderText for the results of all the statements of a script.
func AnyMayOrderText(c cases.Case) bool {
	orders, hasText := false, false
	for _, step := range append(slices.Clip(c.Script.Steps), cases.Step{SQL: c.Expr}) {
		s := statement.Of(step.SQL)
		orders = orders || slices.ContainsFunc(s.Names(), func(name string) bool { return slices.Contains(ordering, name) })
		hasText = hasText || s.Kind() != "function" && slices.ContainsFunc(s.Tokens, func(t scan.Token) bool {
			return t.Kind == scan.String && strings.ContainsFunc(t.Text, unicode.IsLetter)
		})
	}
	return orders && hasText
}

var ordering = strings.Fields("< <= > >= between order min max least greatest range")
