package impl

import (
	"slices"
	"strconv"

	"github.com/pgconform/pgconform/impl/internal/analyse"
	"github.com/pgconform/pgconform/impl/internal/eval"
	"github.com/pgconform/pgconform/impl/internal/fail"
	"github.com/pgconform/pgconform/impl/internal/types"
)

// load converts values for vars, and appends them to those of m.
func (p *Predicate) load(m *eval.Machine, vars []analyse.Variable, values []Value) {
	from := len(m.Vars)
	m.Vars = slices.Grow(m.Vars, len(vars))[:from+len(vars)]
	for i := range vars {
		if !values[i].store(&vars[i], &m.Vars[from+i]) {
			p.convert(m.Vars[from:], vars, values, i, p.columns-from)
			return
		}
	}
}

// store sets d to v, if that needs no conversion.
func (v *Value) store(variable *analyse.Variable, d *types.Datum) bool {
	if variable.Mod.Set || !v.fits(variable.Type) {
		return false
	}
	d.N, d.M, d.S, d.Valid = v.n, v.m, v.s, true
	return true
}

// convert goes on from the value at i, and names the variable in an error. The first so many
// variables are columns, of which it leaves out those that the predicate does not use.
func (p *Predicate) convert(datums []types.Datum, vars []analyse.Variable, values []Value, i, columns int) {
	failure := fail.Try(func() {
		for ; i < len(vars); i++ {
			if v := &vars[i]; (v.Used || i >= columns) && !values[i].store(v, &datums[i]) {
				datums[i] = values[i].datum(v.Type, v.Mod, p.reading)
			}
		}
	})
	if failure == nil {
		return
	}
	what := "parameter " + vars[i].Name
	switch {
	case failure.SQLState == fail.DatatypeMismatch: // the caller's mistake, under any server
	case i < columns && p.reading.Has(types.Live):
		failure.SQLState = "" // the server holds the value, so it can read it
	default:
		failure = certain(failure, p.reading)
	}
	if i < columns {
		what = "column " + strconv.Quote(vars[i].Name)
	}
	fail.With(failure.SQLState, "%s: %s", what, failure.Message)
}
