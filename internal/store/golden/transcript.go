package golden

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/pgconform/pgconform/cases"
	"github.com/pgconform/pgconform/internal/engine/session"
	"github.com/pgconform/pgconform/internal/sql/results"
	"github.com/pgconform/pgconform/internal/sql/script"
)

// turn is the lines that psql echoes up to a query, after which it prints the result.
type turn struct {
	echo       []string
	item, part int // -1 and 0 for the lines after the last query
}

func (s *Script) turns() (turns []turn) {
	done := 0
	add := func(end, item, part int) {
		if n := strings.IndexByte(s.Text[end:], '\n'); n >= 0 {
			end += n
		} else {
			end = len(s.Text)
		}
		echo := slices.DeleteFunc(strings.Split(s.Text[done:end], "\n"), func(line string) bool { return line == "" })
		turns, done = append(turns, turn{echo, item, part}), end
	}
	for i, item := range s.Items {
		for part, end := range item.Ends {
			if end > 0 {
				add(end, i, part)
			}
		}
	}
	add(len(s.Text), -1, 0)
	return turns
}

var cells = map[cases.Outcome]string{cases.True: "t", cases.False: "f", cases.Null: "NULL"}

// Transcript returns what psql -X -a -q prints for s if its cases have these outcomes.
// They are those of [Script.Questions].
func (s *Script) Transcript(outcomes []cases.Outcome) []byte {
	if s.statements != nil {
		var printed []string
		for _, each := range withHeaders(results.Parse(outcomes[0])) {
			printed = append(printed, results.Print(each.Header, each.Result, s.nullText))
		}
		return s.echoWith(printed)
	}
	var b strings.Builder
	for _, t := range s.turns() {
		for _, line := range t.echo {
			b.WriteString(line + "\n")
		}
		if t.item >= 0 {
			b.WriteString(result(s.Items[t.item], outcomes[t.item], t.part))
		}
	}
	return []byte(b.String())
}

func result(item script.Item, outcome cases.Outcome, part int) string {
	if state := outcome.SQLState(); state != "" {
		return "ERROR:  " + state + "\n"
	}
	var values []string
	filter := item.Ends[1] > 0
	for i, row := range outcome.Rows() {
		switch cell, isTruth := cells[row]; {
		case !isTruth:
			return string(outcome) + "\n" // no server prints this, so it matches no expected file
		case !filter:
			values = append(values, cell)
		case row == []cases.Outcome{cases.True, cases.False}[part]:
			values = append(values, fmt.Sprintf("%*d", max(2, len(strconv.Itoa(lastOf(outcome, row)))), i+1))
		}
	}
	if filter {
		return table("id", values)
	}
	return table(item.Alias, values)
}

// lastOf returns the number of the last row with the given outcome.
func lastOf(outcome, row cases.Outcome) (number int) {
	for i, other := range outcome.Rows() {
		if other == row {
			number = i + 1
		}
	}
	return number
}

// table is psql's aligned format for one column.
func table(header string, values []string) string {
	length := utf8.RuneCountInString(header)
	width := length
	for _, value := range values {
		width = max(width, len(value))
	}
	spare := width - length
	text := strings.Repeat(" ", 1+spare/2) + header + strings.Repeat(" ", 1+(spare+1)/2) + "\n" + strings.Repeat("-", width+2) + "\n"
	for _, value := range values {
		text += " " + value + "\n"
	}
	if len(values) == 1 {
		return text + "(1 row)\n\n"
	}
	return text + "(" + strconv.Itoa(len(values)) + " rows)\n\n"
}

// reader goes through a transcript, past blank lines and trailing blanks.
type reader struct {
	path  string
	lines []string
	at    int
}

func (r *reader) next() string {
	for ; r.at < len(r.lines); r.at++ {
		if line := strings.TrimSpace(r.lines[r.at]); line != "" {
			r.at++
			return line
		}
	}
	return ""
}

func (r *reader) fault(cause string) error {
	return &script.Error{File: r.path, Line: max(1, r.at), Cause: cause + "; restore the file, or record it again with pgconform replay --update"}
}

// Outcomes reads the content of an .out file, which must echo s line for line.
func (s *Script) Outcomes(path string, data []byte) ([]cases.Outcome, error) {
	text, err := script.Decode(path, data)
	if err != nil {
		return nil, err
	}
	r := reader{path: path, lines: strings.Split(text, "\n")}
	outcomes := make([]cases.Outcome, len(s.Items))
	for _, t := range s.turns() {
		for _, line := range t.echo {
			line = strings.TrimSpace(line)
			if line != "" && r.next() != line {
				return nil, r.fault(fmt.Sprintf("the line %.60q of %s is not echoed here", line, s.Path))
			}
		}
		if t.item >= 0 && !r.result(s.Items[t.item], t.part, &outcomes[t.item]) {
			return nil, r.fault("this is not a result of the query before it")
		}
	}
	if r.next() != "" {
		return nil, r.fault("this line is not in " + s.Path)
	}
	return outcomes, nil
}

func (r *reader) result(item script.Item, part int, outcome *cases.Outcome) bool {
	header := r.next()
	if code, failed := strings.CutPrefix(header, "ERROR:"); failed {
		before := *outcome
		*outcome = cases.Error(session.State(strings.TrimSpace(code)))
		return *outcome != cases.Error("") && (part == 0 || before == *outcome)
	}
	if rule := r.next(); rule == "" || strings.Trim(rule, "-") != "" || outcome.SQLState() != "" {
		return false
	}
	var values []string
	line := r.next()
	for ; line != "" && line[0] != '('; line = r.next() {
		values = append(values, line)
	}
	if !strings.HasSuffix(table("", values), line+"\n\n") || len(line) < len("(1 row)") {
		return false
	}
	if item.Ends[1] > 0 {
		return header == "id" && markRows(outcome, len(item.Rows), values, []cases.Outcome{cases.True, cases.False}[part])
	}
	rows := make([]cases.Outcome, len(values))
	for truth, cell := range cells {
		for i, value := range values {
			if value == cell {
				rows[i] = truth
			}
		}
	}
	*outcome = cases.Join(rows...)
	return header == item.Alias && !slices.Contains(rows, "") && len(rows) == max(1, len(item.Rows))
}

func markRows(outcome *cases.Outcome, count int, ids []string, passed cases.Outcome) bool {
	rows := slices.Repeat([]cases.Outcome{cases.Null}, count)
	if *outcome != "" {
		rows = outcome.Rows()
	}
	for _, text := range ids {
		id, _ := strconv.Atoi(text)
		if id < 1 || id > count || rows[id-1] != cases.Null {
			return false
		}
		rows[id-1] = passed
	}
	*outcome = cases.Join(rows...)
	return true
}
