package impl

import (
	"slices"
	"strconv"

	"github.com/pgconform/pgconform/impl/internal/analyse"
	"github.com/pgconform/pgconform/impl/internal/eval"
	"github.com/pgconform/pgconform/impl/internal/fail"
	"github.com/pgconform/pgconform/impl/internal/plan"
	"github.com/pgconform/pgconform/impl/internal/types"
	"github.com/pgconform/pgconform/impl/syntax"
)

// Variable declares a column or the type of a parameter.
type Variable struct {
	name, typeName string
	number         int
	isParam        bool
}

// Column declares a column. The name is as the catalog has it: in lower case, unless
// the expression quotes it.
func Column(name, typeName string) Variable { return Variable{name: name, typeName: typeName} }

// Param declares the type of $number. Without it the type is inferred, as on the server.
func Param(number int, typeName string) Variable {
	return Variable{number: number, typeName: typeName, isParam: true}
}

// Predicate is a compiled expression. It is safe for concurrent use.
type Predicate struct {
	expr     string
	columns  int
	vars     []analyse.Variable // columns, then the parameters that are not bound yet
	analysed *plan.Node
	folded   *plan.Node
	unsure   bool
}

// Compile is like the function [Compile], with the definitions of c.
func (c *Catalog) Compile(expr string, vars ...Variable) (*Predicate, error) {
	tree, err := syntax.Parse(expr)
	if err != nil {
		return nil, err
	}
	p := &Predicate{expr: expr}
	a := analyse.Analyser{Catalog: &c.schema.Catalog, Arena: new(plan.Arena), Params: []analyse.Variable{}, Offset: -1}
	if failure := fail.Try(func() {
		for _, v := range vars {
			c.declare(&a, v)
		}
		p.analysed = a.Predicate(tree)
	}); failure != nil {
		return nil, locate(failure, expr, a.Offset)
	}
	for i := range a.Params {
		a.Params[i].Name = "$" + strconv.Itoa(i+1)
	}
	p.columns, p.vars = len(a.Columns), append(a.Columns, a.Params...)
	if err := p.fold(nil); err != nil && len(a.Params) == 0 {
		return nil, err
	}
	return p, nil // an error of folding waits for the parameters, which may make it moot
}

func (c *Catalog) declare(a *analyse.Analyser, v Variable) {
	t, mod := c.schema.Resolve(v.typeName)
	switch {
	case !v.isParam && slices.ContainsFunc(a.Columns, func(other analyse.Variable) bool { return other.Name == v.name }):
		fail.With(fail.DuplicateColumn, "column %q specified more than once", v.name)
	case !v.isParam:
		a.Columns = append(a.Columns, analyse.Variable{Name: v.name, Type: t, Mod: mod})
	case v.number < 1 || v.number > analyse.MaxParams:
		fail.With(fail.UndefinedParameter, "there is no parameter $%d", v.number)
	default:
		a.Params = append(a.Params, make([]analyse.Variable, max(0, v.number-len(a.Params)))...)
		a.Params[v.number-1] = analyse.Variable{Type: t} // as on the server, a parameter has no modifier
	}
}

// fold takes params as constants, unless they are nil.
func (p *Predicate) fold(params []Value) error {
	m := &eval.Machine{Vars: make([]types.Datum, p.columns), Offset: -1}
	failure := fail.Try(func() {
		load(m, p.vars[p.columns:][:len(params)], params)
		p.folded = (&eval.Folder{Machine: m, Arena: new(plan.Arena), Bound: params != nil}).Fold(p.analysed)
	})
	p.unsure = m.Unsure
	return evaluationError(failure, p.expr, m)
}

// Bind returns the predicate with values for $1, $2 and so on. They are converted
// once, and folded into the expression as the server's planner would.
func (p *Predicate) Bind(params ...Value) (*Predicate, error) {
	if want := len(p.vars) - p.columns; len(params) != want {
		return nil, countError(len(params), want)
	}
	if len(params) == 0 {
		return p, nil
	}
	bound := *p
	if err := bound.fold(params); err != nil {
		return nil, err
	}
	bound.vars = p.vars[:p.columns]
	return &bound, nil
}

// Eval takes a value for each column, in the order of their declaration, and then
// for each parameter, unless they are bound.
func (p *Predicate) Eval(values ...Value) (truth Truth, err error) {
	if len(values) != len(p.vars) {
		return Unknown, countError(len(values), len(p.vars))
	}
	if p.folded == nil {
		if p, err = p.Bind(slices.Clone(values[p.columns:])...); err != nil {
			return Unknown, err
		}
		values = values[:p.columns]
	}
	w := workspaces.Get().(*workspace)
	m := &w.machine
	m.Reset()
	if failure := fail.Try(func() {
		load(m, p.vars, values)
		truth = Truth(m.Test(p.folded))
	}); failure != nil {
		m.Unsure = p.unsure
		err = evaluationError(failure, p.expr, m)
	}
	workspaces.Put(w)
	return truth, err
}

func load(m *eval.Machine, vars []analyse.Variable, values []Value) {
	from := len(m.Vars)
	m.Vars = slices.Grow(m.Vars, len(vars))[:from+len(vars)]
	for i := range vars {
		v, value, d := &vars[i], &values[i], &m.Vars[from+i]
		if value.fits(v.Type) && !v.Mod.Set {
			d.N, d.M, d.Valid = value.n, value.m, true
		} else {
			*d = value.datum(v.Type, v.Mod, v.Name)
		}
	}
}

func countError(got, want int) error {
	return &Error{SQLState: "08P01", Message: strconv.Itoa(got) + " values were given, but the predicate takes " + strconv.Itoa(want)}
}
