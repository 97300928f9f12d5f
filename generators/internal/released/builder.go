package released

import (
	"math/rand"
	"strconv"

	"github.com/pgconform/pgconform/cases"
	"github.com/pgconform/pgconform/impl/syntax"
	"github.com/pgconform/pgconform/internal/slab"
	"github.com/pgconform/pgconform/internal/sql/feature"
)

type expr = syntax.Expr

// builder draws the tree of one case. Its nodes last until the next reset.
type builder struct {
	*selection
	rng   *rand.Rand
	nodes slab.Slab[expr]
	lists slab.Slab[*expr]

	context   cases.Context
	rows      int  // of the table
	nulls     int  // the percentage of operands that are NULL
	variables int  // so far
	strict    bool // no untyped literals, and no modifiers that change a value
	image     bool // the stored bytes will be compared
	safe      bool // nothing that can fail while rows are being filtered
}

func (b *builder) reset(context cases.Context) {
	b.nodes.Reset()
	b.lists.Reset()
	b.context, b.rows, b.variables, b.strict, b.image = context, 1, 0, false, false
	b.safe = context == cases.Where || context == cases.Index
	b.nulls = pick(b, nullRates)
	if context.HasTable() {
		b.rows = 2 + b.below(4)
	}
}

var nullRates = []int{0, 15, 25, 35, 35, 50}

func (b *builder) below(n int) int          { return int(b.rng.Uint64() >> 32 * uint64(n) >> 32) }
func (b *builder) chance(percent int) bool  { return b.below(100) < percent }
func pick[T any](b *builder, choices []T) T { return choices[b.below(len(choices))] }

func (b *builder) node(kind syntax.Kind, text string, args ...*expr) *expr {
	e := b.nodes.New()
	*e = expr{}
	e.Kind, e.Text = kind, text
	if len(args) > 0 {
		e.Args = b.lists.Copy(args)
	}
	return e
}

// list makes a node whose n arguments are yet to be set.
func (b *builder) list(kind syntax.Kind, n int) *expr {
	e := b.node(kind, "")
	e.Args = b.lists.Make(n)
	return e
}

func (b *builder) cast(x *expr, t *syntax.Type) *expr {
	e := b.node(syntax.Cast, "", x)
	e.Type = t
	return e
}

func negate(e *expr, negated bool) *expr {
	e.Negated = negated
	return e
}

// slot is the two sides of one comparison between scalars.
type slot struct {
	left, right *domain
	pair
}

// side is the left or right side of a comparison.
type side bool

const left, right side = false, true

func (s slot) at(where side) (*domain, *value) {
	if where == left {
		return s.left, s.A
	}
	return s.right, s.B
}

// partner picks the type that d is compared with.
func (b *builder) partner(d *domain) *domain {
	if other := pick(b, d.family); b.chance(40) && b.allows(other.feature) {
		b.strict = b.strict || other != d && d.is("time", "interval") // each would misread the other's literals
		return other
	}
	return d
}

// companion picks the type of another field.
func (b *builder) companion(d *domain) *domain {
	switch n := b.below(10); {
	case n < 4 && !d.is("json"):
		return d
	case n < 8:
		return b.comparable[b.below(min(2, len(b.comparable)))]
	}
	return pick(b, b.comparable)
}

// slot picks values that barely differ, are extreme, equal, plain, or unrelated.
func (b *builder) slot(l, r *domain) slot {
	switch n := b.below(20); {
	case n < 5:
		return b.from(l, r, l.pairs[r])
	case n < 10:
		return b.from(l, r, l.extremes[r])
	case n < 14:
		return b.tie(l, r)
	case n < 19:
		return slot{l, r, pair{A: pick(b, l.plain), B: pick(b, r.plain)}}
	}
	return slot{l, r, pair{A: b.any(l.values), B: b.any(r.values)}}
}

func (b *builder) tie(l, r *domain) slot {
	if b.chance(40) && len(l.twins[r]) > 0 {
		return b.from(l, r, l.twins[r])
	}
	if b.chance(70) {
		v := pick(b, l.plain)
		return slot{l, r, pair{A: v, B: v}}
	}
	return b.from(l, r, l.ties[r])
}

