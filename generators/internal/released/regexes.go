package released

import (
	"github.com/pgconform/pgconform/generators/internal/released/edge"
	"github.com/pgconform/pgconform/impl/syntax"
)

// regexSlot has a string on the left, and a regular expression on the right.
func (b *builder) regexSlot(d *domain) slot {
	s := b.slot(d, domainByName["text"])
	if b.chance(50) {
		s.A = pick(b, d.plain)
	}
	if !b.allows(s.right.feature) {
		s.right = d
	}
	s.B = pick(b, edge.Regexes)
	return s
}

func (b *builder) regexItems(s slot) []*value {
	items := make([]*value, pick(b, subqueryLengths))
	for i := range items {
		items[i] = b.nullable(pick(b, []*value{s.B, pick(b, edge.Regexes)}))
	}
	return items
}

func (b *builder) regex(op string, d *domain) *expr {
	s := b.regexSlot(d)
	x := b.subject(s)
	b.strict = true // a modifier could cut the pattern short
	return b.node(syntax.Op, op, x, b.exact(s.right, b.nullable(s.B), right))
}

func (b *builder) regexAny(op string, d *domain) *expr {
	s := b.regexSlot(d)
	x, items := b.subject(s), b.regexItems(s)
	b.strict = true
	return b.node(pick(b, quantifiers), op, x, b.anyArray(s.right, items, layout{}, right, false))
}
