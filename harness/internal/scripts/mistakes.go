package scripts

import (
	"slices"
	"strings"

	"github.com/pgconform/pgconform/cases"
	"github.com/pgconform/pgconform/internal/engine/ask"
	"github.com/pgconform/pgconform/internal/sql/statement"
)

// IsMistake reports whether an error says that a case is not what its author meant to test:
// it is no error that a comparison raises, or the statement only sets the stage.
func IsMistake(c cases.Case, a ask.Answer) bool {
	if a.Outcome.SQLState() == "" {
		return false
	}
	return !isAboutComparison(a) || c.Script != nil && !statement.Of(c.Expr).Compares()
}

// comparisonStates are the classes and codes of the errors that comparisons, and their
// operands, raise. Each comes with what the message must say, if the code has other causes too.
var comparisonStates = map[string][]string{
	"21000": nil, // a subquery with several rows
	"22":    nil, // a value that does not fit its type
	"42804": nil, "42846": nil, "42725": nil, "42809": {"op ANY/ALL"}, "42P18": nil, "42P08": nil, "42P21": nil, "42P22": nil, "54000": nil,
	"23514": {"domain"}, "23502": {"domain"},
	"42601": {"row expressions", "subquery has too", "subquery must return", "VALUES lists", "same number of columns"},
	"42704": {"array type"},
	"42883": {"operator", "could not identify"},
	"0A000": {"row", "compar", "record", "operator", "composite", "array"},
	"XX000": nil, "unknown": nil,
}

func isAboutComparison(a ask.Answer) bool {
	state := a.Outcome.SQLState()
	words, listed := comparisonStates[state]
	if !listed {
		words, listed = comparisonStates[state[:min(2, len(state))]]
	}
	if strings.Contains(a.Detail, "syntax error") || strings.HasPrefix(a.Detail, "function ") {
		return false
	}
	return listed && (words == nil || slices.ContainsFunc(words, func(word string) bool { return strings.Contains(a.Detail, word) }))
}
