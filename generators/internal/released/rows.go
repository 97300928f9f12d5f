package released

import (
	"slices"

	"github.com/pgconform/pgconform/cases"
	"github.com/pgconform/pgconform/impl/syntax"
	"github.com/pgconform/pgconform/internal/sql/feature"
	"github.com/pgconform/pgconform/internal/sql/tree"
)

var rowLengths = []int{1, 2, 2, 2, 2, 3, 3, 3, 4}

// draw makes n slots, one of them of type d. Those before it mostly tie, so that it
// gets to decide.
func (b *builder) draw(d *domain, n int, types func(focus bool) (l, r *domain)) []slot {
	slots, focus := make([]slot, n), b.below(n)
	if d.is("json") {
		focus = n - 1
	}
	for i := range slots {
		switch l, r := types(i == focus); {
		case i != focus && b.chance(60) || i < focus && b.chance(70):
			slots[i] = b.tie(l, r)
		case b.image && len(l.twins[r]) > 0 && b.chance(40): // where value and image part
			slots[i] = b.from(l, r, l.twins[r])
		default:
			slots[i] = b.slot(l, r)
		}
		if b.chance(b.nulls * 9 / 10) {
			slots[i].pair = pick(b, []pair{{}, {A: slots[i].A}, {B: slots[i].B}})
		}
	}
	return slots
}

// fields are for row constructors, whose pairs may mix types.
func (b *builder) fields(op string, d *domain, n int) []slot {
	return b.draw(d, n, func(focus bool) (l, r *domain) {
		l = d
		if !focus && op[0] != '~' {
			l = b.companion(d)
		}
		return l, b.partner(l)
	})
}

// sameTyped are for composite values, whose pairs may not.
func (b *builder) sameTyped(d *domain, n int) []slot {
	return b.draw(d, n, func(focus bool) (l, r *domain) {
		l = d
		if !focus {
			l = b.companion(d)
		}
		return l, l
	})
}

// shifted returns slots with some other values on the right.
func (b *builder) shifted(slots []slot) []slot {
	slots = slices.Clone(slots)
	for i, s := range slots {
		if b.chance(60) {
			slots[i].B = b.nullable(b.near(s.right, s.A))
		}
	}
	return slots
}

func (b *builder) row(slots []slot, where side, operand func(*domain, *value, side) *expr) *expr {
	e := b.list(syntax.Row, len(slots))
	for i, s := range slots {
		d, v := s.at(where)
		e.Args[i] = operand(d, v, where)
	}
	if len(slots) > 1 && b.chance(30) {
		e.Style = syntax.Short
	}
	return e
}

func (b *builder) rowComparison(op string, d *domain) *expr {
	if isLike(op) { // which only a row of one field can take
		e := b.compare(op, d)
		return b.node(syntax.Op, op, b.node(syntax.Row, "", e.Args[0]), b.node(syntax.Row, "", e.Args[1]))
	}
	slots := b.fields(op, d, pick(b, rowLengths))
	if b.chance(1) {
		slots = nil
	}
	return b.node(syntax.Op, op, b.row(slots, left, b.loose), b.row(slots, right, b.loose))
}

func (b *builder) rowDistinct(op string, d *domain) *expr {
	e := b.rowComparison("=", d)
	e.Kind, e.Text, e.Negated = syntax.Distinct, "", isNegated(op)
	return e
}

func (b *builder) rowIn(op string, d *domain) *expr {
	slots, n := b.fields("=", d, pick(b, rowLengths)), 1+b.below(3)
	if b.chance(2) {
		n = feature.LongFrom + b.below(4)
	}
	e := b.list(syntax.In, 1+n)
	e.Args[0] = b.row(slots, left, b.loose)
	for i, own := 1, 1+b.below(n); i <= n; i++ {
		if i == own {
			e.Args[i] = b.row(slots, right, b.loose)
		} else {
			e.Args[i] = b.row(b.shifted(slots), right, b.loose)
		}
	}
	return negate(e, isNegated(op))
}

// nullAmongRows has a bare NULL in the list, which makes that one comparison one of composites.
func (b *builder) nullAmongRows(op string, d *domain) *expr {
	e := b.rowIn(op, d)
	e.Args = slices.Insert(slices.Clone(e.Args), 1+b.below(len(e.Args)), b.raw(nil))
	return e
}

// namedType picks a named composite with a field of type d, and values for it.
func (b *builder) namedType(d *domain) (*syntax.Type, []slot) {
	t, types := d.pair, [2]*domain{d, d}
	for _, row := range mixedRows {
		if slices.Contains(row.types[:], d.name) && (b.chance(40) || d.is("json")) && (row.name != "jp" || d.is("json") || !b.safe && b.chance(10)) {
			t, types = &syntax.Type{Name: row.name}, [2]*domain{domainByName[row.types[0]], domainByName[row.types[1]]}
		}
	}
	at := 0
	return t, b.draw(d, 2, func(bool) (l, r *domain) {
		at++
		return types[at-1], types[at-1]
	})
}

func (b *builder) rawField(_ *domain, v *value, _ side) *expr { return b.raw(v) }

