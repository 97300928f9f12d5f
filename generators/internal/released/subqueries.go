package released

import (
	"slices"
	"strings"

	"github.com/pgconform/pgconform/impl/syntax"
	"github.com/pgconform/pgconform/internal/sql/feature"
	"github.com/pgconform/pgconform/internal/sql/tree"
	"github.com/pgconform/pgconform/internal/sql/unfold"
)

var (
	subqueryOperators = slices.Concat(tree.Comparisons, []string{"~~", "!~~*", "~", "==="})
	existences        = []string{"exists", "not exists"}
)

var subqueryConstructs = []construct{
	{feature: feature.InSubquery, operators: memberships, build: against(syntax.InSubquery), weight: 4},
	{feature: feature.AnySubquery, operators: subqueryOperators, build: against(syntax.AnySubquery), weight: 1},
	{feature: feature.AllSubquery, operators: subqueryOperators, build: against(syntax.AllSubquery), weight: 1},
	{feature: feature.RowInSubquery, operators: memberships, build: rowAgainst(syntax.InSubquery), weight: 4},
	{feature: feature.RowAnySubquery, operators: tree.Comparisons, build: rowAgainst(syntax.AnySubquery), weight: 1},
	{feature: feature.RowAllSubquery, operators: tree.Comparisons, build: rowAgainst(syntax.AllSubquery), weight: 1},
	{feature: feature.RowSubquery, operators: tree.Comparisons, build: (*builder).rowSubquery, weight: 1},
	{feature: feature.ScalarSubquery, operators: []string{"=", "<", "in", "not in"}, build: (*builder).scalarSubquery, weight: 1},
	{feature: feature.ArraySubquery, operators: []string{"=", "any", "all"}, build: (*builder).arraySubquery, weight: 1},
	{feature: feature.Exists, operators: existences, build: (*builder).exists, weight: 1, definite: true},
	{feature: feature.FilterIn, operators: memberships, build: (*builder).filterIn, weight: 3, definite: true},
	{feature: feature.FilterExists, operators: existences, build: (*builder).filterExists, weight: 1, definite: true},
}

// lookup is operands, and the rows that they are compared with.
type lookup struct {
	operands, others tuple // the others are for a second row of an outer query
	relation
}

// has reports whether an operand or a row has a value of the named type.
func (l lookup) has(typeName string) bool {
	return slices.ContainsFunc(slices.Concat(l.operands, l.others, slices.Concat(l.rows...), slices.Concat(l.decoys...)), func(e *expr) bool {
		t := unfold.TypeOf(e)
		return t != nil && t.Name == typeName
	})
}

// quietly keeps what is drawn from now on from raising an error, or changing with a modifier.
func (b *builder) quietly() { b.safe, b.strict = true, true }

func (b *builder) scalarLookup(op string, d *domain) lookup {
	b.quietly()
	s := b.slotFor(op, d)
	if slices.Contains(tree.Regexes, op) {
		s = b.regexSlot(d)
	}
	l := lookup{operands: tuple{b.subject(s)}, others: tuple{b.exact(s.left, b.nullable(b.near(s.left, s.A)), left)}}
	values := b.items(s, 0)
	if slices.Contains(tree.Regexes, op) {
		values = b.regexItems(s)
	}
	mixed := b.chance(15) && len(values) < feature.LongFrom
	for _, v := range values {
		d := s.right
		if other := pick(b, d.family); mixed && b.allows(other.feature) && meetSafely(d, other, values) {
			d, mixed = other, false
		}
		l.rows = append(l.rows, tuple{b.exact(d, v, right)})
	}
	l.decoys = []tuple{{b.exact(s.right, b.nullable(s.B), right)}}
	return l
}

// meetSafely reports whether values can stand in one column with the types x and y.
func meetSafely(x, y *domain, values []*value) bool {
	return !x.is("time", "interval") && !slices.ContainsFunc(values, func(v *value) bool { return v != nil && y.find(v.Text) == nil })
}

// containerLookup has a composite or an array as the one operand. Their NULLs are equal.
func (b *builder) containerLookup(d *domain) lookup {
	b.quietly()
	var x, y, other *expr
	if b.allows(feature.NamedRow) && b.chance(50) {
		t, slots := b.namedType(d)
		whole := func(slots []slot, where side) *expr { return b.cast(b.quoted(b.row(slots, where, b.rawField)), t) }
		x, y, other = whole(slots, left), whole(slots, right), whole(b.shifted(slots), right)
	} else {
		x, y = b.arrays(d)
		other = b.nullArray(d, right, false)
	}
	rows := []tuple{{y}, {other}}
	return lookup{operands: tuple{x}, others: tuple{x}, relation: relation{rows: rows[:1+b.below(2)], decoys: rows[1:]}}
}

var subqueryLengths = []int{0, 1, 1, 1, 2, 2, 2, 3, 3, 4}

