package layout

import (
	"slices"
	"strings"

	"github.com/pgconform/pgconform/cases"
)

// The B-trees, and what modifies them.
const (
	BTree           = "btree"
	PartialIndex    = "partial-index"    // Values holds the condition
	IncludeIndex    = "include-index"    // Values holds the columns that it stores beside its keys
	IndexOrder      = "index-order"      // no part of its own: a key that is DESC or NULLS FIRST
	ExpressionIndex = "expression-index" // no part of its own: a key in parentheses
	SmallPages      = "small-pages"      // a few dozen rows fill several pages
	NoDeduplication = "no-deduplication" // so do like rows, which would else share an entry
	IndexFirst      = "index-first"      // the rows go into indexes that exist already
)

var btrees = []*Kind{
	{Name: BTree, Least: 10, Need: "B-tree", Index: true, Probe: []cases.Part{On(BTree, "c1")}, spell: btree, simpler: withFewerKeys},
	{
		Name: IndexOrder, Least: 10, Probe: []cases.Part{{Kind: BTree, Keys: []cases.Key{{Column: "c1", Descending: true}}}},
		implied: hasKey(func(key cases.Key) bool { return key.Descending || key.NullsFirst }),
	},
	{Name: PartialIndex, Least: 10, Need: "partial index", Index: true, Probe: []cases.Part{With(On(PartialIndex, "c1"), "c1 > 0")}, spell: btree, simpler: toward(BTree)},
	{Name: IncludeIndex, Least: 11, Need: "B-tree", Index: true, Probe: []cases.Part{With(On(IncludeIndex, "c1"), "id")}, spell: btree, simpler: toward(BTree)},
	{
		Name: ExpressionIndex, Least: 10, Probe: []cases.Part{On(BTree, "(c1 + 1)")},
		implied: hasKey(func(key cases.Key) bool { return strings.HasPrefix(key.Column, "(") }),
	},
	{Name: SmallPages, Least: 10, Probe: []cases.Part{On(BTree, "c1"), On(SmallPages)}},
	{Name: NoDeduplication, Least: 13, Probe: []cases.Part{On(BTree, "c1"), On(NoDeduplication)}},
	{Name: IndexFirst, Least: 10, Probe: []cases.Part{On(BTree, "c1"), On(IndexFirst)}},
}

func hasKey(test func(cases.Key) bool) func([]cases.Part) bool {
	return func(parts []cases.Part) bool {
		return slices.ContainsFunc(parts, func(p cases.Part) bool { return slices.ContainsFunc(p.Keys, test) })
	}
}

func btree(d *definition, p cases.Part) {
	text := "(" + keys(p.Keys) + ")"
	if p.Kind == IncludeIndex {
		text += " INCLUDE (" + strings.Join(p.Values, ", ") + ")"
	}
	text += d.pageOptions(Has(d.table.Layout, NoDeduplication))
	if p.Kind == PartialIndex {
		text += " WHERE " + strings.Join(p.Values, " AND ")
	}
	d.addIndex(text)
}

func (d *definition) pageOptions(keepDuplicates bool) string {
	var options []string
	if Has(d.table.Layout, SmallPages) {
		options = append(options, "fillfactor = 10")
	}
	if keepDuplicates {
		options = append(options, "deduplicate_items = off")
	}
	if options == nil {
		return ""
	}
	return " WITH (" + strings.Join(options, ", ") + ")"
}
