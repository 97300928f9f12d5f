package results

import (
	"encoding/csv"
	"strings"

	"github.com/pgconform/pgconform/cases"
)

const errorLine = "ERROR:  "

// Print returns what psql prints for a result, in its format csv. A statement without a
// header prints nothing unless it fails.
func Print(header []string, r Result, nullText string) string {
	if r.Error != "" {
		return errorLine + r.Error.SQLState() + "\n"
	}
	if len(header) == 0 {
		return ""
	}
	var b strings.Builder
	printRow(&b, header)
	for _, row := range r.Rows {
		texts := make([]string, len(row))
		for i, cell := range row {
			texts[i] = cell.Text
			if cell.Null {
				texts[i] = nullText
			}
		}
		printRow(&b, texts)
	}
	return b.String()
}

// printRow quotes by psql's rule, which is not that of package csv.
func printRow(b *strings.Builder, texts []string) {
	for i, text := range texts {
		if i > 0 {
			b.WriteByte(',')
		}
		if strings.ContainsAny(text, ",\"\r\n") || text == `\.` {
			text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
		}
		b.WriteString(text)
	}
	b.WriteByte('\n')
}

// ReadPrinted undoes Print, given the lines.
func ReadPrinted(lines []string, nullText string) (header []string, r Result, ok bool) {
	if len(lines) == 0 {
		return nil, Result{}, true
	}
	state, failed := strings.CutPrefix(lines[0], errorLine)
	if failed {
		state = strings.TrimSpace(state)
		return nil, Result{Error: cases.Error(state)}, len(state) == 5 && strings.TrimSpace(strings.Join(lines[1:], "")) == ""
	}
	for record := ""; len(lines) > 0; lines = lines[1:] {
		record += lines[0]
		if strings.Count(record, `"`)%2 == 1 && len(lines) > 1 {
			record += "\n"
			continue
		}
		texts := []string{""}
		if record != "" {
			var err error
			texts, err = csv.NewReader(strings.NewReader(record)).Read()
			if err != nil {
				return nil, r, false
			}
		}
		record = ""
		if header == nil {
			header = texts
			continue
		}
		if len(texts) != len(header) {
			return nil, r, false
		}
		r.Rows = append(r.Rows, Cells(texts, nullText))
	}
	return header, r, true
}

// Cells makes a row of texts, of which nullText is NULL unless it is empty.
func Cells(texts []string, nullText string) []Cell {
	row := make([]Cell, len(texts))
	for i, text := range texts {
		row[i].Null = text == nullText && text != ""
		if !row[i].Null {
			row[i].Text = text
		}
	}
	return row
}
