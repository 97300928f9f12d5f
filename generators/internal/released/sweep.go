package released

import (
	"slices"
	"strings"

	"github.com/pgconform/pgconform/impl/syntax"
	"github.com/pgconform/pgconform/internal/sql/feature"
	"github.com/pgconform/pgconform/internal/sql/tree"
)

// word spells up to three items in the letters N, L and H: NULL, low and high.
// The word "-" is NULL in the place of an array.
type word string

// point is one case of the small space: every operator over all words.
type point struct {
	feature feature.Feature
	op      string
	x, y    word
}

func sweep() (points []point) {
	var byLength [4][]word
	byLength[0] = []word{""}
	for n := 1; n < len(byLength); n++ {
		for _, w := range byLength[n-1] {
			byLength[n] = append(byLength[n], w+"N", w+"L", w+"H")
		}
	}
	lists := slices.Concat(byLength[1:]...)
	arrays := append([]word{"", "-"}, lists...)
	cross := func(f feature.Feature, operators []string, xs, ys []word) {
		for _, op := range operators {
			for _, x := range xs {
				for _, y := range ys {
					points = append(points, point{f, op, x, y})
				}
			}
		}
	}
	cross(feature.In, memberships, byLength[1], lists)
	cross(feature.Any, tree.Comparisons, byLength[1], arrays)
	cross(feature.All, tree.Comparisons, byLength[1], arrays)
	cross(feature.IsNull, []string{"is null", "is not null"}, lists, byLength[0])
	for _, rows := range byLength[1:] {
		cross(feature.Row, tree.Comparisons, rows, rows)
		cross(feature.RowDistinct, distinctions, rows, rows)
		cross(feature.Composite, tree.Comparisons, rows, rows)
		cross(feature.Image, imageOperators, rows, rows)
	}
	cross(feature.Array, tree.Comparisons, arrays, arrays)
	cross(feature.Contains, []string{"@>", "<@", "&&"}, arrays, arrays)
	return points
}

// place writes a point with the two plainest values of d.
func (b *builder) place(p point, d *domain) (*expr, target) {
	b.strict = true
	list := func(kind syntax.Kind, w word, where side) *expr {
		values := make([]*value, len(w))
		for i, letter := range w {
			if at := strings.IndexRune("LH", letter); at >= 0 {
				values[i] = d.plain[at]
			}
		}
		switch {
		case w == "-":
			return b.nullArray(d, where, false)
		case kind == syntax.Array:
			return b.array(d, values, layout{}, where, false)
		}
		e := b.arrange(values, layout{}, func(v *value) *expr { return b.exact(d, v, where) })
		e.Kind = kind
		return e
	}
	var e *expr
	switch p.feature {
	case feature.In:
		e = b.node(syntax.In, "", slices.Concat(list(syntax.Row, p.x, left).Args, list(syntax.Row, p.y, right).Args)...)
	case feature.Any:
		e = b.node(syntax.Any, p.op, list(syntax.Row, p.x, left).Args[0], list(syntax.Array, p.y, right))
	case feature.All:
		e = b.node(syntax.All, p.op, list(syntax.Row, p.x, left).Args[0], list(syntax.Array, p.y, right))
	case feature.IsNull:
		e = b.node(syntax.Is, "null", list(syntax.Row, p.x, left))
	case feature.Row:
		e = b.node(syntax.Op, p.op, list(syntax.Row, p.x, left), list(syntax.Row, p.y, right))
	case feature.RowDistinct:
		e = b.node(syntax.Distinct, "", list(syntax.Row, p.x, left), list(syntax.Row, p.y, right))
	case feature.Composite, feature.Image:
		e = b.node(syntax.Op, p.op, b.cast(list(syntax.Row, p.x, left), tree.Record), b.cast(list(syntax.Row, p.y, right), tree.Record))
	default:
		e = b.node(syntax.Op, p.op, list(syntax.Array, p.x, left), list(syntax.Array, p.y, right))
	}
	return negate(e, isNegated(p.op)), targetOf(p.feature, p.op, d)
}