func (b *builder) rowLookup(op string, d *domain, n int) lookup {
	b.quietly()
	slots := b.fields(op, d, max(pick(b, rowLengths), 1+b.below(2)))
	fields := func(slots []slot, where side) tuple { return b.row(slots, where, b.exact).Args }
	l := lookup{operands: fields(slots, left), others: fields(slots, left)}
	for i, own := 0, b.below(max(1, n)); i < n; i++ {
		if i == own {
			l.rows = append(l.rows, fields(slots, right))
		} else {
			l.rows = append(l.rows, fields(b.shifted(slots), right))
		}
	}
	l.decoys = []tuple{fields(b.shifted(slots), right)}
	return l
}

func (b *builder) rowOf(fields tuple) *expr {
	row := b.node(syntax.Row, "", fields...)
	if len(fields) > 1 && b.chance(60) {
		row.Style = syntax.Short
	}
	return row
}

// anywhere builds a predicate as it is, or now and then on the columns of an outer query.
func (b *builder) anywhere(l lookup, build func(xs tuple, key *expr) *expr) *expr {
	if b.allows(feature.ScalarSubquery) && b.allows(feature.FromSubquery) && b.chance(25) {
		return b.overOuter(l.operands, l.others, b.chance(50), build)
	}
	return build(l.operands, nil)
}

func quantify(kind syntax.Kind, op string, x, query *expr) *expr {
	if kind == syntax.InSubquery {
		return negate(tree.New(kind, "", x, query), isNegated(op))
	}
	e := tree.New(kind, op, x, query)
	if isLike(op) {
		e.Style = syntax.Keyword
	}
	return e
}

// against makes the builder of a scalar under IN, ANY or ALL.
func against(kind syntax.Kind) func(b *builder, op string, d *domain) *expr {
	return func(b *builder, op string, d *domain) *expr {
		var l lookup
		if b.chance(10) && (kind == syntax.InSubquery || slices.Contains(tree.Comparisons, op)) {
			l = b.containerLookup(d)
		} else {
			l = b.scalarLookup(op, d)
		}
		build := func(xs tuple, key *expr) *expr { return quantify(kind, op, xs[0], b.query(l.relation, key)) }
		if kind == syntax.InSubquery && b.chance(80) { // its filters are cells of their own
			return build(l.operands, nil)
		}
		if kind == syntax.InSubquery {
			return b.overOuter(l.operands, l.others, false, build)
		}
		return b.anywhere(l, build)
	}
}

// rowAgainst is the same for a row.
func rowAgainst(kind syntax.Kind) func(b *builder, op string, d *domain) *expr {
	return func(b *builder, op string, d *domain) *expr {
		l := b.rowLookup(op, d, pick(b, subqueryLengths))
		return b.anywhere(l, func(xs tuple, key *expr) *expr { return quantify(kind, op, b.rowOf(xs), b.query(l.relation, key)) })
	}
}

func (b *builder) filterIn(op string, d *domain) *expr {
	l := b.scalarLookup("=", d)
	return b.overOuter(l.operands, l.others, true, func(xs tuple, key *expr) *expr {
		return quantify(syntax.InSubquery, op, xs[0], b.query(l.relation, key))
	})
}

// atMostOne picks how many rows a subquery has that may have one. Two are an error, which
// only a subquery outside all others is sure to raise.
func (b *builder) atMostOne() int {
	if !b.safe && b.chance(8) {
		return 2
	}
	return min(1, b.below(5))
}

func (b *builder) rowSubquery(op string, d *domain) *expr {
	l := b.rowLookup(op, d, b.atMostOne())
	build := func(xs tuple, key *expr) *expr {
		return tree.New(syntax.Op, op, b.rowOf(xs), tree.New(syntax.Subquery, "", b.query(l.relation, key)))
	}
	if len(l.rows) > 1 {
		if b.context.HasTable() { // a column in it would make it correlated
			l.rows = l.rows[:1]
		}
		return build(l.operands, nil)
	}
	return b.anywhere(l, build)
}

func (b *builder) scalarSubquery(op string, d *domain) *expr {
	n := b.atMostOne()
	l := b.scalarLookup("=", d)
	for slices.Contains(memberships, op) && l.has("float4") && l.has("numeric") { // their common type can overflow
		l = b.scalarLookup("=", d)
	}
	items := slices.Concat(l.decoys, l.rows[:min(len(l.rows), 3)])
	build := func(xs tuple, key *expr) *expr {
		subquery := tree.New(syntax.Subquery, "", b.query(relation{rows: items[:min(n, len(items))], decoys: l.decoys}, key))
		if !slices.Contains(memberships, op) {
			if b.chance(30) {
				return tree.New(syntax.Op, op, subquery, xs[0])
			}
			return tree.New(syntax.Op, op, xs[0], subquery)
		}
		list := slices.Concat(items[min(1, len(items)-1):]...)
		list = slices.Insert(list, b.below(len(list)+1), subquery)
		return negate(tree.New(syntax.In, "", append(tuple{xs[0]}, list...)...), isNegated(op))
	}
	if n > 1 {
		return build(l.operands, nil)
	}
	return b.anywhere(l, build)
}

