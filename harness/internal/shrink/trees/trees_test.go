package trees

import (
	"slices"
	"strings"
	"testing"

	"github.com/pgconform/pgconform/cases"
	"github.com/pgconform/pgconform/internal/node"
	"github.com/pgconform/pgconform/internal/sql/contexts"
	"github.com/pgconform/pgconform/internal/sql/layout"
	"github.com/pgconform/pgconform/internal/sql/query"
)

// large has a view, a join and an index, of which a fault may need any part.
func large() *query.Case {
	t := cases.Table{Columns: []cases.Field{{Name: "c1", Type: "int"}}, Rows: [][]*string{{new("1")}, {nil}}}
	u := cases.Table{
		Columns: []cases.Field{{Name: "k1", Type: "uuid"}, {Name: "k2", Type: "text"}},
		Layout:  []cases.Part{layout.On(layout.UniqueKey, "k1"), layout.On(layout.BRIN, "k1", "k2"), layout.On(layout.Statistics)},
	}
	for i := range 60 {
		u.Rows = append(u.Rows, []*string{nil, new("abc"[i%3 : i%3+1])})
	}
	text := func(value string) *query.Node { return query.Constant(&value, "text") }
	inner := query.NewSelect([]*query.Node{query.NewColumn("u", "k2", "text")}, query.NewScan("u", "u"), nil)
	x1, c1 := query.NewColumn("s1", "x1", "text"), query.NewColumn("t", "c1", "int")
	from := node.New(query.Join, query.Left, query.NewScan("t", "t"), query.NewDerived(query.View, "s1", query.Named(inner, []string{"x1"})), node.New(query.Is, "null", c1))
	where := query.AllOf(node.New(query.Op, "<", c1, query.Int(5)), node.New(query.In, "", x1, text("a"), text("b"), text("c")))
	return &query.Case{Tables: []cases.Table{t, u}, Root: query.Count(from, where), Settings: []string{"enable_sort = off", "enable_seqscan = off"}}
}

func script(c *query.Case) string {
	var texts []string
	for _, line := range contexts.Reproducer(contexts.Describe(nil, c, contexts.Query), "") {
		texts = append(texts, line.SQL)
	}
	return strings.Join(texts, "; ")
}

func TestShrink(t *testing.T) {
	for _, test := range []struct {
		needs []string // what the script must hold
		rows  int      // and how many rows its last table must have
		want  string
	}{
		{needs: []string{" IN (", "brin", "seqscan"}, rows: 1, want: "CREATE TABLE t (id int, c1 int); INSERT INTO t VALUES (1, 0); " +
			"CREATE INDEX t_1 ON t USING brin (c1) WITH (pages_per_range = 1); SET enable_seqscan = off; SELECT id FROM t WHERE c1 IN (0) ORDER BY id"},
		{needs: []string{"'b'::text"}, rows: 20, want: "CREATE TABLE t (id int, c1 text); " +
			"INSERT INTO t SELECT g, 'a' FROM generate_series(1, 20) s(g); SELECT id FROM t WHERE c1 = 'b'::text ORDER BY id"},
	} {
		s := Search{Case: large(), Ranks: func(_ string, values []string) (ranks []int) {
			for _, value := range values {
				ranks = append(ranks, slices.Index(slices.Sorted(slices.Values(values)), value))
			}
			return ranks
		}}
		s.Keeps = func(c *query.Case) bool {
			sql, last := script(c), c.Tables[len(c.Tables)-1]
			readsIt := c.Root.Has(func(n *query.Node) bool {
				return n.Kind == query.Column && len(last.Columns) > 0 && n.Text == last.Columns[len(last.Columns)-1].Name
			})
			return readsIt && len(last.Rows) >= test.rows && !slices.ContainsFunc(test.needs, func(text string) bool { return !strings.Contains(sql, text) })
		}
		s.Outline()
		s.Finish()
		if got := script(s.Case); got != test.want {
			t.Errorf(" got %s\nwant %s", got, test.want)
		}
	}
}
