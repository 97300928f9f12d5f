package statement

import (
	"strconv"
	"strings"

	"github.com/pgconform/pgconform/internal/text/scan"
)

// The SQL of a COPY … FROM stdin holds its data, as a script does.
const endOfData = "\n\\."

// WithData joins a COPY … FROM stdin and its lines.
func WithData(sql string, lines []string) string {
	return strings.Join(append([]string{sql + ";"}, lines...), "\n") + endOfData
}

// CutData undoes WithData. Each line of the data ends with a line break.
func CutData(sql string) (head, data string, found bool) {
	if !strings.HasSuffix(sql, endOfData) || !strings.EqualFold(sql[:min(len(sql), 4)], "copy") {
		return sql, "", false
	}
	scanner := scan.Scanner{Src: sql}
	for t := scanner.Next(); t.Kind != scan.EOF; t = scanner.Next() {
		if t.Is(";") && t.End <= len(sql)-len(endOfData) {
			return sql[:t.Pos], sql[t.End+1 : len(sql)-len(endOfData)+1], true
		}
	}
	return sql, "", false
}

// Terminated returns a statement as it stands in a script.
func Terminated(sql string) string {
	if _, _, found := CutData(sql); found {
		return sql
	}
	return sql + ";"
}

// WithoutCopy writes a COPY in the plain text format as an INSERT, for what cannot carry
// its data: a child process, the implementation, a golden file. It leaves any other statement alone.
func WithoutCopy(sql string) string {
	head, data, found := CutData(sql)
	if !found {
		return sql
	}
	s := Of(head)
	if !s.At(len(s.Tokens)-2, "from", "stdin") {
		return sql
	}
	table := s.Part(1, len(s.Tokens)-2).String()
	if data == "" {
		name, _, _ := strings.Cut(table, "(")
		return "DELETE FROM " + name + " WHERE false"
	}
	var rows []string
	for line := range strings.Lines(data) {
		values := strings.Split(strings.TrimSuffix(line, "\n"), "\t")
		for i, value := range values {
			values[i] = "NULL"
			if value != `\N` {
				values[i] = scan.Quote(unescapeCopy(value))
			}
		}
		rows = append(rows, "("+strings.Join(values, ", ")+")")
	}
	return "INSERT INTO " + table + " VALUES " + strings.Join(rows, ", ")
}

func unescapeCopy(value string) string {
	var b strings.Builder
	for {
		before, rest, found := strings.Cut(value, `\`)
		b.WriteString(before)
		if !found || rest == "" {
			return b.String()
		}
		r, _, tail, err := strconv.UnquoteChar(`\`+rest, 0)
		if err != nil || strings.Contains("auU", rest[:1]) { // which stand for themselves
			r, tail = rune(rest[0]), rest[1:]
		}
		b.WriteByte(byte(r))
		value = tail
	}
}
