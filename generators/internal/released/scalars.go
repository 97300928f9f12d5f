package released

import (
	"strings"

	"github.com/pgconform/pgconform/cases"
	"github.com/pgconform/pgconform/generators/internal/released/edge"
	"github.com/pgconform/pgconform/impl/syntax"
	"github.com/pgconform/pgconform/internal/sql/tree"
)

var quantifiers = []syntax.Kind{syntax.Any, syntax.All}

func isLike(op string) bool { return strings.Contains(op, "~~") }

// slotFor picks operands that op can take, the left of type d.
func (b *builder) slotFor(op string, d *domain) slot {
	if op == "===" {
		b.strict, b.safe = true, true // what fails around an inlined function hangs on the plan
		return b.slot(d, d)
	}
	s := b.slot(d, b.partner(d))
	if isLike(op) && b.chance(60) {
		if pattern := b.any(edge.Patterns); !d.is("bytea") || !strings.Contains(pattern.Text, `\`) {
			s.B = pattern
		}
	}
	return s
}

// subject is the left operand of a test.
func (b *builder) subject(s slot) *expr {
	if b.chance(b.nulls / 2) {
		return b.loose(s.left, nil, left)
	}
	return b.loose(s.left, s.A, left)
}

func (b *builder) compare(op string, d *domain) *expr {
	s := b.slotFor(op, d)
	return b.node(syntax.Op, op, b.subject(s), b.loose(s.right, b.nullable(s.B), right))
}

func (b *builder) distinct(op string, d *domain) *expr {
	e := b.compare("=", d)
	e.Kind, e.Text, e.Negated = syntax.Distinct, "", isNegated(op)
	return e
}

func isNegated(op string) bool { return strings.Contains(op, "not") }

func (b *builder) in(op string, d *domain) *expr {
	s := b.slotFor("=", d)
	if s.left == s.right { // a second chance for mixed types, which IN resolves in a way of its own
		s = b.slotFor("=", d)
	}
	return negate(b.inList(b.subject(s), s), isNegated(op))
}

// inList mixes the types of the items, which makes the server look for a common one.
func (b *builder) inList(x *expr, s slot) *expr {
	items := b.items(s, 1)
	e := b.list(syntax.In, 1+len(items))
	e.Args[0] = x
	for i, v := range items {
		d := s.right
		if other := pick(b, d.family); v != nil && len(items) < 5 && b.chance(20) && b.allows(other.feature) && !d.is("time", "interval") && other.find(v.Text) != nil {
			d = other
		}
		e.Args[1+i] = b.loose(d, v, right)
	}
	return e
}

func (b *builder) anyOf(op string, d *domain) *expr {
	s := b.slotFor(op, d)
	return b.quantified(syntax.Any, op, b.subject(s), s)
}

func (b *builder) allOf(op string, d *domain) *expr {
	s := b.slotFor(op, d)
	return b.quantified(syntax.All, op, b.subject(s), s)
}

func (b *builder) quantified(kind syntax.Kind, op string, x *expr, s slot) *expr {
	items := b.items(s, 0)
	return b.node(kind, op, x, b.anyArray(s.right, items, b.layout(len(items)), right, true))
}

func (b *builder) between(op string, d *domain) *expr {
	var e *expr
	if b.chance(15) {
		slots := b.fields("<", d, 2)
		e = b.node(syntax.Between, "", b.row(slots, left, b.loose), b.row(slots, right, b.loose), b.row(b.shifted(slots), right, b.loose))
	} else {
		s := b.slotFor("<", d)
		e = b.bounded(b.subject(s), s)
	}
	e.Negated = isNegated(op)
	if strings.Contains(op, "symmetric") {
		e.Text = "symmetric"
	}
	return e
}

func (b *builder) bounded(x *expr, s slot) *expr {
	low, high := s.B, b.near(s.right, s.A)
	if b.chance(70) == (low.Rank > high.Rank) {
		low, high = high, low
	}
	return b.node(syntax.Between, "", x, b.loose(s.right, b.nullable(low), right), b.loose(s.right, b.nullable(high), right))
}

func (b *builder) isNull(op string, d *domain) *expr {
	b.nulls = pick(b, []int{20, 50, 80})
	var x *expr
	switch s, n := b.slot(d, d), b.below(10); {
	case n < 2:
		x = b.exact(d, b.nullable(s.A), left)
	case n < 3:
		x = b.anyArray(d, b.items(s, 0), layout{}, left, false)
	case n < 5:
		x = b.named(d.pair, []slot{s, b.slot(d, d)}, left)
	default:
		x = b.row(b.sameTyped(d, 1+b.below(3)), left, b.exact)
		if n > 7 {
			x.Args[b.below(len(x.Args))] = b.row(b.sameTyped(d, 1+b.below(2)), left, b.exact)
		}
	}
	return negate(b.node(syntax.Is, "null", x), isNegated(op))
}

// test is some predicate on x.
func (b *builder) test(x *expr, s slot) *expr {
	switch op := pick(b, tree.Comparisons); b.below(8) {
	case 0, 1:
		return b.node(syntax.Op, op, x, b.loose(s.right, b.nullable(s.B), right))
	case 2:
		return b.quantified(pick(b, quantifiers), op, x, s)
	case 3:
		return b.bounded(x, s)
	}
	return negate(b.inList(x, s), b.chance(30))
}

// predicate is a test of a scalar or a comparison of rows.
func (b *builder) predicate(d *domain) *expr {
	if b.chance(25) {
		return b.rowComparison(pick(b, tree.Comparisons), d)
	}
	s := b.slotFor("=", d)
	return b.test(b.subject(s), s)
}

func (b *builder) isTruth(op string, d *domain) *expr {
	return negate(b.node(syntax.Is, op[strings.LastIndexByte(op, ' ')+1:], b.predicate(d)), isNegated(op))
}

// logic mostly tests one operand twice, which invites a planner to merge the tests.
func (b *builder) logic(op string, d *domain) *expr {
	kind := syntax.And
	switch op {
	case "not":
		return b.node(syntax.Not, "", b.predicate(d))
	case "or":
		kind = syntax.Or
	}
	if b.chance(25) && b.context != cases.Index {
		return b.node(kind, "", b.predicate(d), b.predicate(b.companion(d)))
	}
	s := b.slotFor("=", d)
	x, other := b.exact(d, b.nullable(s.A), left), s
	other.B = b.near(s.right, s.A)
	if b.chance(40) {
		other = b.slot(s.left, s.right)
	}
	if b.chance(40) {
		b.nulls /= 3
		return b.node(kind, "", b.inList(x, s), b.inList(x, other))
	}
	return b.node(kind, "", b.test(x, s), b.test(x, other))
}
