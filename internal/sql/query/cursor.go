package query

import (
	"strconv"
	"strings"

	"github.com/pgconform/pgconform/internal/node"
)

const (
	// Cursor puts the sorted filter Args[0] behind a scroll cursor, and then makes the fetches that follow.
	Cursor = "cursor"
	// Fetch takes Text rows, backward if that is negative.
	Fetch = "fetch"
)

// NewCursor makes a cursor.
func NewCursor(sorted *Node, moves []int) *Node {
	cursor := node.New(Cursor, "", sorted)
	for _, move := range moves {
		cursor.Args = append(cursor.Args, node.New(Fetch, strconv.Itoa(move)))
	}
	return cursor
}

func init() {
	kinds[Cursor] = kind{
		args: 2, list: true, need: "cursor",
		script: func(s *speller, n *Node) {
			declare := s.query(n.Args[0])
			header := declare.Header
			declare.SQL, declare.Header = "DECLARE k SCROLL CURSOR FOR "+declare.SQL, nil
			s.add(declare)
			for _, fetch := range n.Args[1:] {
				s.add(Statement{SQL: s.sql(fetch), Header: header})
			}
			s.script.Undo, s.script.Transaction = append([]string{"CLOSE k"}, s.script.Undo...), true
		},
		simpler: func(_ *Case, n *Node) []*Node {
			sorted := n.Args[0]
			return []*Node{sorted, sorted.With(append(sorted.Args[:2:2], each(sorted.Args[2:], Reversed)...)...)}
		},
	}
	kinds[Fetch] = kind{
		text: func(_ *speller, n *Node) string {
			return "FETCH " + strings.Replace(n.Text, "-", "BACKWARD ", 1) + " FROM k"
		},
		simpler: func(_ *Case, n *Node) []*Node {
			move, _ := strconv.Atoi(n.Text)
			if move/2 == 0 {
				return nil
			}
			return []*Node{n.WithText(strconv.Itoa(move / max(move, -move))), n.WithText(strconv.Itoa(move / 2))}
		},
	}
}
