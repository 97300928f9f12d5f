package contexts

import (
	"github.com/pgconform/pgconform/cases"
	"github.com/pgconform/pgconform/internal/sql/layout"
)

// update is UPDATE … WHERE expr. It marks the rows by negating their numbers. A user's
// layout may forbid that, so there it changes nothing, and returns them.
var update = Context{
	Name:   "update",
	Probe:  probe("update", "c1 = 1", &cases.Plan{}),
	Weight: 1,
	Traits: Traits{Writes: true},
	queries: func(c *cases.Case, _ bool) (*Scope, []Statement) {
		if layout.Has(c.Plan.Layout, layout.AfterCreate) || layout.Has(c.Plan.Layout, layout.AfterLoad) {
			sql := "WITH changed AS (UPDATE t SET id = id WHERE " + c.Expr + " RETURNING id) SELECT id AS updated FROM changed ORDER BY id"
			return &Scope{Writes: true}, []Statement{{SQL: sql, Header: []string{"updated"}}}
		}
		return &Scope{Writes: true}, []Statement{
			{SQL: "UPDATE t SET id = -id WHERE " + c.Expr},
			{SQL: "SELECT -id AS updated FROM t WHERE id < 0 ORDER BY id DESC", Header: []string{"updated"}},
		}
	},
	expect:  expectFiltered,
	Simpler: towardFilter,
}
