package slt

import (
	"regexp"
	"slices"
	"strings"

	"github.com/pgconform/pgconform/internal/sql/results"
	"github.com/pgconform/pgconform/internal/sql/statement"
	"github.com/pgconform/pgconform/internal/store/golden"
	"github.com/pgconform/pgconform/internal/text/scan"
)

// script writes a golden file that is a script. A record cannot be allowed to fail, so advice
// is only for a runner that calls itself postgres. An error would end a transaction, so
// there is one only around a cursor, and what the script has made is dropped.
func (w *writer) script(file golden.File) {
	var undo []string
	for _, s := range file.Statements {
		parsed := statement.Of(s.SQL)
		s.SQL, _ = scan.OneLine(s.SQL)
		condition := ""
		if s.Advice {
			condition = "onlyif postgres\n"
		}
		switch {
		case s.Advice && s.Error != "":
			continue
		case s.Error != "":
			w.WriteString("\n# SQLSTATE " + s.Error.SQLState() + "\nstatement error\n" + s.SQL + "\n")
			continue
		case parsed.Is("declare") && !file.NeedsDatabase && !slices.Contains(undo, record("", "ROLLBACK")):
			w.statements([]string{"BEGIN"})
			undo = append(undo, record("", "ROLLBACK"))
		}
		if s.Header == nil || s.Advice || s.Ignored != nil || slices.ContainsFunc(s.Ties, func(t results.Tie) bool { return t.Open }) {
			w.WriteString(record(condition, s.SQL))
		} else {
			w.query(s)
		}
		text := parsed.Undo()
		rolledBack := slices.Contains(undo, record("", "ROLLBACK")) && !parsed.Is("prepare")
		if text != "" && !rolledBack {
			undo = append(undo, record(condition, dropIfExists.ReplaceAllString(text, "$0 IF EXISTS")))
		}
	}
	for _, text := range slices.Backward(undo) {
		w.WriteString(text)
	}
}

// dropIfExists is for a script that drops its own objects.
var dropIfExists = regexp.MustCompile(`^DROP (MATERIALIZED VIEW|OPERATOR FAMILY|[A-Z]+)`)

func record(condition, sql string) string { return "\n" + condition + "statement ok\n" + sql + "\n" }

// query writes cells as PostgreSQL prints them, since a column has no type in the file.
func (w *writer) query(s golden.Statement) {
	var rows []string
	for _, row := range s.Rows {
		var cells []string
		for _, cell := range row {
			text := strings.Join(strings.Fields(cell.Text), " ")
			switch {
			case cell.Null:
				text = "NULL"
			case text == "":
				text = "(empty)"
			}
			cells = append(cells, text)
		}
		rows = append(rows, strings.Join(cells, " ")+"\n")
	}
	mode := ""
	if len(s.Ties) > 0 {
		mode = " rowsort"
		slices.Sort(rows)
	}
	w.WriteString("\nquery " + strings.Repeat("T", len(s.Header)) + mode + "\n" + s.SQL + "\n----\n" + strings.Join(rows, ""))
}
