// Package golden reads and writes golden files: pairs of sql/NAME.sql and
// expected/NAME.out, as pg_regress runs them. The format is described in docs/formats.md.
package golden

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/pgconform/pgconform/cases"
	"github.com/pgconform/pgconform/internal/sql/results"
	"github.com/pgconform/pgconform/internal/sql/script"
)

// Format is the newest version that this release reads. It writes the oldest that can hold a case.
const Format = 3

const formatLine = "-- pgconform case, format "

var preamble = []string{script.Verbosity, script.NullText}

// Script is the .sql half of a pair.
type Script struct {
	Path  string // for messages
	Text  string
	Items []script.Item // from format 2 on, just one

	// NeedsDatabase says that its statements commit, and remove nothing.
	NeedsDatabase bool

	statements []recorded // from format 2 on
	nullText   string
}

// ParseScript reads the content of an .sql file.
func ParseScript(path string, data []byte) (*Script, error) {
	text, err := script.Decode(path, data)
	if err != nil {
		return nil, err
	}
	s := &Script{Path: path, Text: text}
	first, _, _ := strings.Cut(strings.TrimLeft(text, "\n"), "\n")
	number, marked := strings.CutPrefix(first, formatLine)
	switch format, _ := strconv.Atoi(strings.TrimSpace(number)); {
	case !marked || format < 1:
		return nil, s.fault(1, fmt.Sprintf("not a golden file: it must start with %q", formatLine+"1"))
	case format > Format:
		return nil, s.fault(1, fmt.Sprintf("format %d is newer than this release reads (%d); upgrade pgconform", format, Format))
	case format >= 2:
		return s, s.parseStatements(format)
	}
	reader := script.Reader{Found: func(item script.Item) error {
		s.Items = append(s.Items, item)
		return s.check(item)
	}}
	if err := reader.Read(path, text); err != nil {
		return nil, err
	}
	if len(s.Items) == 0 {
		return nil, s.fault(1, "the file holds no case")
	}
	for _, line := range preamble {
		if !strings.Contains(text[:s.Items[0].Ends[0]], "\n"+line) {
			return nil, s.fault(2, "the line "+line+" is missing")
		}
	}
	return s, nil
}

func (s *Script) fault(line int, cause string) error {
	return &script.Error{File: s.Path, Line: line, Cause: cause}
}

// check makes sure that psql would print the result right after the query's last line.
func (s *Script) check(item script.Item) error {
	end := max(item.Ends[0], item.Ends[1])
	rest, _, _ := strings.Cut(s.Text[end:], "\n")
	rest = strings.TrimSpace(rest)
	if item.Alias == "" || !item.Selects || s.Text[end-1] != ';' || rest != "" && !strings.HasPrefix(rest, "--") {
		return s.fault(item.Line, "write each case as SELECT … AS result; and end the line there")
	}
	return nil
}

// Cases returns the cases of s.
func (s *Script) Cases() []cases.Case { return script.Cases(s.Items) }

// File is a whole pair.
type File struct {
	*Script
	Outcomes   []cases.Outcome // of its cases
	Form       results.Form    // of the outcome of a script
	Statements []Statement     // from format 2 on, without those that every such file has
}