// named writes a value of the named composite t in one of its forms.
func (b *builder) named(t *syntax.Type, slots []slot, where side) *expr {
	text := b.quoted(b.row(slots, where, b.rawField))
	if b.chance(8) {
		text = b.raw(nil)
	}
	switch {
	case b.varies(where):
		return b.variable(t, text, func() *expr { return b.quoted(b.row(b.shifted(slots), right, b.rawField)) })
	case text.Kind == syntax.Null || b.chance(60):
		return b.cast(text, t)
	case b.strict || b.chance(50):
		return b.cast(b.row(slots, where, b.exact), t)
	}
	return b.cast(b.row(slots, where, b.rawField), t)
}

// anonymous draws two rows for comparison as composites. Now and then their types or
// lengths differ, which is an error only if the comparison gets that far.
func (b *builder) anonymous(op string, d *domain) (x, y *expr) {
	n := pick(b, rowLengths)
	if d.is("json") {
		n = max(n, 2)
	}
	slots := b.sameTyped(d, n)
	x, y = b.row(slots, left, b.exact), b.row(slots, right, b.exact)
	switch last := len(slots) - 1; {
	case b.chance(12) && !d.is("enum", "json"):
		x.Args[last], y.Args[last] = b.arrays(d)
		if y.Args[last].Kind != syntax.Cast && y.Args[last].Kind != syntax.Array && y.Args[last].Kind != syntax.Column {
			y.Args[last] = b.cast(y.Args[last], d.array)
		}
	case b.chance(8) && !d.is("enum", "json") && b.allows(feature.NamedRow):
		inner := []slot{b.tie(d, d), b.slot(d, d)}
		x.Args[last], y.Args[last] = b.named(d.pair, inner, left), b.named(d.pair, inner, right)
	case b.safe || !b.chance(12):
	case b.chance(40):
		y.Args = b.lists.Copy(append(slices.Clone(y.Args), b.exact(d, d.plain[0], right)))
	case b.chance(70) || tree.IsImage(op):
		other := pick(b, b.comparable)
		y.Args[last] = b.exact(other, b.nullable(other.plain[0]), right)
	default:
		x.Args[last], y.Args[last] = b.raw(d.plain[0]), b.raw(d.plain[0])
	}
	return x, y
}

// composites draws two composite values, in any form that is not two bare constructors.
func (b *builder) composites(op string, d *domain) (x, y *expr) {
	b.image = tree.IsImage(op)
	if b.allows(feature.NamedRow) && (b.chance(40) || b.context == cases.Index) {
		t, slots := b.namedType(d)
		if b.chance(15) {
			return b.named(t, slots, left), b.row(slots, right, b.exact)
		}
		return b.named(t, slots, left), b.named(t, slots, right)
	}
	x, y = b.anonymous(op, d)
	switch n := b.below(10); {
	case n < 2 && !tree.IsImage(op):
		return b.node(syntax.Array, "", x), b.node(syntax.Array, "", y)
	case n < 3:
		return b.node(syntax.Row, "", x), b.node(syntax.Row, "", y)
	case n < 5 && !tree.IsImage(op):
		other := b.companion(d)
		tail := b.draw(other, 1, func(bool) (l, r *domain) { return other, other })[0]
		return b.node(syntax.Row, "", x, b.exact(other, tail.A, left)), b.node(syntax.Row, "", y, b.exact(other, tail.B, right))
	case n < 6:
		return x, b.cast(y, tree.Record)
	}
	return b.cast(x, tree.Record), b.cast(y, tree.Record)
}

func (b *builder) composite(op string, d *domain) *expr {
	x, y := b.composites(op, d)
	switch {
	case op != "=" && op != "<>" || b.context == cases.Index:
	case b.chance(12):
		return negate(b.node(syntax.Distinct, "", x, y), op == "=")
	case b.chance(12):
		return negate(b.node(syntax.In, "", x, y), op == "<>")
	}
	return b.node(syntax.Op, op, x, y)
}

// compositeAny looks for a row in an array of rows.
func (b *builder) compositeAny(op string, d *domain) *expr {
	var x *expr
	array := b.list(syntax.Array, 1+b.below(3))
	if b.allows(feature.NamedRow) && b.chance(35) {
		t, slots := b.namedType(d)
		x = b.named(t, slots, left)
		quoted := b.chance(40)
		for i := range array.Args {
			array.Args[i] = b.named(t, slots, right)
			if quoted {
				array.Args[i] = b.row(slots, right, b.rawField)
			}
			slots = b.shifted(slots)
		}
		if quoted {
			array = b.cast(b.quoted(array), &syntax.Type{Name: t.Name, Array: true})
		}
	} else if len(array.Args) == 1 {
		x, array.Args[0] = b.anonymous(op, d)
	} else {
		slots := b.sameTyped(d, pick(b, rowLengths))
		x = b.row(slots, left, b.exact)
		for i := range array.Args {
			array.Args[i], slots = b.row(slots, right, b.exact), b.shifted(slots)
			if i > 0 && b.chance(b.nulls) {
				array.Args[i] = b.raw(nil)
			}
		}
	}
	return b.node(pick(b, quantifiers), op, x, array)
}
