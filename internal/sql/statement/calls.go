package statement

import (
	"slices"
	"strings"

	"github.com/pgconform/pgconform/internal/text/scan"
)

// withBodies returns s, and the code in its strings if it is a function or a DO.
func (s Statement) withBodies() []Statement {
	list := []Statement{s}
	if s.Is("do") || s.Kind() == "function" || s.Kind() == "procedure" {
		for _, t := range s.Tokens {
			if t.Kind == scan.String {
				list = append(list, Of(t.Text).withStrings()...)
			}
		}
	}
	return list
}

// withStrings returns code, and its strings as the statements that it may execute.
func (s Statement) withStrings() []Statement {
	list := []Statement{s}
	for _, t := range s.Tokens {
		if t.Kind == scan.String {
			list = append(list, Of(t.Text))
		}
	}
	return list
}

// beforeParentheses are the keywords that look like a call.
var beforeParentheses = strings.Fields(`all and any array as between by case cast coalesce distinct else exists from having in join lateral like limit
	not nullif on or over row select some symmetric then union using values when where`)

// bareFunctions are called without parentheses.
var bareFunctions = strings.Fields(`current_catalog current_date current_role current_time current_timestamp current_user localtime
	localtimestamp session_user system_user tablesample`)

// Calls returns the names of the functions that s calls, also in a body. Among them are
// other names that a parenthesis follows, such as that of a table with its columns.
func (s Statement) Calls() (names []string) {
	for _, code := range s.withBodies() {
		for i := range code.Tokens {
			name := code.Name(i)
			if name != "" && code.At(i+1, "(") && !slices.Contains(beforeParentheses, name) || slices.Contains(bareFunctions, code.Word(i)) {
				names = append(names, name)
			}
		}
	}
	return names
}

// IsAboutRole reports whether a position holds CREATE, ALTER or DROP of a role.
func (s Statement) IsAboutRole(at int) bool {
	return slices.Contains([]string{"create", "alter", "drop"}, s.Word(at)) &&
		slices.Contains([]string{"role", "user", "group"}, s.Word(at+1)) && !s.At(at+2, "mapping")
}

// Roles returns the roles that s creates, also in a body.
func (s Statement) Roles() (names []string) {
	for _, code := range s.withBodies() {
		for i := range code.Tokens {
			if code.At(i, "create") && code.IsAboutRole(i) && code.Name(i+2) != "" {
				names = append(names, code.Name(i+2))
			}
		}
	}
	return names
}

// Compares reports whether s is of a kind that a comparison is tested in, and not one that
// sets the stage for that.
func (s Statement) Compares() bool {
	return s.ReturnsRows() || slices.Contains([]string{"update", "delete", "merge"}, s.mainVerb()) || s.Is("prepare", "declare", "move")
}

// Checks reports whether s has a result that can be wrong, or runs code that can check one.
func (s Statement) Checks() bool { return s.Compares() || s.Is("do", "call") }
