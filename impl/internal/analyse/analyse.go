// Package analyse turns syntax into a typed tree. It decides which comparison applies,
// so that evaluation never has to ask.
//
// It visits operands in the server's order, because the first error met is the outcome.
// An untyped literal is read, and may fail, at the moment when it is given a type.
package analyse

import (
	"strconv"
	"strings"

	"github.com/pgconform/pgconform/impl/internal/catalog"
	"github.com/pgconform/pgconform/impl/internal/fail"
	"github.com/pgconform/pgconform/impl/internal/plan"
	"github.com/pgconform/pgconform/impl/internal/types"
	"github.com/pgconform/pgconform/impl/syntax"
)

// Variable is a column or parameter.
type Variable struct {
	Name  string
	Table []string // the schema and name of a column's table, if they are known for sure
	Type  *types.Type
	Mod   types.Mod

	Collation types.Collation
	Domain    types.DomainID
	Lacks     string // the name of its type, if that is unsupported
	Used      bool   // set by analysis

	qualifier string // the table that the expression first took it to be in
}

// Analyser analyses one expression.
type Analyser struct {
	Catalog  *catalog.Catalog
	Arena    *plan.Arena
	Columns  []Variable
	Params   []Variable // grows with the expression; an untyped one is inferred from its use
	Supplied []Variable // functions, named by CallName; they become the last of Params
	Tables   []*Table
	Offset   int32 // where the analysis stands, for errors

	nodes   int32
	untyped []*plan.Node // uses of parameters that had no type at the time

	scopes              []scope    // of the subqueries around the place where the analysis stands
	nameLists           [][]string // the columns of each query and FROM so far
	queries, subqueries int32      // so far
}

// Limits of the server, and of the work that one expression may cause. BETWEEN and IN
// repeat their left operand, so nesting them would otherwise take exponential time.
const (
	maxFields = 1664
	MaxParams = 65535
	maxNodes  = 4_000_000
)

// Predicate analyses e, which must be boolean.
func (a *Analyser) Predicate(e *syntax.Expr) *plan.Node {
	if len(a.Supplied) > 0 {
		a.placeSupplied(e)
	}
	n := a.expr(e)
	if n.Type != types.Bool {
		fail.Unsupported("the expression is of type %s, not boolean", n.Type.Name)
	}
	for _, use := range a.untyped {
		a.Offset = use.Offset
		if use.Type != a.Params[int(use.Index)-len(a.Columns)].Type {
			fail.With(fail.AmbiguousParameter, "could not determine data type of parameter $%d", int(use.Index)-len(a.Columns)+1)
		}
	}
	for i, p := range a.Params {
		if p.Type == nil || p.Type == types.Unknown {
			fail.With(fail.IndeterminateDatatype, "could not determine data type of parameter $%d", i+1)
		}
	}
	return n
}

// node makes a node that takes over args.
func (a *Analyser) node(kind plan.Kind, t *types.Type, args []*plan.Node) *plan.Node {
	a.nodes++
	n := a.Arena.Nodes.New()
	*n = plan.Node{}
	n.Kind, n.Type, n.Args, n.Offset, n.ID, n.Size = kind, t, args, a.Offset, a.nodes, 1
	for _, arg := range args {
		n.HasColumn = n.HasColumn || arg.HasColumn
		n.Reads |= arg.Reads
		n.Collated = n.Collated || arg.Collated && t.Collatable()
		if arg.Implicit != types.DefaultCollation && t.Collatable() {
			n.Implicit = n.Implicit.Merge(arg.Implicit)
		}
		n.Size = min(n.Size+arg.Size, maxNodes)
	}
	if max(n.Size, a.nodes) >= maxNodes {
		fail.Unsupported("the expression expands to more than the limit of %d nodes", maxNodes)
	}
	return n
}

func (a *Analyser) list(nodes ...*plan.Node) []*plan.Node { return a.Arena.Lists.Copy(nodes) }

func (a *Analyser) constant(t *types.Type, value types.Datum) *plan.Node {
	n := a.node(plan.Const, t, nil)
	n.Value = value
	return n
}

func (a *Analyser) exprs(list []*syntax.Expr) []*plan.Node {
	nodes := a.Arena.Lists.Make(len(list))
	for i, e := range list {
		nodes[i] = a.expr(e)
	}
	return nodes
}

func (a *Analyser) expr(e *syntax.Expr) *plan.Node {
	a.Offset = e.Offset
	n := a.dispatch(e)
	if a.subqueries > 0 {
		allowAnyOrder(n)
	}
	if n.Source == nil || e.Kind >= syntax.Op {
		n.Source = e
	}
	return n
}

