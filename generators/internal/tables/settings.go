package tables

import (
	"slices"
	"strings"

	"github.com/pgconform/pgconform/internal/sql/layout"
	"github.com/pgconform/pgconform/internal/sql/query"
)

// ways each leave the planner one way to scan, or to join. A layout is worth nothing unless
// the planner takes it.
var ways = map[weight][]string{
	indexScan:   {"enable_seqscan = off", "enable_bitmapscan = off"},
	bitmapScan:  {"enable_seqscan = off", "enable_indexscan = off"},
	indexesOnly: {"enable_seqscan = off"},
	loopJoin:    {"enable_hashjoin = off", "enable_mergejoin = off"},
	hashJoin:    {"enable_mergejoin = off", "enable_nestloop = off"},
	mergeJoin:   {"enable_hashjoin = off", "enable_nestloop = off"},
	rereadJoin:  {"enable_hashjoin = off", "enable_nestloop = off", "enable_material = off", "enable_sort = off"},
}

const noWorkers = "max_parallel_workers_per_gather = 0"

var (
	// freeWorkers makes a parallel plan the cheapest, however small the table.
	freeWorkers = []string{"parallel_setup_cost = 0", "parallel_tuple_cost = 0", "min_parallel_table_scan_size = 0", "min_parallel_index_scan_size = 0"}
	otherLimits = []string{"work_mem = 64", "join_collapse_limit = 1", "from_collapse_limit = 1", "random_page_cost = 0"}
)

// UsualSwitches are those of the planner of PostgreSQL 18, each as it is not by default.
var UsualSwitches = append(each(strings.Fields(`async_append bitmapscan distinct_reordering gathermerge group_by_reordering hashagg hashjoin
	incremental_sort indexonlyscan indexscan material memoize mergejoin nestloop parallel_append parallel_hash partition_pruning
	presorted_aggregate self_join_elimination seqscan sort tidscan`), func(name string) string { return "enable_" + name + " = off" }),
	"enable_partitionwise_aggregate = on", "enable_partitionwise_join = on")

func (b *block) hasPart(test func(*table) bool) bool { return slices.ContainsFunc(b.tables, test) }

func (b *block) drawSettings() []string {
	settings := slices.Clone(ways[b.choose(anyJoin, loopJoin, hashJoin, mergeJoin, rereadJoin)])
	switch {
	case len(b.Probed.Takes) > 0 && !b.now(besideOwn): // whichever way of scanning the user's index has
		settings = append(settings, ways[indexesOnly]...)
	case b.hasPart(func(t *table) bool { return slices.ContainsFunc(t.parts, layout.IsIndex) }) || b.Own != nil:
		settings = append(settings, ways[b.choose(anyScan, indexScan, bitmapScan, indexesOnly)]...)
	}
	if b.hasPart(func(t *table) bool { return t.has(layout.Check) }) {
		settings = append(settings, "constraint_exclusion = on")
	}
	for _, setting := range b.Switches {
		if b.now(map[bool]weight{false: switchedOff, true: switchedOn}[strings.HasSuffix(setting, " on")]) {
			settings = append(settings, setting)
		}
	}
	if b.now(otherLimit) {
		settings = append(settings, pick(b, otherLimits))
	}
	slices.Sort(settings)
	return slices.Clip(slices.Compact(settings))
}

// settingsFor adds to the settings of several cases what only one of them is about.
func (b *block) settingsFor(root *query.Node, settings []string) []string {
	switch few := b.startsFewWorkers(root); {
	case b.now(parallel) && few:
		settings = slices.Concat(settings, freeWorkers)
	case !few && b.hasPart((*table).hasChildren): // the planner offers workers for a child of whatever size
		settings = append(slices.Clip(settings), noWorkers)
	}
	if b.params > 0 && b.now(genericPlan) {
		settings = append(slices.Clip(settings), query.GenericPlan)
	}
	if b.hasPart(func(t *table) bool { return t.has(layout.RowSecurity) }) {
		script := (&query.Case{Tables: b.shared, Root: root}).Spell(query.AsWritten)
		if !script.Writes && script.Names == nil { // the reader may do neither
			settings = append(slices.Clip(settings), layout.Reader)
		}
	}
	return settings
}

func (t *table) hasChildren() bool {
	return t.has(layout.Inheritance) || slices.ContainsFunc(t.parts, layout.IsPartitioning)
}

// startsFewWorkers reports whether a parallel plan for a query is sure to be quick. Workers
// are started again each time that a scan is, which takes milliseconds.
func (b *block) startsFewWorkers(root *query.Node) bool {
	scans, rows := root.Find(query.Scan), 1
	for _, scan := range scans {
		rows *= 1 + len(b.tables[layout.Place(scan.Text)].rows)
	}
	return len(scans) == 1 && root.Find(query.Derived) == nil || rows <= 50
}