func (b *builder) arraySubquery(op string, d *domain) *expr {
	if op != "=" {
		kind, comparison := syntax.Any, pick(b, []string{"=", "=", "<>", "<"})
		if op == "all" {
			kind = syntax.All
		}
		l := b.scalarLookup(comparison, d)
		return b.anywhere(l, func(xs tuple, key *expr) *expr {
			return tree.New(kind, comparison, xs[0], tree.New(syntax.ArraySubquery, "", b.query(l.relation, key)))
		})
	}
	b.quietly()
	s := b.slot(d, d)
	items, shape := b.items(s, 0), layout{}
	r := relation{decoys: []tuple{{b.exact(d, s.A, left)}}}
	if len(items) > 0 && len(items)%2 == 0 && b.allows(feature.Multidim) && b.chance(20) { // arrays as rows are stacked
		shape.width = 2
		r.decoys = nil
		for part := range slices.Chunk(items, shape.width) {
			r.rows = append(r.rows, tuple{b.arrange(part, layout{}, func(v *value) *expr { return b.exact(d, v, left) })})
		}
	} else {
		for _, v := range items {
			r.rows = append(r.rows, tuple{b.exact(d, v, left)})
		}
		if b.chance(50) {
			items = b.similar(d, items)
		}
	}
	return tree.New(syntax.Op, op, tree.New(syntax.ArraySubquery, "", b.query(r, nil)), b.anyArray(d, items, shape, right, false))
}

// existsMatch asks for a row that compares with xs, which is IN without its nulls.
func (b *builder) existsMatch(op string, l lookup, xs tuple) *expr {
	rows := l.rows
	if len(rows) == 0 {
		rows = l.decoys
	}
	names := numbered("k", len(xs))
	x, y, comparison := xs[0], tree.Column(names[0]), pick(b, []string{"=", "=", "=", "<>", "<", ">="})
	if len(xs) > 1 {
		x, y = b.rowOf(xs), b.rowOf(columns(names))
	}
	match := tree.New(syntax.Op, comparison, y, x)
	if b.chance(15) {
		match = negate(tree.New(syntax.Distinct, "", y, x), true)
	}
	list := pick(b, []tuple{{integer(1)}, {integer(1)}, {tree.New(syntax.Star, "")}, {b.raw(nil)}})
	return existence(op, tree.Select(list, b.fromRows(rows, innerAlias, names), match))
}

func existence(op string, query *expr) *expr {
	e := tree.New(syntax.Exists, "", query)
	if strings.HasPrefix(op, "not") {
		return tree.New(syntax.Not, "", e)
	}
	return e
}

func (b *builder) existsLookup(d *domain) lookup {
	if b.chance(25) {
		return b.rowLookup("=", d, pick(b, subqueryLengths))
	}
	return b.scalarLookup("=", d)
}

func (b *builder) exists(op string, d *domain) *expr {
	l := b.existsLookup(d)
	build := func(xs tuple, _ *expr) *expr { return b.existsMatch(op, l, xs) }
	switch n := b.below(10); {
	case n < 3:
		return existence(op, b.query(l.relation, nil))
	case n < 7:
		return build(l.operands, nil)
	}
	return b.overOuter(l.operands, l.others, false, build)
}

func (b *builder) filterExists(op string, d *domain) *expr {
	l := b.existsLookup(d)
	return b.overOuter(l.operands, l.others, true, func(xs tuple, _ *expr) *expr { return b.existsMatch(op, l, xs) })
}

// decideBySubquery is decide for the subqueries, which engines hash, sort or join.
func (b *builder) decideBySubquery(d comparison) (*expr, target) {
	b.quietly()
	op, s := tree.Comparisons[d.op], *d.slot
	if s.A.Risky || s.B.Risky {
		s = b.slot(s.left, s.right)
	}
	row := tuple{b.exact(s.right, s.B, right)}
	x, query := b.exact(s.left, s.A, left), b.query(relation{rows: slices.Repeat([]tuple{row}, 1+b.below(2))}, nil)
	switch {
	case d.op < len(memberships):
		return quantify(syntax.InSubquery, memberships[d.op], x, query), targetOf(feature.InSubquery, memberships[d.op], s.left)
	case b.chance(50):
		return quantify(syntax.AnySubquery, op, x, query), targetOf(feature.AnySubquery, op, s.left)
	}
	return quantify(syntax.AllSubquery, op, x, query), targetOf(feature.AllSubquery, op, s.left)
}
