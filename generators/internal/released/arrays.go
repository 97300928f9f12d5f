package released

import (
	"slices"

	"github.com/pgconform/pgconform/cases"
	"github.com/pgconform/pgconform/impl/syntax"
	"github.com/pgconform/pgconform/internal/sql/feature"
	"github.com/pgconform/pgconform/internal/sql/literal"
)

// longLengths lie just past the points at which engines switch to a hash set or a sort.
var longLengths = []int{feature.LongFrom, 11, 11, 17, 21, 33, 33, 41, 65, 101, 129, 257}

// items draws a list for s.A to be looked up in. It holds s.B, unless it is empty or
// NULL has taken its place.
func (b *builder) items(s slot, least int) []*value {
	if b.chance(6) {
		return b.longItems(s)
	}
	items := make([]*value, max(least, pick(b, []int{0, 1, 1, 2, 2, 2, 3, 3, 4, 4})))
	for i := range items {
		items[i] = s.B
		if i > 0 && b.chance(70) {
			items[i] = b.near(s.right, s.A)
		}
		items[i] = b.nullable(items[i])
	}
	b.rng.Shuffle(len(items), func(i, j int) { items[i], items[j] = items[j], items[i] })
	return items
}

func (b *builder) longItems(s slot) []*value {
	items := make([]*value, pick(b, longLengths))
	if !s.right.family[0].is("int4", "text") {
		items = items[:min(len(items), 33)]
	}
	for i := range items {
		items[i] = s.right.nth(i)
		if items[i].Rank == s.A.Rank || items[i].Risky {
			items[i] = s.B
		}
	}
	items[pick(b, []int{0, len(items) - 1, b.below(len(items))})] = s.B
	if b.chance(50) {
		items[b.below(len(items))] = nil
	}
	return items
}

// layout is how the elements of an array are arranged.
type layout struct {
	width int    // of the inner lists; 0 for one dimension
	lower string // bound; "" for 1
}

func (b *builder) layout(n int) (l layout) {
	if n > 0 && b.chance(12) && b.allows(feature.Multidim) {
		l.width = pick(b, []int{1, n, 2 - n%2})
	}
	if n > 0 && b.chance(8) && b.allows(feature.Bounds) {
		l.lower = pick(b, []string{"0", "2", "-1"})
	}
	return l
}

func (b *builder) arrange(items []*value, l layout, item func(*value) *expr) *expr {
	if l.width == 0 {
		array := b.list(syntax.Array, len(items))
		for i, v := range items {
			array.Args[i] = item(v)
		}
		array.Text = l.lower
		return array
	}
	array := b.list(syntax.Array, len(items)/l.width)
	for i := range array.Args {
		array.Args[i] = b.arrange(items[i*l.width:][:l.width], layout{lower: l.lower}, item)
	}
	return array
}

func (b *builder) quoted(constructor *expr) *expr {
	return b.node(syntax.String, literal.Text(constructor))
}

// array writes an array of type d in one of its forms. If inferred is set, the type
// may be left to the other operand.
func (b *builder) array(d *domain, items []*value, l layout, where side, inferred bool) *expr {
	text := func() *expr { return b.quoted(b.arrange(items, l, b.raw)) }
	switch literals := b.allows(feature.ArrayLiteral); {
	case literals && inferred && !b.strict && b.chance(12):
		return b.untyped(text())
	case literals && b.varies(where):
		return b.variable(d.array, text(), func() *expr { return b.otherArray(d, items) })
	case literals && (l.lower != "" || b.chance(40)) || !b.allows(feature.Constructor):
		return b.cast(text(), d.array)
	case b.image && l.width > 0 && slices.Contains(items, nil):
		return b.cast(text(), d.array) // as a constructor, the server's own answer would vary from call to call
	}
	l.lower = ""
	if len(items) == 0 || b.chance(15) {
		return b.cast(b.arrange(items, l, func(v *value) *expr {
			if b.strict || b.chance(50) {
				return b.exact(d, v, where)
			}
			return b.raw(v)
		}), d.array)
	}
	typed := false // one element gives the others their type
	return b.arrange(items, l, func(v *value) *expr {
		typed = !typed || l.width > 0
		if typed || b.strict {
			return b.exact(d, v, where)
		}
		return b.loose(d, v, where)
	})
}

