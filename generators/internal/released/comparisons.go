package released

import (
	"slices"

	"github.com/pgconform/pgconform/impl/syntax"
	"github.com/pgconform/pgconform/internal/sql/feature"
	"github.com/pgconform/pgconform/internal/sql/tree"
)

// comparison is one operator on one pair of types and one pair of values: the narrowest
// place in which an engine can be wrong.
type comparison struct {
	op int // in tree.Comparisons
	*slot
}

func (s *selection) comparisons() (comparisons []comparison) {
	for _, l := range s.comparable {
		for _, r := range l.family {
			for _, p := range l.pairs[r] {
				operands := &slot{l, r, p}
				for op := 0; op < len(tree.Comparisons) && s.allows(r.feature); op++ {
					comparisons = append(comparisons, comparison{op, operands})
				}
			}
		}
	}
	return comparisons
}

// decide puts a comparison into some construct, among operands that cannot decide without it.
func (b *builder) decide(d comparison) (*expr, target) {
	b.strict = true
	op, s := tree.Comparisons[d.op], *d.slot
	if b.safe && (s.A.Risky || s.B.Risky) {
		s = b.slot(s.left, s.right)
	}
	x := b.exact(s.left, s.A, left)
	items := pick(b, [][]*value{{s.B}, {s.B}, {s.B}, {s.B, s.B}, {s.B, nil}, {s.B, nil}, {nil, s.B}, {nil, s.B, nil}})
	switch n := b.below(10); {
	case n < 1:
		return b.node(syntax.Op, op, x, b.exact(s.right, s.B, right)), targetOf(feature.Compare, op, s.left)
	case n < 5 && d.op < 2:
		in := b.node(syntax.In, "", x)
		for _, v := range items {
			in.Args = append(in.Args, b.exact(s.right, v, right))
		}
		return negate(in, op == "<>"), targetOf(feature.In, memberships[d.op], s.left)
	case n%2 == 0 && n < 7:
		return b.node(syntax.Any, op, x, b.array(s.right, items, layout{}, right, false)), targetOf(feature.Any, op, s.left)
	case n < 7:
		return b.node(syntax.All, op, x, b.array(s.right, items, layout{}, right, false)), targetOf(feature.All, op, s.left)
	}
	// An ordering is left to the last pair; an equality also hangs on the comparison beside a NULL.
	tie := b.tie(b.comparable[0], b.comparable[0])
	if d.op < 2 && b.chance(60) {
		tie.B = nil
	}
	xs := b.node(syntax.Row, "", b.exact(tie.left, tie.A, left), x)
	ys := b.node(syntax.Row, "", b.exact(tie.right, tie.B, right), b.exact(s.right, s.B, right))
	if d.op < 2 && b.chance(50) {
		slices.Reverse(xs.Args)
		slices.Reverse(ys.Args)
	}
	return b.node(syntax.Op, op, xs, ys), targetOf(feature.Row, op, s.left)
}
