package query

import (
	"slices"
	"strconv"
	"strings"

	"github.com/pgconform/pgconform/internal/node"
	"github.com/pgconform/pgconform/internal/sql/layout"
)

const (
	// Sorted is a filter in order: a From with a scan, a Where, and then its keys. Its Text is a LIMIT, or "".
	Sorted = "sorted"
	// Key sorts by Args[0]. Its Text is "" or Descending, and Not puts NULLs first.
	Key = "key"
)

// Descending is the text of such a key.
const Descending = "desc"

// NewSorted makes a filter in order. A limit of 0 is none.
func NewSorted(scan, where *Node, keys []*Node, limit int) *Node {
	sorted := node.New(Sorted, "", append([]*Node{clause(From, scan), clause(Where, where)}, keys...)...)
	if limit > 0 {
		sorted.Text = strconv.Itoa(limit)
	}
	return sorted
}

// NewKey makes a key.
func NewKey(by *Node, descending, nullsFirst bool) *Node {
	return &Node{Kind: Key, Text: map[bool]string{true: Descending}[descending], Not: nullsFirst, Args: []*Node{by}}
}

// Reversed returns a key that sorts the other way round.
func Reversed(key *Node) *Node { return NewKey(key.Args[0], key.Text == "", !key.Not) }

func init() {
	kinds[Sorted] = kind{args: 3, list: true, need: "order", text: spellSorted, simpler: func(_ *Case, n *Node) []*Node {
		offers := []*Node{n.WithText("")}
		if n.Args[2].Text == Descending {
			offers = append(offers, n.With(slices.Concat(n.Args[:2], each(n.Args[2:], Reversed))...))
		}
		return offers
	}}
	// A key says where NULLs go, since that default is no part of what is tested.
	kinds[Key] = kind{args: 1, text: func(s *speller, n *Node) string {
		text := strings.TrimSpace(s.sql(n.Args[0]) + " " + strings.ToUpper(n.Text))
		switch {
		case n.Args[0].Kind == Column && layout.IsID(n.Args[0].Text):
			return text
		case n.Not:
			return text + " NULLS FIRST"
		}
		return text + " NULLS LAST"
	}}
}

// ShowsKeys reports whether a sorted filter shows its keys, which it does if they are integer
// columns: an index can then give the whole order. Other types print differently from engine
// to engine, so with those it shows the numbers of the rows, and sorts by them last.
func ShowsKeys(sorted *Node) bool {
	return !slices.ContainsFunc(sorted.Args[2:], func(key *Node) bool {
		return key.Args[0].Kind != Column || !layout.IsInteger(key.Args[0].Type)
	})
}

func shownBy(sorted *Node) []*Node {
	if ShowsKeys(sorted) {
		return each(sorted.Args[2:], func(key *Node) *Node { return key.Args[0] })
	}
	return []*Node{ID(inside(sorted, From))}
}

func spellSorted(s *speller, n *Node) string {
	keys := n.Args[2:]
	if !ShowsKeys(n) {
		keys = append(slices.Clip(keys), keys[0].With(ID(inside(n, From))))
	}
	text := "SELECT " + s.list(shownBy(n)) + " " + s.sql(n.Args[0]) + " " + s.sql(n.Args[1]) + " ORDER BY " + s.list(keys)
	if n.Text != "" {
		text += " LIMIT " + n.Text
	}
	return text
}
