package results

import (
	"bytes"
	"encoding/json"
	"regexp"
	"strings"
)

// piece is an element of an array or a row, or else a bracket.
type piece struct {
	Cell
	bracket byte // '(' or ')' for brackets of any kind
}

var (
	// PostgreSQL quotes with " alone. Other engines print lists such as [1, 'a'].
	ownPiece     = regexp.MustCompile(`(?s)[{},]|"(?:[^"\\]|\\.)*"|[^{},"]+`)
	rowPiece     = regexp.MustCompile(`(?s)[(),]|"(?:[^"\\]|\\.|"")*"|[^(),"]+`)
	foreignPiece = regexp.MustCompile(`(?s)[\[\](),]|\s*"(?:[^"\\]|\\.)*"|\s*'(?:[^'\\]|\\.|'')*'|[^\[\](),]+`)
	escape       = regexp.MustCompile(`(?s)\\(.)`)
)

// piecesOf splits a value by its first bracket. In a row, an empty place is NULL, and in an array the word.
func piecesOf(text string, pattern *regexp.Regexp) (pieces []piece) {
	previous := ""
	for _, word := range pattern.FindAllString(text, -1) {
		word = strings.TrimSpace(word)
		if pattern == rowPiece && (word == "," || word == ")") && (previous == "," || previous == "(") {
			pieces = append(pieces, piece{Cell: Cell{Null: true}})
		}
		switch quote := word[:min(1, len(word))]; {
		case word == "", word == ",":
		case len(word) == 1 && strings.Contains("{[(", word):
			pieces = append(pieces, piece{bracket: '('})
		case len(word) == 1 && strings.Contains("}])", word):
			pieces = append(pieces, piece{bracket: ')'})
		case len(word) > 1 && (quote == `"` || quote == "'" && pattern == foreignPiece):
			pieces = append(pieces, piece{Cell: Cell{Text: escape.ReplaceAllString(strings.ReplaceAll(word[1:len(word)-1], quote+quote, quote), "$1")}})
		case strings.EqualFold(word, null) && pattern != rowPiece:
			pieces = append(pieces, piece{Cell: Cell{Null: true}})
		default:
			pieces = append(pieces, piece{Cell: Cell{Text: word}})
		}
		previous = word
	}
	return pieces
}

func comparePieces(element column, expected, got []piece) (verdict Verdict) {
	if len(expected) != len(got) {
		return Different
	}
	for i := range expected {
		verdict = max(verdict, verdictOf(expected[i].bracket == got[i].bracket), element.compare(expected[i].Cell, got[i].Cell))
	}
	return verdict
}

// compareArrays reads PostgreSQL's braces, and the square brackets of other engines, which have no bounds.
func compareArrays(element column, expected, got string) Verdict {
	start := max(0, strings.Index(expected, "{"))
	pieces := piecesOf(expected[start:], ownPiece)
	switch {
	case typeByForm(got) == "[]" && strings.HasPrefix(got, expected[:start]+"{"):
		return comparePieces(element, pieces, piecesOf(got[start:], ownPiece))
	case typeByForm(got) == "[]":
		return Different
	case !strings.HasPrefix(got, "["):
		return Unreadable
	}
	verdict := comparePieces(element, pieces, piecesOf(got, foreignPiece))
	if element.expected == "record" || element.expected == otherType { // whose own brackets may be what differs
		return min(verdict, Unreadable)
	}
	return verdict
}

// compareRecords is for rows and for the types that we do not know, such as ranges and enums.
// The types of a row's fields do not travel, so only the same texts show that it is right.
func compareRecords(expected, got string) Verdict {
	switch {
	case typeByForm(expected) == "[]":
		return compareArrays(column{expected: otherType}, expected, got)
	case !strings.HasPrefix(expected, "(") || !strings.HasSuffix(expected, ")"):
		return Different
	case strings.HasPrefix(got, "(") && !strings.Contains(got, ", ") && !strings.ContainsAny(got, "'="):
		return comparePieces(column{expected: "text"}, piecesOf(expected, rowPiece), piecesOf(got, rowPiece))
	}
	return min(comparePieces(column{expected: "text"}, piecesOf(expected, rowPiece), piecesOf(got, foreignPiece)), Unreadable)
}

func compareJSON(expected, got string) Verdict {
	var a, b bytes.Buffer
	if json.Compact(&a, []byte(expected)) == nil && json.Compact(&b, []byte(got)) == nil && a.String() == b.String() {
		return Same
	}
	return Unreadable // its keys may come in another order
}
