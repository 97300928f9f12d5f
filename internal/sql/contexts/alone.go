package contexts

import (
	"slices"
	"strconv"
	"strings"

	"github.com/pgconform/pgconform/cases"
)

// These contexts take cases that stand alone: with no table, or with a small one of their own.
var (
	constant = Context{
		Name:  cases.Const,
		Probe: cases.Case{Expr: "1 = 1", Context: cases.Const},
		steps: func(c *cases.Case) Steps { return Steps{Queries: []string{Select(c.Expr)}} },
		read:  func(_ *cases.Case, replies []Reply) Reading { return readTruths(replies, 1) },
	}
	column = Context{
		Name:  cases.Column,
		Probe: probe(cases.Column, "c1 = 1", nil),
		steps: func(c *cases.Case) Steps { return overOwnTable(c, Select(c.Expr)+" FROM "+Table+" ORDER BY id") },
		read:  func(c *cases.Case, replies []Reply) Reading { return readTruths(replies, len(c.Rows)) },
		frame: frame.truths, HasColumn: true,
	}
	where = Context{Name: cases.Where, Probe: probe(cases.Where, "c1 = 1", nil), steps: filterSteps, read: readFilters, frame: frame.filter}
	index = Context{Name: cases.Index, Probe: probe(cases.Index, "c1 = 1", nil), steps: indexSteps, read: readFilters, frame: frame.filter}
)

// Select asks for one expression.
func Select(expr string) string { return "SELECT " + expr + " AS result" }

// filterSteps also ask for the negation, which tells false from null.
func filterSteps(c *cases.Case) Steps {
	filter := func(expr string) string { return "SELECT id FROM " + Table + " WHERE " + expr + " ORDER BY id" }
	return overOwnTable(c, filter(c.Expr), filter("NOT ("+c.Expr+")"))
}

// ForceIndex is advice: an engine that does not know the setting may refuse it.
const ForceIndex = "SET enable_seqscan = off"

// indexSteps add a B-tree on all the columns.
func indexSteps(c *cases.Case) Steps {
	var names []string
	for _, column := range c.Columns {
		names = append(names, column.Name)
	}
	s := filterSteps(c)
	s.Before = append(s.Before, "CREATE INDEX "+Index+" ON "+Table+" ("+strings.Join(names, ", ")+")", ForceIndex)
	s.After = append([]string{"RESET enable_seqscan", "DROP INDEX " + Index}, s.After...)
	return s
}

// readFilters gives each row true if it passes the filter, false if it passes the
// negation, and else null.
func readFilters(c *cases.Case, replies []Reply) Reading {
	rows := slices.Repeat([]cases.Outcome{cases.Null}, len(c.Rows))
	for i, passed := range []cases.Outcome{cases.True, cases.False} {
		for _, row := range replies[i].Rows {
			id := 0
			if len(row) == 1 {
				id, _ = strconv.Atoi(strings.TrimSpace(row[0].Text))
			}
			switch {
			case id < 1 || id > len(rows):
				return malformed(replies[i])
			case rows[id-1] == cases.Null:
				rows[id-1] = passed
			case rows[id-1] == passed || rows[id-1] == Repeated:
				rows[id-1] = Repeated
			default:
				rows[id-1] = Both
			}
		}
	}
	return Reading{Outcome: cases.Join(rows...)}
}
