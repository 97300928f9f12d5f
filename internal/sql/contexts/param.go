package contexts

import (
	"strings"

	"github.com/pgconform/pgconform/cases"
	"github.com/pgconform/pgconform/internal/sql/layout"
)

// param is SELECT expr, with bound parameters.
var param = Context{
	Name:  cases.Param,
	Probe: cases.Case{Expr: "CAST($1 AS int) = 1", Context: cases.Param, Rows: [][]*string{{new("1")}}},
	steps: func(c *cases.Case) Steps {
		return Steps{Queries: []string{prepare(Select(c.Expr)), execute(Params(*c))}, After: []string{"DEALLOCATE ALL"}}
	},
	read: constant.read,
}

// Params returns the values of c's parameters.
func Params(c cases.Case) []*string {
	switch {
	case c.Plan != nil:
		return c.Plan.Params
	case c.Context != cases.Param || len(c.Rows) == 0:
		return nil
	}
	return c.Rows[0]
}

func prepare(query string) string { return "PREPARE " + Prepared + " AS " + query }

func execute(values []*string) string {
	if len(values) == 0 {
		return "EXECUTE " + Prepared
	}
	texts := make([]string, len(values))
	for i, value := range values {
		texts[i] = layout.Literal(value, "")
	}
	return "EXECUTE " + Prepared + "(" + strings.Join(texts, ", ") + ")"
}

// withParams binds values to a query, or else prepares and executes it.
func withParams(query Statement, binds bool) (statements []Statement, undo []string) {
	if binds {
		query.Bound = true
		return []Statement{query}, nil
	}
	// No rollback removes a prepared statement, so this is undone on every engine.
	return []Statement{{SQL: prepare(query.SQL)}, {SQL: execute(query.Params), Header: query.Header, Unordered: query.Unordered}}, []string{"DEALLOCATE " + Prepared}
}
