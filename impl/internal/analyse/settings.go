package analyse

import (
	"slices"
	"strings"

	"github.com/pgconform/pgconform/impl/internal/catalog"
	"github.com/pgconform/pgconform/impl/internal/fail"
	"github.com/pgconform/pgconform/impl/internal/plan"
	"github.com/pgconform/pgconform/impl/internal/types"
)

// read reads a literal.
func (a *Analyser) read(t *types.Type, text string, mod types.Mod) types.Datum {
	a.checkDomainFields(t)
	return t.ReadAs(text, mod, a.Catalog.Reading)
}

// checkCast gives up on a conversion whose result depends on the time zone, or on how floats are printed.
func (a *Analyser) checkCast(n *plan.Node, to *types.Type, cast *types.Cast) {
	a.checkDomainFields(to)
	if a.Catalog.Reading.Has(types.Live) && cast.Textual && holds(n, isFloat) {
		fail.Unsupported("the cast from %s to %s, as the digits of a float depend on the version and on extra_float_digits", n.Type.Name, to.Name)
	}
	if a.Catalog.Reading.Has(types.Zoned) && (holds(n, isTimestamptz) || (types.Field{Type: to}).Holds(isTimestamptz)) {
		fail.Unsupported("the cast from %s to %s, which depends on the time zone", n.Type.Name, to.Name)
	}
}

func isEnum(f types.Field) bool        { return f.Type.Category == types.EnumCategory }
func isFloat(f types.Field) bool       { return f.Type == types.Float4 || f.Type == types.Float8 }
func isTimestamptz(f types.Field) bool { return f.Type == types.Timestamptz }

func ordersImages(op *catalog.Operator) bool {
	return op.Order != nil && slices.Contains([]string{"*<", "*<=", "*>", "*>="}, op.Name)
}

// holds is [types.Field.Holds] for the values of n. It errs on the side of yes where
// the fields of an anonymous record cannot be seen.
func holds(n *plan.Node, test func(types.Field) bool) bool {
	if n.Type != types.Record && n.Type != types.Record.Array {
		return n.Field().Holds(test)
	}
	switch n.Kind {
	case plan.Row, plan.Array, plan.Stack:
		return slices.ContainsFunc(n.Args, func(arg *plan.Node) bool { return holds(arg, test) })
	case plan.Const:
		return n.Value.Valid
	}
	return true
}

// underSettings returns op as it applies to x and y in the catalog's database, and gives
// up if it depends on a locale, a time zone or the server.
func (a *Analyser) underSettings(op *catalog.Operator, x, y *plan.Node) *catalog.Operator {
	if a.Catalog.Reading.Has(types.Live) && ordersImages(op) && (holds(x, isEnum) || holds(y, isEnum)) {
		fail.Unsupported("the operator %s on an enum, whose stored order follows the order in which its labels were added", op.Name)
	}
	if a.later() {
		a.checkLaterCollations(op, x, y)
	}
	if a.Catalog.Reading.Has(types.Zoned) && op.Order != nil && (op.Left == types.Timestamptz) != (op.Right == types.Timestamptz) {
		fail.Unsupported("%s %s %s, which depends on the time zone", op.Left.Name, op.Name, op.Right.Name)
	}
	if !a.Catalog.HasCollations || ignoresCollation(op) {
		return op
	}
	collation := types.CCollation
	if !x.Collated && !y.Collated {
		collation = x.Implicit.Merge(y.Implicit)
	}
	if x.Type.Collatable() || y.Type.Collatable() {
		collation = a.resolve(collation)
		if op.Name == "~~*" || op.Name == "!~~*" {
			return caseInsensitive(op, collation)
		}
		if !collation.Bytewise() {
			fail.Unsupported(`the operator %s on text, which depends on its collation; COLLATE "C" compares by bytes`, op.Name)
		}
	}
	for _, operand := range []*plan.Node{x, y} {
		if !operand.Type.Collatable() && holds(operand, a.needsLocale) {
			fail.Unsupported("the operator %s on %s, which depends on the collation of the text within", op.Name, operand.Type.Name)
		}
	}
	return op
}

// ignoresCollation lists the operators that work on bytes, so any other is taken to
// depend on the collation.
func ignoresCollation(op *catalog.Operator) bool {
	if op.Inlined || op.Go {
		return op.Go
	}
	switch op.Name {
	case "=", "<>", "~~", "!~~", "~<~", "~<=~", "~>~", "~>=~", "||", "@>", "<@", "&&":
		return true
	}
	return strings.HasPrefix(op.Name, "*")
}

func (a *Analyser) resolve(c types.Collation) types.Collation {
	if c == types.DefaultCollation {
		return a.Catalog.Collation
	}
	return c
}

// needsLocale holds for a string under a locale. Those in a jsonb have the default collation.
func (a *Analyser) needsLocale(f types.Field) bool {
	return (f.Type.Collatable() || f.Type == types.JSONB) && !a.resolve(f.Collation).Bytewise()
}

// caseInsensitive makes ILIKE lower its operands as the locale does.
func caseInsensitive(op *catalog.Operator, collation types.Collation) *catalog.Operator {
	if collation.Bytewise() {
		return op
	}
	if op.Inlined {
		fail.Unsupported("the operator %s, whose function may depend on the collation", op.Name)
	}
	lowered := *op
	lowered.Apply = func(text, pattern types.Datum, result *types.Type, w *types.Witness) types.Datum {
		return op.Apply(types.String(collation.Lower(text.S)), types.String(collation.Lower(pattern.S)), result, w)
	}
	return &lowered
}
