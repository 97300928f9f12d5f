package analyse

import (
	"slices"
	"strconv"
	"strings"

	"github.com/pgconform/pgconform/impl/internal/catalog"
	"github.com/pgconform/pgconform/impl/internal/plan"
	"github.com/pgconform/pgconform/impl/internal/types"
	"github.com/pgconform/pgconform/impl/syntax"
)

// A supplied function is a call, such as auth.uid(), whose value the caller gives.
// It is kept as one more parameter, after those that the expression numbers.

// CallName spells a call so that equal calls get equal names. It returns "" for anything
// but a call whose arguments are all literals.
func CallName(e *syntax.Expr) string {
	if e.Kind != syntax.Call {
		return ""
	}
	plain := &syntax.Expr{Kind: syntax.Call, Style: syntax.Lower, Text: e.Text}
	if !inCatalog(e) {
		plain.Names = e.Names
	}
	for _, arg := range e.Args {
		if arg.Kind == syntax.Cast && arg.Args[0].Kind == syntax.String && isPlainText(arg.Type) {
			arg = arg.Args[0] // the server prints a stored policy with this cast
		}
		if arg.Kind > syntax.String {
			return ""
		}
		plain.Args = append(plain.Args, &syntax.Expr{Kind: arg.Kind, Text: arg.Text})
	}
	return plain.String()
}

func isPlainText(t *syntax.Type) bool {
	return strings.TrimPrefix(t.Name, "pg_catalog.") == "text" && !t.Array && t.Mods == nil
}

// placeSupplied puts the supplied functions after the last parameter of e.
func (a *Analyser) placeSupplied(e *syntax.Expr) {
	numbered := max(len(a.Params), lastParam(e))
	a.Params = slices.Concat(a.Params, make([]Variable, numbered-len(a.Params)), a.Supplied)
}

func lastParam(e *syntax.Expr) int {
	last := 0
	if e.Kind == syntax.Param {
		last, _ = strconv.Atoi(e.Text) // analysis refuses a number that is too large
	}
	for _, arg := range e.Args {
		last = max(last, lastParam(arg))
	}
	return min(last, MaxParams)
}

// passOn stands around a supplied value. The server's planner does not fold a function
// as it folds a parameter, and that decides which errors are reached.
var passOn = &catalog.Operator{
	Name: "()", Lenient: true, Stable: true,
	Apply: func(value, _ types.Datum, _ *types.Type, _ *types.Witness) types.Datum { return value },
}

// supplied returns nil unless the caller gives the value of the call e.
func (a *Analyser) supplied(e *syntax.Expr) *plan.Node {
	if len(a.Supplied) == 0 {
		return nil
	}
	name := CallName(e)
	at := slices.IndexFunc(a.Supplied, func(v Variable) bool { return v.Name == name })
	if at < 0 {
		return nil
	}
	v := a.Supplied[at]
	value := a.node(plan.Param, v.Type, nil)
	value.Index, value.Reads = int32(len(a.Columns)+len(a.Params)-len(a.Supplied)+at), plan.Params
	n := a.node(plan.Apply, v.Type, a.list(value, a.constant(types.Text, types.String(name))))
	n.Op, n.Domain, n.Implicit = passOn, v.Domain, v.Collation
	return n
}