func (a *Analyser) dispatch(e *syntax.Expr) *plan.Node {
	switch e.Kind {
	case syntax.Null:
		return a.node(plan.Const, types.Unknown, nil)
	case syntax.String:
		return a.constant(types.Unknown, types.String(e.Text))
	case syntax.Bool:
		return a.constant(types.Bool, types.Truth(e.Text == "true"))
	case syntax.Number:
		return a.number(e.Text)
	case syntax.Column:
		return a.column(e)
	case syntax.Param:
		return a.param(e.Text)
	case syntax.Cast:
		return a.cast(e)
	case syntax.Collate:
		return a.collate(e)
	case syntax.Row:
		return a.row(e)
	case syntax.Array:
		return a.array(e, nil, types.Mod{})
	case syntax.Sign:
		return a.sign(e)
	case syntax.Op:
		return a.comparison(operatorOf(e), e.Args[0], e.Args[1])
	case syntax.Any, syntax.All:
		args := a.exprs(e.Args)
		return a.quantified(operatorOf(e), e.Kind == syntax.All, args[0], args[1])
	case syntax.In:
		return a.in(e)
	case syntax.Between:
		return a.between(e)
	case syntax.Distinct:
		return a.distinct(e)
	case syntax.Is:
		return a.test(e)
	case syntax.Call:
		return a.call(e)
	case syntax.And, syntax.Or, syntax.Not:
		return a.logic(e)
	}
	return a.subquery(e)
}

// number gives a literal the first of int4, int8 and numeric that holds it.
func (a *Analyser) number(text string) *plan.Node {
	n, ok := int64(0), len(text) < 19
	for i := 0; ok && i < len(text); i++ { // ParseInt allocates its errors
		n, ok = n*10+int64(text[i]-'0'), text[i]-'0' < 10
	}
	if !ok && !strings.ContainsFunc(text, func(r rune) bool { return r == '.' || r > '9' }) {
		n, ok = types.ParseInteger(text, 64)
	}
	switch {
	case !ok:
		return a.constant(types.Numeric, types.Numeric.Read(text, types.Mod{}))
	case n == int64(int32(n)):
		small := a.node(plan.Const, types.Int4, nil)
		small.Value.N, small.Value.Valid = n, true
		return small
	}
	return a.constant(types.Int8, types.Int(n))
}

func (a *Analyser) param(digits string) *plan.Node {
	number, err := strconv.Atoi(digits)
	switch {
	case err != nil || number > MaxParams:
		fail.Unsupported("a parameter number above %d", MaxParams)
	case number == 0 || a.Params == nil:
		fail.With(fail.UndefinedParameter, "there is no parameter $%d", number)
	}
	for len(a.Params) < number {
		a.Params = append(a.Params, Variable{})
	}
	p := &a.Params[number-1]
	if p.Type == nil {
		p.Type = types.Unknown
	}
	n := a.node(plan.Param, p.Type, nil)
	n.Index, n.Reads = int32(len(a.Columns)+number-1), plan.Params
	if p.Type == types.Unknown {
		a.untyped = append(a.untyped, n)
	}
	return n
}

func (a *Analyser) collate(e *syntax.Expr) *plan.Node {
	n := a.expr(e.Args[0])
	a.Offset = e.Offset
	if n.Type != types.Unknown && !n.Type.Collatable() {
		fail.With(fail.DatatypeMismatch, "collations are not supported by type %s", n.Type.Name)
	}
	if e.Text != "C" && e.Text != "pg_catalog.C" {
		fail.Unsupported("the collation %q", e.Text)
	}
	n.Collated = true
	return n
}

func (a *Analyser) sign(e *syntax.Expr) *plan.Node {
	x := a.expr(e.Args[0])
	a.Offset = e.Offset
	if x.Type.Category != types.NumberCategory {
		fail.Unsupported("the prefix operator %s on type %s", e.Text, x.Type.Name)
	}
	n := a.node(plan.Convert, x.Type, a.list(x))
	n.Cast = types.SignOf(x.Type, e.Text == "-")
	return n
}

func (a *Analyser) boolean(e *syntax.Expr, construct string) *plan.Node {
	return a.asBoolean(a.expr(e), construct)
}

func (a *Analyser) asBoolean(n *plan.Node, construct string) *plan.Node {
	if n.Type != types.Bool && n.Type != types.Unknown {
		a.Offset = n.Offset
		fail.With(fail.DatatypeMismatch, "argument of %s must be type boolean, not type %s", construct, n.Type.Name)
	}
	return a.coerce(n, types.Bool, types.Implicit)
}

func (a *Analyser) logic(e *syntax.Expr) *plan.Node {
	kind, name := plan.Not, "NOT"
	switch e.Kind {
	case syntax.And:
		kind, name = plan.And, "AND"
	case syntax.Or:
		kind, name = plan.Or, "OR"
	}
	args := a.Arena.Lists.Make(len(e.Args))
	for i, x := range e.Args {
		args[i] = a.boolean(x, name)
	}
	return a.node(kind, types.Bool, args)
}

func (a *Analyser) test(e *syntax.Expr) *plan.Node {
	var n *plan.Node
	if e.Text == "null" {
		x := a.expr(e.Args[0])
		n = a.node(plan.IsNull, types.Bool, a.list(x))
		if x.Type.IsRow() {
			n.Kind = plan.RowIsNull
		}
	} else {
		n = a.node(plan.IsTruth, types.Bool, a.list(a.boolean(e.Args[0], "IS")))
		if e.Text != "unknown" {
			n.Value = types.Truth(e.Text == "true")
		}
	}
	n.Flag = e.Negated
	return n
}
