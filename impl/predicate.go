package impl

import (
	"slices"
	"strconv"

	"github.com/pgconform/pgconform/impl/internal/analyse"
	"github.com/pgconform/pgconform/impl/internal/eval"
	"github.com/pgconform/pgconform/impl/internal/fail"
	"github.com/pgconform/pgconform/impl/internal/origin"
	"github.com/pgconform/pgconform/impl/internal/plan"
	"github.com/pgconform/pgconform/impl/internal/types"
	"github.com/pgconform/pgconform/impl/syntax"
)

// Predicate is a compiled expression. It is safe for concurrent use.
type Predicate struct {
	expr     string
	columns  int
	vars     []analyse.Variable // columns, then the parameters that are not bound yet
	analysed *plan.Node
	folded   *plan.Node
	unsure   bool
	reading  types.Reading
	origins  []*origin.Column // of the columns, if any was described
}

// Compile is like the function [Compile], with the definitions of c.
func (c *Catalog) Compile(expr string, vars ...Variable) (*Predicate, error) {
	tree, err := syntax.Parse(condition(expr))
	if err != nil {
		return nil, parseError(err, c.schema.Reading)
	}
	p := &Predicate{expr: expr, reading: c.schema.Reading, origins: originsOf(vars)}
	a := analyse.Analyser{Arena: new(plan.Arena), Params: []analyse.Variable{}, Offset: -1}
	if failure := fail.Try(func() { c.declare(&a, vars) }); failure != nil {
		return nil, locate(failure, expr, -1)
	}
	if failure := fail.Try(func() {
		a.CheckTokens(expr)
		p.analysed = a.Predicate(tree)
	}); failure != nil {
		return nil, locate(certain(failure, p.reading), expr, a.Offset)
	}
	for i := range len(a.Params) - len(a.Supplied) {
		a.Params[i].Name = "$" + strconv.Itoa(i+1)
	}
	p.columns, p.vars = len(a.Columns), append(a.Columns, a.Params...)
	if err := p.fold(nil); err != nil && len(a.Params) == 0 {
		return nil, err
	}
	return p, nil // an error of folding waits for the parameters, which may make it moot
}

// fold takes params as constants, unless they are nil.
func (p *Predicate) fold(params []Value) error {
	m := &eval.Machine{Vars: make([]types.Datum, p.columns), Offset: -1}
	if failure := fail.Try(func() { p.load(m, p.vars[p.columns:][:len(params)], params) }); failure != nil {
		return locate(failure, p.expr, -1)
	}
	failure := fail.Try(func() {
		folder := eval.Folder{Machine: m, Arena: new(plan.Arena), Bound: params != nil}
		if p.reading.Has(types.Later) {
			folder.CheckConstants(p.analysed)
		}
		p.folded = folder.Fold(p.analysed)
		if p.analysed.Reads&plan.Columns != 0 { // or else there are no rows to save time on
			p.folded = folder.Prepare(p.folded)
		}
	})
	p.unsure = m.Unsure
	return evaluationError(certain(failure, p.reading), p.expr, m)
}

// Bind returns the predicate with values for $1, $2 and so on, and then for each
// [Function] in the order of their declaration. They are converted
// once, and folded into the expression as the server's planner would. A list is indexed,
// so that its length does not count for each row.
func (p *Predicate) Bind(params ...Value) (*Predicate, error) {
	if p == nil || p.analysed == nil {
		return nil, notCompiled()
	}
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
// those that [Predicate.Bind] takes, unless they are bound. The value of a column that
// the expression does not use is ignored.
func (p *Predicate) Eval(values ...Value) (truth Truth, err error) {
	if p == nil || p.analysed == nil {
		return Unknown, notCompiled()
	}
	if p.origins != nil {
		values = arrange(p.origins, values, len(p.vars))
	}
	if len(values) != len(p.vars) {
		return Unknown, countError(len(values), len(p.vars))
	}
	if p.folded == nil {
		p, err = p.Bind(slices.Clone(values[p.columns:])...)
		if err != nil {
			return Unknown, err
		}
		values = values[:p.columns]
	}
	w := workspaces.Get().(*workspace)
	m := &w.machine
	m.Reset()
	loaded := false
	if failure := fail.Try(func() {
		p.load(m, p.vars, values)
		loaded = true
		truth = Truth(m.Test(p.folded))
	}); failure != nil {
		if loaded {
			failure = certain(failure, p.reading)
		}
		m.Unsure = p.unsure
		err = evaluationError(failure, p.expr, m)
	}
	workspaces.Put(w)
	return truth, err
}

func notCompiled() error {
	return &Error{SQLState: "55000", Message: "the predicate was not made by Compile"}
}

func countError(got, want int) error {
	return &Error{SQLState: "08P01", Message: strconv.Itoa(got) + " values were given, but the predicate takes " + strconv.Itoa(want)}
}
