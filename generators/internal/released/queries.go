package released

import (
	"slices"
	"strconv"

	"github.com/pgconform/pgconform/impl/syntax"
	"github.com/pgconform/pgconform/internal/sql/feature"
	"github.com/pgconform/pgconform/internal/sql/tree"
)

// This file spells a list of rows as a query. Nothing in a query may raise an error, as
// it hangs on the plan which of its parts are computed.

// The aliases of the table in a subquery, and of the one that it may be correlated with.
const innerAlias, outerAlias = "s", "o"

// tuple is a row of a query.
type tuple = []*expr

// relation is what a query is to give. It has a decoy if it has no rows.
type relation struct {
	rows   []tuple
	decoys []tuple // rows that a WHERE may drop
}

func integer(n int) *expr { return tree.New(syntax.Number, strconv.Itoa(n)) }

func equals(x, y *expr) *expr { return tree.New(syntax.Op, "=", x, y) }

func numbered(prefix string, n int) (names []string) {
	for i := range n {
		names = append(names, prefix+strconv.Itoa(i+1))
	}
	return names
}

func columns(names []string) (list tuple) {
	for _, name := range names {
		list = append(list, tree.Column(name))
	}
	return list
}

// query spells r. If key is not nil, the query is correlated: it takes the rows if key is
// 1, and the decoys if it is 2.
func (b *builder) query(r relation, key *expr) *expr {
	nested := b.allows(feature.FromSubquery)
	switch {
	case key != nil:
		return b.filtered(r, key)
	case len(r.rows) == 0 && (!nested || b.allows(feature.WhereAlone) && b.chance(50)):
		return tree.Select(r.decoys[0], nil, equals(integer(1), integer(0)))
	case len(r.rows) == 0, nested && b.chance(15):
		return b.filtered(r, integer(1))
	case nested && (b.chance(25) || len(r.rows) > 1 && !b.allows(feature.ValuesQuery) && b.chance(60)):
		names := numbered("k", len(r.rows[0]))
		if b.allows(feature.SelectStar) && b.chance(30) {
			return tree.Select(tuple{tree.New(syntax.Star, "")}, b.fromRows(r.rows, innerAlias, names), nil)
		}
		return tree.Select(columns(names), b.fromRows(r.rows, innerAlias, names), nil)
	}
	return b.listing(r.rows, b.allows(feature.ValuesQuery))
}

// filtered gives each row a tag, and selects those whose tag equals key.
func (b *builder) filtered(r relation, key *expr) *expr {
	var tagged []tuple
	for _, row := range r.rows {
		tagged = append(tagged, append(slices.Clip(row), integer(1)))
	}
	for _, row := range r.decoys {
		tagged = slices.Insert(tagged, b.below(len(tagged)+1), append(slices.Clip(row), integer(2)))
	}
	names := numbered("k", len(tagged[0])-1)
	return tree.Select(columns(names), b.fromRows(tagged, innerAlias, append(names, "tag")), equals(tree.Column("tag"), key))
}

// fromRows makes a FROM that provides rows under the given names.
func (b *builder) fromRows(rows []tuple, alias string, names []string) *expr {
	if b.allows(feature.ColumnAliases) && b.chance(70) {
		return tree.From(b.listing(rows, b.allows(feature.FromValues)), alias, names...)
	}
	first := slices.Clone(rows[0])
	for i, name := range names {
		first[i] = tree.New(syntax.Alias, name, first[i])
	}
	return tree.From(b.listing(append([]tuple{first}, rows[1:]...), false), alias)
}

// listing writes rows as VALUES, if it may, or as a SELECT for each.
func (b *builder) listing(rows []tuple, values bool) *expr {
	if values && (len(rows) >= feature.LongFrom || b.chance(40) || len(rows) > 1 && !b.allows(feature.UnionAll)) {
		return tree.Values(b.loosened(rows)...)
	}
	if len(rows) == 1 {
		return tree.Select(rows[0], nil, nil)
	}
	union := tree.New(syntax.UnionAll, "")
	for _, row := range b.loosened(rows) {
		union.Args = append(union.Args, tree.Select(row, nil, nil))
	}
	if last := len(rows) - 1; values && b.chance(10) {
		union.Args[last] = tree.Values(rows[last])
	}
	return union
}

// loosened leaves some literals below the first row to take their type from it.
func (b *builder) loosened(rows []tuple) []tuple {
	rows = slices.Clone(rows)
	for i := 1; i < len(rows); i++ {
		rows[i] = slices.Clone(rows[i])
		for j, item := range rows[i] {
			if item.Kind != syntax.Cast {
				continue
			}
			first := tree.Unaliased(rows[0][j])
			literal := item.Args[0]
			if literal.Kind == syntax.Null && b.chance(50) || literal.Kind == syntax.String && first.Type == item.Type && b.chance(10) {
				rows[i][j] = literal
			}
		}
	}
	return rows
}

// overOuter builds a predicate on operands that are the columns of an outer query, whose
// first row holds xs. The key that build gets is 1 in that row and 2 in the other, if there
// is one. With filter the predicate stands in a WHERE, where engines make a join of it.
func (b *builder) overOuter(xs, others tuple, filter bool, build func(xs tuple, key *expr) *expr) *expr {
	names, id := numbered("x", len(xs)), tree.Column("n")
	rows := []tuple{append(slices.Clip(xs), integer(1))}
	if b.chance(50) {
		rows = slices.Insert(rows, b.below(2), append(slices.Clip(others), integer(2)))
	}
	from := b.fromRows(rows, outerAlias, append(names, id.Text))
	var key, where *expr
	if b.allows(feature.Correlated) && (!filter || b.chance(35)) {
		key = tree.Column(id.Text, outerAlias)
	}
	predicate := build(columns(names), key)
	if len(rows) > 1 {
		where = equals(id, integer(1))
	}
	if !filter {
		return tree.New(syntax.Subquery, "", tree.Select(tuple{predicate}, from, where))
	}
	if where != nil && b.allows(feature.InAsValue) && b.chance(50) {
		return tree.New(syntax.InSubquery, "", integer(1), tree.Select(tuple{id}, from, predicate))
	}
	if where != nil {
		predicate = tree.New(syntax.And, "", where, predicate)
	}
	return negate(tree.New(syntax.Is, "null", tree.New(syntax.Subquery, "", tree.Select(tuple{id}, from, predicate))), true)
}
