package analyse

import (
	"slices"
	"strings"

	"github.com/pgconform/pgconform/impl/internal/catalog"
	"github.com/pgconform/pgconform/impl/internal/fail"
	"github.com/pgconform/pgconform/impl/internal/plan"
	"github.com/pgconform/pgconform/impl/internal/types"
	"github.com/pgconform/pgconform/impl/syntax"
)

// call analyses a supplied function, COALESCE, or one of functions.
func (a *Analyser) call(e *syntax.Expr) *plan.Node {
	if n := a.supplied(e); n != nil {
		return n
	}
	forms, isCoalesce := functions[e.Text], e.Text == "coalesce" && e.Names == nil
	if !isCoalesce && (forms == nil || !inCatalog(e)) {
		fail.Unsupported("the function %s", strings.Join(append(slices.Clip(e.Names), e.Text), "."))
	}
	args := a.exprs(e.Args)
	a.Offset = e.Offset
	if isCoalesce {
		return a.coalesce(args)
	}
	f := chooseForm(e.Text, forms, args)
	for i, t := range f.args {
		if t != types.AnyArray {
			args[i] = a.coerce(args[i], t, types.Implicit)
		}
	}
	collation := a.resolve(args[0].Field().Collation)
	if len(args) == 1 { // works like a cast
		n := a.node(plan.Convert, f.result, args)
		n.Cast = &types.Cast{Apply: func(x types.Datum) types.Datum { return f.apply(x, types.Datum{}, collation) }}
		return n
	}
	n := a.node(plan.Apply, f.result, args)
	n.Op = &catalog.Operator{
		Name: e.Text, Left: args[0].Type, Right: args[1].Type, Result: f.result,
		Apply: func(x, y types.Datum, _ *types.Type, _ *types.Witness) types.Datum { return f.apply(x, y, collation) },
	}
	return n
}

// inCatalog reports whether the call e can mean a built-in function.
func inCatalog(e *syntax.Expr) bool {
	return len(e.Names) == 0 || len(e.Names) == 1 && e.Names[0] == "pg_catalog"
}

// chooseForm takes the form for just the types of args, or else the first that they convert
// to. Where none fits the server may have another, so that is no error.
func chooseForm(name string, forms []function, args []*plan.Node) function {
	exact := func(t *types.Type, arg *plan.Node) bool {
		return arg.Type == t || t == types.AnyArray && arg.Type.Elem != nil
	}
	converts := func(t *types.Type, arg *plan.Node) bool {
		return exact(t, arg) || t != types.AnyArray && catalog.CanCoerce(arg.Type, t, types.Implicit)
	}
	for _, fits := range []func(*types.Type, *plan.Node) bool{exact, converts} {
		for _, f := range forms {
			if slices.EqualFunc(f.args, args, fits) {
				return f
			}
		}
	}
	var names []string
	for _, arg := range args {
		names = append(names, arg.Type.Name)
	}
	fail.Unsupported("the function %s(%s)", name, strings.Join(names, ", "))
	return function{}
}

func (a *Analyser) coalesce(args []*plan.Node) *plan.Node {
	t := commonType(args)
	if t == nil {
		fail.With(fail.DatatypeMismatch, "the types of the arguments of COALESCE cannot be matched")
	}
	if t == types.Record || t == types.Record.Array {
		fail.Unsupported("COALESCE of anonymous records")
	}
	var domain types.DomainID
	if oneDomain(args) {
		domain = args[0].Domain
	}
	for i, arg := range args {
		args[i] = a.coerce(arg, t, types.Implicit)
	}
	n := a.node(plan.Coalesce, t, args)
	n.Domain = domain
	if !slices.ContainsFunc(args, func(arg *plan.Node) bool { return arg.Mod != args[0].Mod }) {
		n.Mod = args[0].Mod
	}
	return n
}
