package impl

import (
	"slices"

	"github.com/pgconform/pgconform/impl/internal/analyse"
	"github.com/pgconform/pgconform/impl/internal/eval"
	"github.com/pgconform/pgconform/impl/internal/fail"
	"github.com/pgconform/pgconform/impl/internal/types"
)

// Table declares a table that subqueries may read, with the built-in types.
func Table(name string, columns []Variable, rows [][]Value) (Variable, error) {
	return builtin.Table(name, columns, rows)
}

// Table declares a table that subqueries may read. The columns are made by [Column],
// and each row has a value for each. The rows are converted here, once: give the result
// to any number of calls of [Catalog.Compile]. It takes no value in [Predicate.Eval].
func (c *Catalog) Table(name string, columns []Variable, rows [][]Value) (Variable, error) {
	table := &analyse.Table{Name: name}
	failure := fail.Try(func() {
		if slices.ContainsFunc(columns, func(v Variable) bool { return v.kind != columnVariable }) {
			fail.With(fail.InvalidTable, "the columns of table %s must be made by impl.Column", name)
		}
		var a analyse.Analyser
		c.declare(&a, columns)
		for i, v := range a.Columns {
			a.Columns[i].Used = v.Lacks == ""
			table.Names = append(table.Names, v.Name)
			table.Fields = append(table.Fields, types.Field{Type: v.Type, Mod: v.Mod, Collation: v.Collation, Domain: v.Domain})
		}
		loader := Predicate{columns: len(columns), reading: c.schema.Reading}
		origins := originsOf(columns)
		for i, values := range rows {
			if origins != nil {
				values = arrange(origins, values, len(columns))
			}
			if len(values) != len(columns) {
				fail.With(fail.Syntax, "row %d of table %s has %d values for %d columns", i+1, name, len(values), len(columns))
			}
			var m eval.Machine
			loader.load(&m, a.Columns, values)
			table.Rows.Kept = append(table.Rows.Kept, m.Vars)
		}
	})
	if failure != nil {
		return Variable{}, failure
	}
	return Variable{table: table, kind: tableVariable}, nil
}

func declareTable(a *analyse.Analyser, table *analyse.Table) {
	if slices.ContainsFunc(a.Tables, func(other *analyse.Table) bool { return other.Name == table.Name }) {
		fail.With(fail.DuplicateTable, "table %q specified more than once", table.Name)
	}
	a.Tables = append(a.Tables, table)
	for _, f := range table.Fields {
		a.Catalog.HasCollations = a.Catalog.HasCollations || f.Collation != types.DefaultCollation
	}
}