// otherArray is a literal for another row of the table.
func (b *builder) otherArray(d *domain, items []*value) *expr {
	if b.chance(15) {
		return b.raw(nil)
	}
	return b.quoted(b.arrange(b.similar(d, items), layout{}, b.raw))
}

// similar returns items with at most one change.
func (b *builder) similar(d *domain, items []*value) []*value {
	items = slices.Clone(items)
	switch at := b.below(len(items) + 1); b.below(8) {
	case 0:
		return items[:at]
	case 1:
		return slices.Insert(items, at, b.nullable(pick(b, d.plain)))
	case 2:
		slices.Reverse(items)
	case 3, 4, 5:
		if at < len(items) {
			items[at] = b.nullable(b.near(d, items[at]))
		}
	}
	return items
}

// nullArray is NULL in the place of an array.
func (b *builder) nullArray(d *domain, where side, inferred bool) *expr {
	switch {
	case b.varies(where) && b.allows(feature.ArrayLiteral):
		return b.variable(d.array, b.raw(nil), func() *expr { return b.otherArray(d, d.plain[:1]) })
	case inferred && !b.strict && b.chance(20):
		return b.untyped(b.raw(nil))
	}
	return b.cast(b.raw(nil), d.array)
}

func (b *builder) anyArray(d *domain, items []*value, l layout, where side, inferred bool) *expr {
	if b.chance(7) {
		return b.nullArray(d, where, inferred)
	}
	return b.array(d, items, l, where, inferred)
}

// arrays draws two arrays of type d that differ little.
func (b *builder) arrays(d *domain) (x, y *expr) {
	s := b.slot(d, d)
	ys := b.items(s, 0)
	xs := b.similar(d, ys)
	if at := slices.Index(xs, s.B); at >= 0 {
		xs[at] = s.A
	}
	lx, ly := b.layout(len(xs)), b.layout(len(ys))
	if len(xs) == len(ys) && b.chance(70) {
		ly = lx
	}
	if b.chance(15) { // the same items in another arrangement
		xs, lx = ys, ly
		for tries := 0; lx == ly && tries < 20; tries++ {
			lx = b.layout(len(xs))
		}
	}
	return b.anyArray(d, xs, lx, left, false), b.anyArray(d, ys, ly, right, true)
}

func (b *builder) arrayComparison(op string, d *domain) *expr {
	x, y := b.arrays(d)
	if op == "=" && b.chance(10) {
		return b.node(syntax.In, "", x, y, b.anyArray(d, d.plain[:1], layout{}, right, false))
	}
	if (op == "=" || op == "<>") && b.chance(10) && b.context != cases.Index {
		return negate(b.node(syntax.Distinct, "", x, y), op == "=")
	}
	return b.node(syntax.Op, op, x, y)
}

// concat joins an array with an array or an element, and looks at the result.
func (b *builder) concat(_ string, d *domain) *expr {
	s := b.slot(d, d)
	items := b.items(s, 1)
	cut, flat := b.below(len(items)), layout{}
	if !b.safe {
		flat = b.layout(cut)
	}
	joined := b.node(syntax.Op, "||", b.anyArray(d, items[:cut], flat, left, false), nil)
	if b.chance(50) {
		items = items[:cut+1]
		joined.Args[1] = b.exact(d, items[cut], right)
	} else {
		joined.Args[1] = b.anyArray(d, items[cut:], layout{}, right, false)
	}
	if b.chance(25) {
		slices.Reverse(joined.Args)
	}
	if b.chance(50) {
		return b.node(pick(b, quantifiers), "=", b.exact(d, b.nullable(s.A), left), joined)
	}
	return b.node(syntax.Op, pick(b, []string{"=", "=", "<", "@>"}), joined, b.anyArray(d, b.similar(d, items), layout{}, right, false))
}