func (b *builder) from(l, r *domain, pairs []pair) slot {
	for {
		if p := pick(b, pairs); !b.safe || !p.A.Risky && !p.B.Risky {
			return slot{l, r, p}
		}
	}
}

func (b *builder) any(values []*value) *value {
	for {
		if v := pick(b, values); !b.safe || !v.Risky {
			return v
		}
	}
}

// near picks a value of d that is equal or close to v.
func (b *builder) near(d *domain, v *value) *value {
	if close := d.near[v]; len(close) > 1 && b.chance(80) {
		return b.any(close)
	}
	return pick(b, d.plain)
}

func (b *builder) nullable(v *value) *value {
	if b.chance(b.nulls) {
		return nil
	}
	return v
}

// raw is v as an untyped literal.
func (b *builder) raw(v *value) *expr {
	if v == nil {
		return b.node(syntax.Null, "")
	}
	return b.node(syntax.String, v.Text)
}

// exact is an operand whose type is d.
func (b *builder) exact(d *domain, v *value, where side) *expr {
	t := d.scalar
	if b.varies(where) {
		return b.variable(t, b.raw(v), func() *expr { return b.raw(b.nullable(b.near(d, v))) })
	}
	if d.modified != nil && !b.strict && b.chance(10) {
		t = pick(b, d.modified)
	}
	switch {
	case v == nil || v.Bare == "" || !d.number && (d.name != "bool" || v.Bare != "bool"):
		return b.cast(b.raw(v), t)
	case v.Bare == t.Name && t == d.scalar && b.chance(90):
		return b.bare(v)
	case v.Text[0] != '-' && b.chance(70):
		return b.cast(b.bare(v), t)
	}
	return b.cast(b.raw(v), t)
}

func (b *builder) bare(v *value) *expr {
	if v.Bare == "bool" {
		return b.node(syntax.Bool, v.Text)
	}
	return b.node(syntax.Number, v.Text)
}

// loose is like exact, but at times leaves the type to be inferred.
func (b *builder) loose(d *domain, v *value, where side) *expr {
	switch {
	case b.strict || b.context == cases.Index && where == left:
	case v == nil && b.chance(40), b.chance(8):
		return b.untyped(b.raw(v))
	case v != nil && v.Bare != "" && d.number && where == right && b.chance(25):
		return b.bare(v) // as people write a number, whatever it meets
	case d.family[0].name == "text" && b.chance(3):
		return b.node(syntax.Collate, "C", b.exact(d, v, where))
	}
	return b.exact(d, v, where)
}

// untyped leaves a literal as it is, or makes it a parameter without a cast.
func (b *builder) untyped(literal *expr) *expr {
	if b.context == cases.Param && b.chance(70) {
		return b.newVariable(syntax.Param, literal)
	}
	return literal
}

// varies decides whether the next operand is a variable. An index serves columns
// that are compared with constants.
func (b *builder) varies(where side) bool {
	switch {
	case b.context == cases.Const || b.variables >= 6:
		return false
	case b.context == cases.Index:
		return where == left
	case where == left && b.context != cases.Param:
		return b.chance(80)
	}
	return b.chance(35)
}

// variable is a parameter with the value first, or a column that has it in some row
// and values from other in the rest.
func (b *builder) variable(t *syntax.Type, first *expr, other func() *expr) *expr {
	if b.context == cases.Param {
		return b.cast(b.newVariable(syntax.Param, first), t)
	}
	values := []*expr{first}
	for len(values) < b.rows {
		values = append(values, other())
	}
	column := b.newVariable(syntax.Column, values...)
	column.Type = t
	if t.Name == "bpchar" && b.chance(50) {
		column.Type = &syntax.Type{Name: t.Name, Array: t.Array, Mods: []int{feature.PaddedLength}}
	}
	return column
}

func (b *builder) newVariable(kind syntax.Kind, values ...*expr) *expr {
	b.variables++
	return b.node(kind, strconv.Itoa(b.variables), values...)
}
