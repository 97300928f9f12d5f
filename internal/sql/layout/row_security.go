package layout

import "github.com/pgconform/pgconform/cases"

// RowSecurity adds a policy that every row passes. The planner must still test it before
// any condition that could leak a row.
const RowSecurity = "row-security"

// Reader is a setting under which policies hold, as they do not for a superuser.
const Reader = "role = pg_read_all_data"

var rowSecurity = &Kind{
	Name: RowSecurity, Least: 10, Need: "row security", Probe: []cases.Part{On(RowSecurity)},
	spell: func(d *definition, _ cases.Part) {
		d.created = append(d.created, required(
			"CREATE POLICY "+d.newName()+" ON "+d.Table+" USING ("+d.ID+" <> 0)",
			"ALTER TABLE "+d.Table+" ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY")...)
	},
}
