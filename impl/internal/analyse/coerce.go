package analyse

import (
	"strings"

	"github.com/pgconform/pgconform/impl/internal/catalog"
	"github.com/pgconform/pgconform/impl/internal/fail"
	"github.com/pgconform/pgconform/impl/internal/plan"
	"github.com/pgconform/pgconform/impl/internal/types"
	"github.com/pgconform/pgconform/impl/syntax"
)

// Resolve finds the type and modifier that a type name stands for.
func Resolve(c *catalog.Catalog, name *syntax.Type) (*types.Type, types.Mod) {
	t := c.Type(name.Name)
	if name.Array {
		t = catalog.ArrayOf(t)
	}
	if name.Mods != nil && (t == types.Interval || t == types.Interval.Array) {
		if keyword := name.Name == "interval" && !strings.HasPrefix(name.Spelling, `"`); !keyword {
			return t, types.MaskedInterval(name.Mods)
		}
	}
	return t, t.Modifier(name.Mods, name.Fields)
}

func (a *Analyser) cast(e *syntax.Expr) *plan.Node {
	if d := DomainOf(a.Catalog, e.Type); d != nil {
		return a.castToDomain(e, d)
	}
	t, mod := Resolve(a.Catalog, e.Type)
	n := a.castTo(e, t, mod)
	n.Domain = 0
	return n
}

func (a *Analyser) castTo(e *syntax.Expr, t *types.Type, mod types.Mod) *plan.Node {
	var n *plan.Node
	if x := e.Args[0]; !mod.Set && (x.Kind == syntax.String || x.Kind == syntax.Null) { // most casts; one node does
		a.Offset = x.Offset
		n = a.node(plan.Const, t, nil)
		if x.Kind == syntax.String {
			n.Value = a.read(t, x.Text, mod)
		}
		return n
	} else if x.Kind == syntax.Array && t.Elem != nil {
		n = a.array(x, t, mod) // the cast reaches the elements, which need no common type
	} else {
		n = a.expr(x)
	}
	a.Offset = e.Offset
	return a.coerceWithMod(n, t, mod, types.Explicit, true)
}

func (a *Analyser) coerceWithMod(n *plan.Node, t *types.Type, mod types.Mod, context types.Context, written bool) *plan.Node {
	if n.Kind == plan.Const && n.Type == types.Unknown && t == types.Interval {
		n = a.literal(n, t, mod) // the modifier gives a bare number its unit
	}
	n = a.coerce(n, t, context)
	if !mod.Set || mod == n.Mod {
		return n
	}
	n = a.node(plan.Fit, t, a.list(n))
	n.Mod, n.Flag = mod, written
	return n
}

func (a *Analyser) coerce(n *plan.Node, t *types.Type, context types.Context) *plan.Node {
	switch {
	case n.Type == t || catalog.Relabels(n.Type, t):
		return n
	case n.Type == types.Unknown && n.Kind == plan.Const:
		return a.literal(n, t, types.Mod{})
	case n.Type == types.Unknown:
		return a.infer(n, t)
	case n.Type == types.Record && t.IsRow() && n.Kind == plan.Row:
		return a.namedRow(n, t, context)
	}
	cast := types.CastAs(n.Type, t, a.Catalog.Reading)
	if cast == nil || cast.Context > context {
		fail.With(fail.CannotCoerce, "cannot cast type %s to %s", n.Type.Name, t.Name)
	}
	a.checkCast(n, t, cast)
	converted := a.node(plan.Convert, t, a.list(n))
	converted.Cast = cast
	return converted
}

func (a *Analyser) literal(n *plan.Node, t *types.Type, mod types.Mod) *plan.Node {
	outer := a.Offset
	a.Offset = n.Offset
	typed := a.constant(t, n.Value)
	if n.Value.Valid {
		typed.Value = a.read(t, n.Value.S, mod)
	}
	typed.Mod, typed.Collated = mod, n.Collated && t.Collatable()
	a.Offset = outer
	return typed
}

// infer gives a parameter the type of its first use that needs one.
func (a *Analyser) infer(n *plan.Node, t *types.Type) *plan.Node {
	p := &a.Params[int(n.Index)-len(a.Columns)]
	if p.Type != types.Unknown && p.Type != t {
		a.Offset = n.Offset
		fail.With(fail.AmbiguousParameter, "inconsistent types deduced for a parameter: %s versus %s", p.Type.Name, t.Name)
	}
	a.checkDomainFields(t)
	p.Type, n.Type, n.Collated = t, t, n.Collated && t.Collatable()
	return n
}

// namedRow casts a row constructor field by field. The result is still a constructor,
// which matters to IN and IS DISTINCT FROM.
func (a *Analyser) namedRow(row *plan.Node, t *types.Type, context types.Context) *plan.Node {
	a.checkDomainFields(t)
	args := a.Arena.Lists.Make(len(row.Args))
	for i := range min(len(args), len(t.Fields)) {
		args[i] = a.coerceWithMod(row.Args[i], t.Fields[i].Type, t.Fields[i].Mod, context, false)
	}
	if len(args) != len(t.Fields) {
		fail.With(fail.CannotCoerce, "cannot cast a row of %d fields to %s, which has %d", len(args), t.Name, len(t.Fields))
	}
	n := a.node(plan.Row, t, args)
	n.Fields = t.Fields
	return n
}

// commonType picks the type for the items of a list, or nil if their categories differ.
// It keeps the first type until one comes that it converts to, but not back.
func commonType(nodes []*plan.Node) *types.Type {
	common := types.Unknown
	for _, n := range nodes {
		switch t := n.Type; {
		case t == types.Unknown || t == common:
		case common == types.Unknown:
			common = t
		case t.Category != common.Category:
			return nil
		case !common.Preferred && catalog.CanCoerce(common, t, types.Implicit) && !catalog.CanCoerce(t, common, types.Implicit):
			common = t
		}
	}
	if common == types.Unknown {
		return types.Text
	}
	return common
}
