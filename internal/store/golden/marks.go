package golden

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pgconform/pgconform/internal/sql/results"
)

// The comment after a statement says what psql's output does not.

const adviceMark = "advice"

var (
	tieMark     = regexp.MustCompile(`(any )?rows (\d+) to (\d+)( in any order)?`)
	typesMark   = regexp.MustCompile(`(?:^|, )types ([\w\[\] ]+)`)
	ignoredMark = regexp.MustCompile(`(?:^|, )ignore column (\d+)`)
	countMark   = regexp.MustCompile(`(?:^|, )changes (\d+) rows?`)
)

// marks returns the comment that follows a statement.
func (s Statement) marks(sorted bool) string {
	if s.Advice {
		return " -- " + adviceMark
	}
	var marks []string
	if len(s.Types) > 0 {
		marks = append(marks, "types "+strings.Join(s.Types, " "))
	}
	if s.Count != "" {
		marks = append(marks, "changes "+s.Count+" rows")
	}
	for _, column := range s.Ignored {
		marks = append(marks, fmt.Sprint("ignore column ", column+1))
	}
	for _, tie := range s.Ties {
		if tie.Open {
			marks = append(marks, fmt.Sprintf("any rows %d to %d", tie.From+1, tie.To))
		} else if sorted || slices.ContainsFunc(s.Ties, func(t results.Tie) bool { return t.Open }) {
			marks = append(marks, fmt.Sprintf("rows %d to %d in any order", tie.From+1, tie.To))
		}
	}
	if marks == nil {
		return ""
	}
	return " -- " + strings.Join(marks, ", ")
}

// readMarks returns a statement with only what its comment tells.
func readMarks(comment string, format int) (s Statement) {
	s.Advice = comment == adviceMark
	for _, match := range tieMark.FindAllStringSubmatch(comment, -1) {
		from, _ := strconv.Atoi(match[2])
		to, _ := strconv.Atoi(match[3])
		if match[1] != "" || match[4] != "" {
			s.Ties = append(s.Ties, results.Tie{From: from - 1, To: to, Open: match[1] != ""})
		}
	}
	if format < 3 {
		return s
	}
	if match := typesMark.FindStringSubmatch(comment); match != nil {
		s.Types = strings.Fields(match[1])
	}
	if match := countMark.FindStringSubmatch(comment); match != nil {
		s.Count = match[1]
	}
	for _, match := range ignoredMark.FindAllStringSubmatch(comment, -1) {
		column, _ := strconv.Atoi(match[1])
		s.Ignored = append(s.Ignored, column-1)
	}
	return s
}
