package contexts

import (
	"slices"
	"strings"

	"github.com/pgconform/pgconform/cases"
	"github.com/pgconform/pgconform/internal/sql/feature"
	"github.com/pgconform/pgconform/internal/sql/layout"
	"github.com/pgconform/pgconform/internal/sql/query"
	"github.com/pgconform/pgconform/internal/text/ddl"
)

// The names of the objects that a case without a plan creates.
const (
	Table    = feature.OwnTable
	Index    = "pgconform_i"
	Prepared = query.Prepared
)

// Settings pin what the meaning of a date, or the output of psql, depends on.
var Settings = []string{
	"SET TimeZone = 'UTC'", "SET DateStyle = 'ISO, MDY'", "SET IntervalStyle = 'postgres'", "SET client_min_messages = 'error'",
}

// Steps are the statements of a case as a script has them, without its definitions.
type Steps struct{ Before, Queries, After []string }

// Of spells c, which must be well formed.
func Of(c cases.Case) Steps {
	if c.Plan == nil {
		return Named(c.Context).steps(&c)
	}
	var s Steps
	program := new(Speller).Program(&c, false)
	for _, scope := range program.Scopes {
		s.Before, s.After = append(s.Before, texts(scope.Do)...), slices.Concat(scope.Undo, s.After)
	}
	s.Queries = texts(program.Queries)
	return s
}

// overOwnTable surrounds queries with the making and the removal of the case's table.
func overOwnTable(c *cases.Case, queries ...string) Steps {
	columns := []string{"id int"}
	for _, column := range c.Columns {
		columns = append(columns, column.Name+" "+column.Type)
	}
	return Steps{
		Before: []string{
			"CREATE TABLE " + Table + " (" + strings.Join(columns, ", ") + ")",
			"INSERT INTO " + Table + " VALUES " + layout.Values(c.Columns, c.Rows, 0, len(c.Rows)),
		},
		Queries: queries,
		After:   []string{"DROP TABLE " + Table},
	}
}

// Lines returns the statements of c for psql. PREPARE and EXECUTE travel together, so
// that the failure of either prints one error.
func Lines(c cases.Case) []string {
	s := Of(c)
	if c.Context == cases.Param {
		s.Queries = []string{s.Queries[0] + ` \; ` + s.Queries[1]}
	}
	return slices.Concat(s.Before, s.Queries, s.After)
}

// Trim returns c with only those definitions that it uses.
func Trim(c cases.Case) cases.Case {
	c.Setup = ddl.Needed(c.Setup, Texts(&c)...)
	return c
}

// Texts returns the pieces of SQL in c that can name a definition.
func Texts(c *cases.Case) []string {
	texts := []string{c.Expr}
	for _, table := range Tables(c) {
		for _, column := range table.Columns {
			texts = append(texts, column.Type)
		}
		for _, part := range table.Layout {
			texts = append(texts, part.Values...)
		}
	}
	return texts
}

// Script returns statements that ask c of an empty database, and leave it empty.
// They can be pasted into any engine's shell.
func Script(c cases.Case) []string {
	c = Trim(c)
	s := Of(c)
	return slices.Concat(c.Setup, s.Before, s.Queries, s.After, ddl.Drops(c.Setup))
}
