package eval

import (
	"slices"

	"github.com/pgconform/pgconform/impl/internal/plan"
	"github.com/pgconform/pgconform/impl/internal/types"
)

// Folder simplifies a tree as the planner of version 10 does. Unlike later versions,
// it leaves rows, ANY, ALL and row orderings to the executor, however constant they are.
type Folder struct {
	*Machine
	Arena   *plan.Arena
	Bound   bool // the parameters in Vars are known, and count as constants
	InPlace bool // the tree is used once, and need not be kept

	metSubquery bool
}

// Fold returns the simplified n, and leaves n as it is unless InPlace is set.
func (f *Folder) Fold(n *plan.Node) *plan.Node {
	n = f.fold(n)
	if f.metSubquery {
		return f.planSubqueries(n)
	}
	return n
}

func (f *Folder) fold(n *plan.Node) *plan.Node {
	switch n.Kind {
	case plan.Const, plan.Column, plan.Output:
		return n
	case plan.Param:
		if f.Bound {
			return f.constant(n, &f.Vars[n.Index])
		}
		return n
	case plan.And, plan.Or:
		return f.junction(n)
	case plan.Coalesce:
		return f.foldCoalesce(n)
	case plan.RowOrder:
		return f.rowOrder(n)
	}
	fixed, null := true, false
	n = f.clone(n)
	for i, arg := range n.Args {
		if arg.Kind != plan.Const {
			arg = f.fold(arg)
			n.Args[i] = arg
		}
		fixed, null = fixed && arg.Kind == plan.Const, null || arg.Kind == plan.Const && !arg.Value.Valid
	}
	switch n.Kind {
	case plan.Row, plan.Any, plan.All:
		fixed = false
	case plan.Scalar, plan.Collect, plan.Exists, plan.AnyRow, plan.AllRows, plan.OnlyRow:
		fixed, f.metSubquery = false, true
	case plan.RowIsNull:
		return f.rowIsNull(n)
	case plan.Convert:
		fixed = fixed && (!n.Cast.Stable || null && !n.Cast.Mapped)
	case plan.Distinct:
		fixed = fixed && (null || !n.Op.Stable)
	case plan.Apply:
		if null && !n.Op.Lenient && !fixed { // the other operand is never computed
			return f.constant(n, f.Trace.end(n, &datums[Null]))
		}
		fixed = fixed && (!n.Op.Stable || null && !n.Op.Lenient)
		f.Unsure = f.Unsure || n.Op.Inlined && !fixed
	}
	if fixed {
		return f.constant(n, f.Eval(n))
	}
	return n
}

func (f *Folder) clone(n *plan.Node) *plan.Node {
	if f.InPlace {
		return n
	}
	n = f.Arena.Clone(n)
	n.Args = f.Arena.Lists.Copy(n.Args)
	return n
}

func (f *Folder) constant(n *plan.Node, value *types.Datum) *plan.Node {
	c := f.Arena.Nodes.New()
	c.Kind, c.Value, c.Type, c.Args = plan.Const, *value, n.Type, nil
	return c
}

// junction stops at the first constant that decides, before it looks at later arguments,
// and drops the earlier ones that would have run first.
func (f *Folder) junction(n *plan.Node) *plan.Node {
	n = f.clone(n)
	fixed := true
	for i, arg := range n.Args {
		arg = f.fold(arg)
		n.Args[i] = arg
		if arg.Kind != plan.Const {
			fixed = false
		} else if arg.Value.Valid && arg.Value.IsTrue() == (n.Kind == plan.Or) {
			return f.constant(n, f.Trace.end(n, &arg.Value))
		}
	}
	if fixed {
		return f.constant(n, f.Eval(n))
	}
	return n
}

// rowOrder folds all fields on the left, then all on the right.
func (f *Folder) rowOrder(n *plan.Node) *plan.Node {
	n = f.clone(n)
	for i, pair := range n.Args {
		n.Args[i] = f.clone(pair)
		n.Args[i].Args[0] = f.fold(pair.Args[0])
	}
	for _, pair := range n.Args {
		pair.Args[1] = f.fold(pair.Args[1])
	}
	return n
}

// rowIsNull tests the fields of a constructor one by one, without building the row.
func (f *Folder) rowIsNull(n *plan.Node) *plan.Node {
	row := n.Args[0]
	if row.Kind != plan.Row {
		return n
	}
	if i := slices.IndexFunc(row.Args, func(x *plan.Node) bool { return x.Kind == plan.Const && x.Value.Valid != n.Flag }); i >= 0 {
		f.Trace.field(n, i, &row.Args[i].Value)
		return f.constant(n, f.Trace.end(n, &datums[False]))
	}
	all := f.Arena.Clone(n)
	all.Kind, all.Args = plan.And, f.Arena.Lists.Copy(row.Args)
	for i := range all.Args {
		test := f.Arena.Clone(n)
		test.Kind, test.ID, test.Args = plan.IsNull, 0, row.Args[i:i+1]
		all.Args[i] = test
	}
	return f.junction(all)
}

// CheckConstants computes each constant part of n, and so raises the errors that the
// planner of any version may meet. Later ones fold more than version 10.
func (f *Folder) CheckConstants(n *plan.Node) {
	copying := *f
	copying.InPlace = false
	trace := f.Trace
	defer func() { f.exhaustive, f.Trace = false, trace }()
	f.exhaustive, f.Trace = true, nil
	copying.settle(n)
}
