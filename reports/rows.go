package reports

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/pgconform/pgconform/cases"
	"github.com/pgconform/pgconform/harness"
	"github.com/pgconform/pgconform/internal/sql/contexts"
	"github.com/pgconform/pgconform/internal/sql/results"
	"github.com/pgconform/pgconform/internal/text/plain"
)

// side is what the oracle or the target has answered, as a table.
type side struct {
	Rows  []row
	Total int    // of rows; Rows may have fewer
	Other string // an answer that is no rows, such as an error
}

type row struct {
	Cells   []string
	Differs bool
}

// mostRows is how many rows of each side are shown.
const mostRows = 20

// sides returns the first result of a finding in which the two answers differ.
func sides(f harness.Finding) (expected, got side) {
	oracle, target := cmp.Or(f.OracleRows, f.Oracle), cmp.Or(f.TargetRows, f.Target)
	want, have := tables(f, oracle), tables(f, target)
	at := 0
	for at < min(len(want), len(have))-1 && sameResult(f, oracle, target, at) {
		at++
	}
	expected, got = want[len(want)-1], have[len(have)-1]
	if len(want) == len(have) {
		expected, got = want[at], have[at]
	}
	if expected.Other == "" && got.Other == "" {
		markDifferences(expected.Rows, got.Rows, f.Plan == nil && f.Script == nil)
	}
	return expected.shortened(), got.shortened()
}

func sameResult(f harness.Finding, oracle, target cases.Outcome, at int) bool {
	if f.Plan != nil {
		return contexts.Results(oracle)[at] == contexts.Results(target)[at]
	}
	verdict, _, _ := results.Compare(results.Parse(oracle)[at:at+1], results.Parse(target)[at:at+1])
	return verdict != results.Different
}

// tables has one side for each result within an outcome, and at least one.
func tables(f harness.Finding, outcome cases.Outcome) (list []side) {
	switch {
	case f.Plan != nil && contexts.Results(outcome) != nil:
		for _, rows := range contexts.Results(outcome) {
			list = append(list, tableOf(rows.Cells()))
		}
	case results.Holds(outcome):
		for _, result := range results.Parse(outcome) {
			list = append(list, scriptTable(result))
		}
	case f.Plan == nil && outcome.SQLState() == "" && strings.Contains(string(outcome), ","):
		var cells [][]string
		for _, truth := range outcome.Rows() {
			cells = append(cells, []string{string(truth)})
		}
		list = append(list, tableOf(cells))
	}
	if list == nil {
		return []side{{Other: cmp.Or(string(outcome), "no answer")}}
	}
	return list
}

func scriptTable(result results.Result) side {
	if result.Error != "" || result.Count != "" {
		return side{Other: result.String()}
	}
	cells := make([][]string, len(result.Rows))
	for i, values := range result.Rows {
		for _, value := range values {
			if value.Null {
				value.Text = "NULL"
			}
			cells[i] = append(cells[i], value.Text)
		}
	}
	return tableOf(cells)
}

func tableOf(cells [][]string) side {
	s := side{Total: len(cells)}
	for _, values := range cells {
		s.Rows = append(s.Rows, row{Cells: values})
	}
	return s
}

// markDifferences marks the rows that the other side lacks. If there are none, or only
// places count, it marks those that stand in another place.
func markDifferences(a, b []row, byPlace bool) {
	if !byPlace {
		missing, extra := markLacking(a, b), markLacking(b, a)
		if missing || extra {
			return
		}
	}
	for i := range min(len(a), len(b)) {
		differs := !slices.Equal(a[i].Cells, b[i].Cells)
		a[i].Differs, b[i].Differs = differs, differs
	}
}

func markLacking(rows, others []row) (marked bool) {
	counts := map[string]int{}
	for _, r := range others {
		counts[strings.Join(r.Cells, "\x00")]++
	}
	for i, r := range rows {
		key := strings.Join(r.Cells, "\x00")
		counts[key]--
		rows[i].Differs = counts[key] < 0
		marked = marked || rows[i].Differs
	}
	return marked
}

// shortened keeps of a long result the first rows that differ, or else just the first.
func (s side) shortened() side {
	if len(s.Rows) > mostRows && slices.ContainsFunc(s.Rows, func(r row) bool { return r.Differs }) {
		s.Rows = slices.DeleteFunc(s.Rows, func(r row) bool { return !r.Differs })
	}
	s.Rows = s.Rows[:min(len(s.Rows), mostRows)]
	return s
}

// Size says how many rows there are, and which are shown.
func (s side) Size() string {
	text := plain.Count(int64(s.Total), "row")
	switch {
	case len(s.Rows) == s.Total:
		return text
	case s.Rows[0].Differs:
		return fmt.Sprintf("%s; shown: %d that the other side lacks or has elsewhere", text, len(s.Rows))
	}
	return fmt.Sprintf("%s; shown: the first %d", text, len(s.Rows))
}

func (s side) String() string {
	if s.Other != "" {
		return s.Other
	}
	var b strings.Builder
	for _, r := range s.Rows {
		b.WriteString(strings.Join(r.Cells, " | ") + "\n")
	}
	return b.String() + "(" + s.Size() + ")"
}
