package contexts

import (
	"slices"
	"strconv"
	"strings"

	"github.com/pgconform/pgconform/cases"
	"github.com/pgconform/pgconform/internal/sql/layout"
	"github.com/pgconform/pgconform/internal/text/scan"
)

// Inputs is the different combinations of values that a predicate with a plan meets.
type Inputs struct {
	Columns []cases.Field // that it names
	Rows    [][]*string
	Of      []int // for each row, or in a join each pair of rows, the index in Rows
}

// InputsOf spares an evaluator the many rows that are alike.
func InputsOf(c *cases.Case) (in Inputs) {
	own := named(c.Expr, c.Columns)
	outer, others := [][]*string{nil}, []int(nil)
	if Named(c.Context).Joins {
		outer, others = c.Plan.Other.Rows, named(c.Expr, c.Plan.Other.Columns)
	}
	for _, at := range own {
		in.Columns = append(in.Columns, c.Columns[at])
	}
	for _, at := range others {
		in.Columns = append(in.Columns, c.Plan.Other.Columns[at])
	}
	seen := map[string]int{}
	var key []byte
	var values []*string
	in.Of = make([]int, 0, len(outer)*len(c.Rows))
	for _, other := range outer {
		for _, row := range c.Rows {
			values = choose(choose(values[:0], row, own), other, others)
			key = appendKey(key[:0], values)
			at, known := seen[string(key)]
			if !known {
				at, in.Rows = len(in.Rows), append(in.Rows, slices.Clone(values))
				seen[string(key)] = at
			}
			in.Of = append(in.Of, at)
		}
	}
	return in
}

func choose(to, row []*string, places []int) []*string {
	for _, at := range places {
		to = append(to, row[at])
	}
	return to
}

func appendKey(key []byte, values []*string) []byte {
	for _, value := range values {
		if value != nil {
			key = append(append(key, '='), *value...)
		}
		key = append(key, 0)
	}
	return key
}

// Spread returns the letters of all rows, given one for each input.
func (in Inputs) Spread(letters []byte) string {
	all := make([]byte, len(in.Of))
	for i, at := range in.Of {
		all[i] = letters[at]
	}
	return string(all)
}

// Flatten returns a case without a plan that has the same predicate over the inputs of
// c, in the nearest context. Parameters become literals, and a table that a subquery
// reads becomes its values. A case that is more than a predicate has no inputs.
func Flatten(c *cases.Case) (cases.Case, Inputs) {
	if Named(c.Context).NeedsSQL() {
		return cases.Case{}, Inputs{}
	}
	in := InputsOf(c)
	flat := cases.Case{Expr: withTablesInlined(c, withParamsInlined(c)), Context: cases.Where, Setup: c.Setup, Columns: in.Columns, Rows: in.Rows}
	switch {
	case Named(c.Context).HasColumn:
		flat.Context = cases.Column
	case slices.ContainsFunc(c.Plan.Layout, layout.IsIndex):
		flat.Context = cases.Index
	}
	return flat, in
}

// The names of the second table, and of the column that numbers its rows.
const Other, OtherID = "u", "uid"

func withParamsInlined(c *cases.Case) string {
	return Substitute(c.Expr, func(t scan.Token) string {
		n, _ := strconv.Atoi(t.Text)
		if t.Kind != scan.Param || n < 1 || n > len(c.Plan.Params) {
			return ""
		}
		return layout.Literal(c.Plan.Params[n-1], "")
	})
}

// withTablesInlined returns expr with VALUES in the place of the other table of c.
func withTablesInlined(c *cases.Case, expr string) string {
	afterFrom := false
	return Substitute(expr, func(t scan.Token) string {
		reads := afterFrom && t.Is(Other) && c.Plan.Other != nil
		afterFrom = t.Is("from")
		if !reads {
			return ""
		}
		numbered := cases.Table{Columns: append(slices.Clip(c.Plan.Other.Columns), cases.Field{Name: OtherID, Type: "int"})}
		for i, row := range c.Plan.Other.Rows {
			numbered.Rows = append(numbered.Rows, append(slices.Clip(row), new(strconv.Itoa(i+1))))
		}
		return asValues(&numbered, named(expr, numbered.Columns))
	})
}

// ReadsOther reports whether a predicate has a subquery over the other table.
func ReadsOther(expr string) bool {
	tokens := scan.All(expr)
	for i := 1; i < len(tokens); i++ {
		if tokens[i-1].Is("from") && tokens[i].Is(Other) {
			return true
		}
	}
	return false
}

func asValues(table *cases.Table, places []int) string {
	if places == nil {
		places = []int{0}
	}
	var names, rows []string
	for _, at := range places {
		names = append(names, table.Columns[at].Name)
	}
	spell := func(row []*string) string {
		var values []string
		for _, at := range places {
			values = append(values, Constant(row[at], table.Columns[at].Type))
		}
		return strings.Join(values, ", ")
	}
	for _, row := range table.Rows {
		rows = append(rows, "("+spell(row)+")")
	}
	query := "VALUES " + strings.Join(rows, ", ")
	if rows == nil {
		query = "SELECT " + spell(make([]*string, len(table.Columns))) + " WHERE false"
	}
	return "(" + query + ") AS u (" + strings.Join(names, ", ") + ")"
}

// Constant spells a value with its type.
func Constant(value *string, typeName string) string {
	n, isInteger := layout.Integer(value)
	if isInteger && n >= 0 && slices.Contains([]string{"int", "int4", "integer"}, typeName) {
		return *value
	}
	return "CAST(" + layout.Literal(value, "") + " AS " + typeName + ")"
}

// Substitute replaces each token of sql for which replacement gives a text.
func Substitute(sql string, replacement func(scan.Token) string) string {
	var b strings.Builder
	done := 0
	for _, t := range scan.All(sql) {
		if text := replacement(t); text != "" {
			b.WriteString(sql[done:t.Pos] + text)
			done = t.End
		}
	}
	return b.String() + sql[done:]
}

// named returns the places of the columns that a text names.
func named(sql string, columns []cases.Field) (places []int) {
	tokens := scan.All(sql)
	for at, column := range columns {
		if slices.ContainsFunc(tokens, func(t scan.Token) bool { return t.IsName() && t.Text == column.Name }) {
			places = append(places, at)
		}
	}
	return places
}

// AsConstants returns a flat case of one row with its values in the place of its columns.
func AsConstants(flat cases.Case) cases.Case {
	expr := Substitute(flat.Expr, func(t scan.Token) string {
		at := slices.IndexFunc(flat.Columns, func(f cases.Field) bool { return t.IsName() && f.Name == t.Text })
		if at < 0 {
			return ""
		}
		return Constant(flat.Rows[0][at], flat.Columns[at].Type)
	})
	return cases.Case{Expr: expr, Context: cases.Const, Setup: flat.Setup}
}
