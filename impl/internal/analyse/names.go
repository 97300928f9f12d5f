package analyse

import (
	"slices"
	"strings"

	"github.com/pgconform/pgconform/impl/internal/fail"
	"github.com/pgconform/pgconform/impl/internal/plan"
	"github.com/pgconform/pgconform/impl/syntax"
)

// column resolves a reference to a column.
func (a *Analyser) column(e *syntax.Expr) *plan.Node {
	if len(e.Names) > 2 {
		fail.Unsupported("a name with more than three parts")
	}
	if a.later() && a.queries > 0 && (e.Text == "bool" || e.Text == "?column?") {
		fail.Unsupported("the column %q, as versions after 10 name SELECT true otherwise", e.Text)
	}
	if n := a.innerColumn(e); n != nil {
		return n
	}
	return a.declaredColumn(a.findDeclared(e))
}

func (a *Analyser) declaredColumn(index int) *plan.Node {
	c := &a.Columns[index]
	if c.Lacks != "" {
		fail.Unsupported("the column %s, of type %s", c.Name, c.Lacks)
	}
	c.Used = true
	n := a.node(plan.Column, c.Type, nil)
	n.Index, n.Mod, n.HasColumn = int32(index), c.Mod, true
	n.Implicit, n.Domain, n.Reads = c.Collation, c.Domain, plan.Columns
	return n
}

// path returns the qualifiers and the name of a column.
func (c *Variable) path() (qualifiers []string, name string) {
	if c.Table != nil {
		return c.Table, c.Name
	}
	parts := strings.Split(c.Name, ".")
	return parts[:len(parts)-1], parts[len(parts)-1]
}

// findDeclared looks among the columns that the caller declared. One declared with
// its table answers to its bare name too, and one declared bare to any one qualifier.
func (a *Analyser) findDeclared(e *syntax.Expr) int {
	bare := slices.IndexFunc(a.Columns, func(c Variable) bool { return c.Name == e.Text && c.Table == nil })
	if bare >= 0 && len(e.Names) == 0 {
		return bare
	}
	found, tableKnown := -1, false
	for i := range a.Columns {
		qualifiers, name := a.Columns[i].path()
		if len(qualifiers) == 0 || !sameTable(qualifiers, e.Names) {
			continue
		}
		tableKnown = true
		if name != e.Text {
			continue
		}
		if found >= 0 {
			fail.With(fail.AmbiguousColumn, "column reference %q is ambiguous", e.Text)
		}
		found = i
	}
	if found >= 0 {
		return found
	}
	if bare < 0 {
		a.missingDeclared(e, tableKnown)
	}
	a.Columns[bare].qualify(e.Names[len(e.Names)-1])
	return bare
}

// qualify keeps one value from standing for the columns of two tables, as in old.x = new.x.
func (c *Variable) qualify(table string) {
	if c.qualifier != "" && c.qualifier != table {
		fail.Unsupported("%s.%s beside %s.%[2]s; declare each column with its table", c.qualifier, c.Name, table)
	}
	c.qualifier = table
}

// sameTable compares the parts that both names have, from the right.
func sameTable(x, y []string) bool {
	n := min(len(x), len(y))
	return slices.Equal(x[len(x)-n:], y[len(y)-n:])
}

func (a *Analyser) missingDeclared(e *syntax.Expr, tableKnown bool) {
	isTable := slices.ContainsFunc(a.scopes, func(s scope) bool { return s.query != nil && s.name == e.Text })
	anyBare := false
	for _, c := range a.Columns {
		qualifiers, _ := c.path()
		anyBare = anyBare || len(qualifiers) == 0
		isTable = isTable || len(qualifiers) > 0 && qualifiers[len(qualifiers)-1] == e.Text
	}
	if isTable {
		fail.Unsupported("a reference to the whole row of %s", e.Text)
	}
	if slices.Contains(e.Names, "pg_temp") {
		fail.Unsupported("the schema pg_temp")
	}
	if len(e.Names) > 0 && !tableKnown && !anyBare {
		fail.With(fail.UndefinedTable, "missing FROM-clause entry for table %q", e.Names[len(e.Names)-1])
	}
	a.missingColumn(e, tableKnown)
}

// systemColumns are in every table.
var systemColumns = []string{"ctid", "tableoid", "xmin", "xmax", "cmin", "cmax"}

// rowFunctions are the built-in functions that take any row. The server reads t.f as f(t).
var rowFunctions = strings.Fields(`any_out anyelement_out anynonarray_out array_agg concat count cume_dist dense_rank
	first_value json_agg json_build_array json_build_object jsonb_agg jsonb_build_array jsonb_build_object lag last_value
	lead mode num_nonnulls num_nulls percent_rank pg_collation_for pg_column_size pg_typeof quote_literal quote_nullable
	rank record record_out record_send row_to_json to_json to_jsonb`)

var laterRowFunctions = strings.Fields("any_value hash_record json_agg_strict jsonb_agg_strict pg_basetype pg_column_compression pg_column_toast_chunk_id")

func (a *Analyser) missingColumn(e *syntax.Expr, inTable bool) {
	if inTable && slices.Contains(systemColumns, e.Text) {
		fail.Unsupported("the system column %s", e.Text)
	}
	if len(e.Names) > 0 && (slices.Contains(rowFunctions, e.Text) || a.later() && slices.Contains(laterRowFunctions, e.Text)) {
		fail.Unsupported("the function %s", e.Text)
	}
	for _, names := range a.nameLists { // the server's search for a hint may trip over these
		if i := slices.Index(names, e.Text); i >= 0 && slices.Contains(names[i+1:], e.Text) {
			fail.Unsupported("the column %q, which is missing here and ambiguous elsewhere", e.Text)
		}
	}
	fail.With(fail.UndefinedColumn, "column %q does not exist", strings.Join(append(slices.Clip(e.Names), e.Text), "."))
}
