package script

import (
	"fmt"
	"os"
	"strings"
	"unicode"

	"github.com/pgconform/pgconform/cases"
	"github.com/pgconform/pgconform/internal/sql/layout"
	sqlstatement "github.com/pgconform/pgconform/internal/sql/statement"
	"github.com/pgconform/pgconform/internal/text/scan"
)

var layoutHeadings = map[string]string{"after create": layout.AfterCreate, "after load": layout.AfterLoad}

// ReadLayout reads a user's statements about the shared table. Each stands below the line
// "-- after create" or "-- after load". The path may be empty, for none.
func ReadLayout(path string) (parts []cases.Part, err error) {
	if path == "" {
		return nil, nil
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	text, err := Decode(path, data)
	if err != nil {
		return nil, err
	}
	kind, done := "", 0
	err = bySemicolon(text, func(s *statement) error {
		kind, err = kindAfter(path, text, done, s.first.Pos, kind)
		if err != nil {
			return err
		}
		statement := text[s.first.Pos:s.last[0].End]
		cause := layoutFault(s, statement, kind)
		if cause != "" {
			return &Error{File: path, Line: 1 + strings.Count(text[:s.first.Pos], "\n"), Cause: cause}
		}
		if line, ok := scan.OneLine(statement); ok {
			statement = line
		}
		parts, done = append(parts, cases.Part{Kind: kind, Values: []string{statement}}), s.end
		return nil
	})
	if err == nil {
		_, err = kindAfter(path, text, done, len(text), kind)
	}
	if err == nil && parts == nil {
		err = &Error{File: path, Line: 1, Cause: "the layout holds no statement"}
	}
	return parts, err
}

// kindAfter reads the comments between two offsets, and returns the kind that is then in force.
func kindAfter(path, text string, from, to int, kind string) (string, error) {
	for line := range strings.Lines(text[from:to]) {
		comment := strings.ToLower(strings.TrimSpace(line))
		words := strings.FieldsFunc(comment, func(r rune) bool { return !unicode.IsLetter(r) })
		heading, isHeading := layoutHeadings[strings.Join(words, " ")]
		if isHeading {
			kind = heading
		} else if resemblesHeading(words) {
			cause := fmt.Sprintf(`%q looks like a heading; write "-- after create" or "-- after load", or reword the comment`, strings.TrimSpace(line))
			return "", &Error{File: path, Line: 1 + strings.Count(text[:from], "\n"), Cause: cause}
		}
		from += len(line)
	}
	return kind, nil
}

// resemblesHeading takes a comment that starts as a heading would, or has one of its two words.
func resemblesHeading(words []string) bool {
	if len(words) == 0 {
		return false
	}
	if strings.HasPrefix(words[0], "after") || words[0] == "before" {
		return len(words) <= 4 || strings.HasPrefix(words[1], "load") || strings.HasPrefix(words[1], "creat")
	}
	last := words[len(words)-1]
	return len(words) <= 2 && (strings.HasSuffix(last, "load") || strings.HasSuffix(last, "create") || strings.HasPrefix(words[0], "af"))
}

func layoutFault(s *statement, text, kind string) string {
	switch {
	case s.open != nil:
		return s.open.Text
	case s.first.Is(`\`):
		return "a layout cannot use psql's commands"
	case sqlstatement.ControlsTransaction(text):
		return "a layout cannot begin or end a transaction"
	case kind == "":
		return `put the line "-- after create" or "-- after load" above this statement, to say when it runs`
	}
	return ""
}
