package layout

import (
	"slices"
	"testing"

	"github.com/pgconform/pgconform/cases"
)

func TestOwnStatementsFollowTheirTable(t *testing.T) {
	written := []string{
		"CREATE INDEX mine ON t (:columns)", "SELECT f('t', ':column', 1::columns, c1)", "CLUSTER t USING t_id_idx", "ALTER TABLE t RENAME TO stored",
	}
	table := cases.Table{Columns: []cases.Field{{Name: "k1"}, {Name: "k2"}}, Layout: []cases.Part{With(On(AfterLoad, "k2", "k1"), written...)}}
	d := Define(Names[1], table)
	want := required("CREATE INDEX mine_u ON u (k2, k1)", "SELECT f('u', 'k2', 1::columns, k1)", "CLUSTER u USING u_uid_idx", "ALTER TABLE u RENAME TO stored_u")
	if !slices.Equal(d.Make[1:], want) || !slices.Contains(d.Drop, "DROP TABLE stored_u CASCADE") {
		t.Errorf("%+v", d)
	}
	if offers := Simpler(table.Layout[0]); len(offers) != 2 || len(offers[0].Keys) != 1 {
		t.Errorf("the simpler parts are %v", offers)
	}
}
