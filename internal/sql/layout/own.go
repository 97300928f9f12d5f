package layout

import "github.com/pgconform/pgconform/cases"

// AfterCreate and AfterLoad hold a user's own statements about the table t.
const (
	AfterCreate = "after-create"
	AfterLoad   = "after-load"
)

var own = []*Kind{
	{Name: AfterCreate, Least: 10, Need: "your layout", list: true, spell: func(d *definition, p cases.Part) {
		d.created = append(d.created, required(p.Values...)...)
	}},
	{Name: AfterLoad, Least: 10, Need: "your layout", list: true, spell: func(d *definition, p cases.Part) {
		d.loaded = append(d.loaded, required(p.Values...)...)
	}},
}

// IsOwn reports whether a part holds a user's statements.
func IsOwn(p cases.Part) bool { return p.Kind == AfterCreate || p.Kind == AfterLoad }
