// Package results writes the rows of any query as an outcome, and compares two such
// outcomes by what SQL promises: the values, and their order as far as it is fixed.
//
// An outcome looks like this:
//
//	result: 1|t; {2|NULL; 3|"a b"} / no row / changed:2 / error:22012
//
// A slash stands between the results of a script's queries. Rows in braces may come in
// any order, and in place of rows in angle brackets may come any others.
package results

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pgconform/pgconform/cases"
	"github.com/pgconform/pgconform/internal/sql/contexts"
)

// Cell is a value. One that is Null with the text Blank is either NULL or an empty
// string, from an engine that prints both alike.
type Cell = contexts.Cell

// Blank is the text of a cell that may be NULL or empty.
const Blank = "blank"

// Result is the rows or the error of one statement.
type Result struct {
	Error cases.Outcome
	Rows  [][]Cell
	Ties  []Tie  // in the order of the rows
	Count string // of the rows that a statement without a result has changed, if the engine tells

	Types    []string // of the columns, if they are known
	NullText string   // as in a [Form]
}

// Ignoring returns r with one value in place of all those of some columns.
func (r Result) Ignoring(columns []int) Result {
	if len(columns) == 0 {
		return r
	}
	r.Rows = slices.Clone(r.Rows)
	for i, row := range r.Rows {
		r.Rows[i] = slices.Clone(row)
		for j := range row {
			if slices.Contains(columns, j) {
				r.Rows[i][j] = Cell{Text: "ignored"}
			}
		}
	}
	return r
}

// Tie is a stretch of rows, from the index From up to To, whose order is not fixed.
type Tie struct {
	From, To int
	Open     bool // nor is it fixed which rows they are, as when LIMIT cuts through them
}

// Unordered returns the ties of a result whose rows may come in any order.
func Unordered(rows int) []Tie {
	if rows < 2 {
		return nil
	}
	return []Tie{{To: rows}}
}

const (
	prefix  = "result: "
	noRow   = "no row"
	null    = "NULL"
	counted = "changed:"
)

// Holds reports whether an outcome was made by Outcome, and is no mere error.
func Holds(outcome cases.Outcome) bool { return strings.HasPrefix(string(outcome), prefix) }

// Outcome writes the results of a script's checked statements.
func Outcome(list ...Result) cases.Outcome {
	if len(list) == 1 && list[0].Error != "" {
		return list[0].Error
	}
	texts := make([]string, len(list))
	for i, r := range list {
		texts[i] = r.String()
	}
	return cases.Outcome(prefix + strings.Join(texts, " / "))
}

var (
	bareCell = regexp.MustCompile(`^[\w.+-]+$`)
	token    = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|no row|error:\w+|changed:\d+|[\w.+-]+|[;/{}<>]`)
)

func (r Result) String() string {
	switch {
	case r.Error != "":
		return string(r.Error)
	case r.Count != "":
		return counted + r.Count
	case len(r.Rows) == 0:
		return noRow
	}
	rows := make([]string, len(r.Rows))
	for i, row := range r.Rows {
		rows[i] = rowText(row)
	}
	for _, tie := range r.Ties {
		brackets := "{}"
		if tie.Open {
			brackets = "<>"
		}
		rows[tie.From] = brackets[:1] + rows[tie.From]
		rows[tie.To-1] += brackets[1:]
	}
	return strings.Join(rows, "; ")
}

func rowText(row []Cell) string {
	if len(row) == 0 {
		return `""`
	}
	cells := make([]string, len(row))
	for i, cell := range row {
		switch {
		case cell.Null && cell.Text == Blank:
			cells[i] = Blank
		case cell.Null:
			cells[i] = null
		case cell.Text != null && cell.Text != Blank && bareCell.MatchString(cell.Text):
			cells[i] = cell.Text
		default:
			cells[i] = strconv.Quote(cell.Text)
		}
	}
	return strings.Join(cells, "|")
}

// Parse undoes Outcome.
func Parse(outcome cases.Outcome) []Result {
	text, ok := strings.CutPrefix(string(outcome), prefix)
	if !ok {
		return []Result{{Error: outcome}}
	}
	list, tieFrom, rowEnded := []Result{{}}, 0, true
	for _, word := range token.FindAllString(text, -1) {
		r := &list[len(list)-1]
		switch {
		case word == "/":
			list, rowEnded = append(list, Result{}), true
		case word == ";":
			rowEnded = true
		case word == "{" || word == "<":
			tieFrom = len(r.Rows)
		case word == "}" || word == ">":
			if tieFrom < len(r.Rows) {
				r.Ties = append(r.Ties, Tie{From: tieFrom, To: len(r.Rows), Open: word == ">"})
			}
		case word == noRow:
		case strings.HasPrefix(word, "error:"):
			r.Error = cases.Outcome(word)
		case strings.HasPrefix(word, counted):
			r.Count = word[len(counted):]
		case rowEnded:
			r.Rows, rowEnded = append(r.Rows, []Cell{parseCell(word)}), false
		default:
			r.Rows[len(r.Rows)-1] = append(r.Rows[len(r.Rows)-1], parseCell(word))
		}
	}
	return list
}

func parseCell(word string) Cell {
	switch {
	case word == null:
		return Cell{Null: true}
	case word == Blank:
		return Cell{Null: true, Text: Blank}
	case word[0] == '"':
		word, _ = strconv.Unquote(word)
	}
	return Cell{Text: word}
}

// Ties finds the ties of a query from its rows with the ties broken in two opposite ways.
// A stretch of them ends where both have given the same rows. If they never do again,
// LIMIT or OFFSET has cut through a tie.
func Ties(ascending, descending [][]Cell) (ties []Tie) {
	n := min(len(ascending), len(descending))
	surplus, from := map[string]int{}, 0
	count := func(key string, by int) {
		surplus[key] += by
		if surplus[key] == 0 {
			delete(surplus, key)
		}
	}
	for i := range n {
		count(rowText(ascending[i]), 1)
		count(rowText(descending[i]), -1)
		if len(surplus) > 0 {
			continue
		}
		if i > from {
			ties = append(ties, Tie{From: from, To: i + 1})
		}
		from = i + 1
	}
	if from < n {
		ties = append(ties, Tie{From: from, To: n, Open: true})
	}
	return ties
}
