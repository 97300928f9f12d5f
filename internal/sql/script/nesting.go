package script

import (
	"fmt"
	"strings"

	"github.com/pgconform/pgconform/internal/text/scan"
)

// maxNesting bounds the work on a statement, much of which is done again at each level.
const maxNesting = 1000

// checkNesting refuses a statement with too many parentheses or brackets within each other.
func checkNesting(name, text string) error {
	if strings.Count(text, "(")+strings.Count(text, "[") <= maxNesting {
		return nil
	}
	scanner, depth, byLine := scan.Scanner{Src: text}, 0, !hasSemicolon(text)
	for t, last := scanner.Next(), 0; t.Kind != scan.EOF; t, last = scanner.Next(), t.End {
		if t.Is(";") || byLine && !t.Is("(") && strings.Contains(text[last:t.Pos], "\n") {
			depth = 0
		}
		switch {
		case t.Is("("), t.Is("["):
			depth++
		case t.Is(")"), t.Is("]"):
			depth--
		}
		if depth > maxNesting {
			cause := fmt.Sprintf("parentheses are nested deeper than the limit of %d levels; take some out", maxNesting)
			return &Error{File: name, Line: 1 + strings.Count(text[:t.Pos], "\n"), Cause: cause}
		}
	}
	return nil
}
