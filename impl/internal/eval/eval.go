// Package eval computes a typed tree in the server's two stages. First the planner
// folds what it can (fold.go), then the executor runs the rest (this file). Both use
// the same rules, and the split matters only to errors: each stage skips other parts,
// and an error in a part that is skipped does not happen.
package eval

import (
	"cmp"

	"github.com/pgconform/pgconform/impl/internal/plan"
	"github.com/pgconform/pgconform/impl/internal/types"
	"github.com/pgconform/pgconform/internal/slab"
)

// Machine evaluates for one goroutine. The rows and arrays that it builds last until Reset.
type Machine struct {
	Vars   []types.Datum // columns, then parameters
	Offset int32         // where the evaluation stands, for errors
	Trace  Trace         // nil unless the evaluation is being explained

	// Unsure is set once folding has met a function that the server's planner may
	// inline, after which it is not known which errors the server would reach.
	Unsure bool

	items slab.Slab[types.Datum]
	boxes slab.Slab[types.Box]
	dims  slab.Slab[types.Dim]
}

// Reset prepares for another evaluation.
func (m *Machine) Reset() {
	m.Vars, m.Offset, m.Unsure = m.Vars[:0], -1, false
	m.items.Reset()
	m.boxes.Reset()
	m.dims.Reset()
}

// Eval returns the value of n.
func (m *Machine) Eval(n *plan.Node) types.Datum {
	switch n.Kind {
	case plan.Const:
		return n.Value
	case plan.Column, plan.Param:
		return m.Vars[n.Index]
	}
	if m.Trace == nil {
		return m.compute(n)
	}
	m.Trace.begin(n)
	return m.Trace.end(n, m.compute(n))
}

func (m *Machine) compute(n *plan.Node) types.Datum {
	switch n.Kind {
	case plan.Apply:
		return m.apply(n, m.Eval(n.Args[0]), m.Eval(n.Args[1]))
	case plan.And, plan.Or:
		return m.junction(n)
	case plan.Any, plan.All:
		return m.quantify(n)
	case plan.RowOrder:
		return m.orderRows(n)
	case plan.Distinct:
		return m.distinct(n)
	case plan.Row, plan.Array, plan.Stack:
		return m.construct(n)
	}
	x := m.Eval(n.Args[0])
	m.Offset = n.Offset
	switch {
	case n.Kind == plan.IsTruth:
		return types.Truth((x.Valid == n.Value.Valid && x.N == n.Value.N) != n.Flag)
	case n.Kind == plan.RowIsNull && x.Valid:
		return m.fieldsAreNull(n, x)
	case n.Kind == plan.IsNull || n.Kind == plan.RowIsNull:
		return types.Truth(x.Valid == n.Flag)
	case !x.Valid:
		return x
	case n.Kind == plan.Not:
		return types.Truth(!x.IsTrue())
	case n.Kind == plan.Fit:
		return n.Type.Fit(x, n.Mod, n.Flag)
	}
	return n.Cast.Apply(x)
}

// fieldsAreNull looks one level deep. A row with fields of both sorts is neither NULL nor NOT NULL.
func (m *Machine) fieldsAreNull(n *plan.Node, row types.Datum) types.Datum {
	for i, field := range row.Box.Items {
		if field.Valid != n.Flag {
			m.Trace.field(n, i, field)
			return types.Truth(false)
		}
	}
	return types.Truth(true)
}

func (m *Machine) construct(n *plan.Node) types.Datum {
	items := m.items.Make(len(n.Args))
	for i, arg := range n.Args {
		items[i] = m.Eval(arg)
	}
	if m.Offset = n.Offset; n.Kind == plan.Stack {
		return types.Stack(n.Type.Elem, items)
	}
	box := m.boxes.New()
	if *box = (types.Box{Items: items, Elem: n.Type.Elem}); n.Kind == plan.Row {
		box.Of, box.Fields = n.Type, n.Fields
	} else if len(items) > 0 {
		box.Dims = append(m.dims.Make(1)[:0], types.Dim{Length: len(items), Lower: 1})
	}
	return types.Datum{Box: box, Valid: true}
}

// apply calls the operator of n. A strict one is null for a NULL operand.
func (m *Machine) apply(n *plan.Node, a, b types.Datum) (result types.Datum) {
	switch op := n.Op; {
	case (!a.Valid || !b.Valid) && !op.Lenient:
	case op.Order != nil:
		result = types.Truth(op.Accepts.Has(m.order(n, a, b)))
	default:
		m.Offset = n.Offset
		result = op.Apply(a, b, n.Type, m.Trace.witness(n))
	}
	if m.Trace != nil {
		m.Trace.test(n, a, b, result)
	}
	return result
}

func (m *Machine) order(n *plan.Node, a, b types.Datum) int {
	if n.Op.ByN {
		return cmp.Compare(a.N, b.N)
	}
	m.Offset = n.Offset
	return n.Op.Order(a, b, m.Trace.witness(n))
}

// junction stops at the first true of an OR or false of an AND. Otherwise a null wins.
func (m *Machine) junction(n *plan.Node) types.Datum {
	decisive := n.Kind == plan.Or
	result := types.Truth(!decisive)
	for _, arg := range n.Args {
		if d := m.Eval(arg); !d.Valid {
			result = d
		} else if d.IsTrue() == decisive {
			return d
		}
	}
	return result
}

// quantify is an OR (ANY) or AND (ALL) over the elements in storage order. So an
// empty array gives a definite answer even for a NULL on the left.
func (m *Machine) quantify(n *plan.Node) types.Datum {
	x, array := m.Eval(n.Args[0]), m.Eval(n.Args[1])
	if !array.Valid {
		return array
	}
	decisive := n.Kind == plan.Any
	result := types.Truth(!decisive)
	for i := range array.Box.Items {
		if d := m.apply(n, x, array.Box.Items[i]); !d.Valid {
			result = d
		} else if d.IsTrue() == decisive {
			return d
		}
	}
	return result
}

// orderRows orders two row constructors. The first pair that is unequal or holds a
// NULL decides, so ROW(1,2,NULL) < ROW(1,3,0) is true: the NULL is never reached.
func (m *Machine) orderRows(n *plan.Node) (result types.Datum) {
	for _, pair := range n.Args {
		a, b := m.Eval(pair.Args[0]), m.Eval(pair.Args[1])
		order := 1
		if result = (types.Datum{}); a.Valid && b.Valid {
			order = m.order(pair, a, b)
			result = types.Truth(pair.Op.Accepts.Has(order))
		}
		if m.Trace != nil {
			m.Trace.test(pair, a, b, result)
			m.Trace[pair.ID].Tied = order == 0
		}
		if order != 0 {
			break
		}
	}
	return result
}

func (m *Machine) distinct(n *plan.Node) types.Datum {
	a, b := m.Eval(n.Args[0]), m.Eval(n.Args[1])
	if !a.Valid || !b.Valid {
		if m.Trace != nil {
			m.Trace.test(n, a, b, types.Datum{})
		}
		return types.Truth(a.Valid != b.Valid)
	}
	equal := m.apply(n, a, b)
	if !equal.Valid {
		return equal
	}
	return types.Truth(!equal.IsTrue())
}
