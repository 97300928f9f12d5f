package query

import (
	"strconv"

	"github.com/pgconform/pgconform/internal/sql/layout"
)

// Rerun prepares the query Args[0] while the first table has only its first Text rows, and
// runs it before and after the others are inserted.
const Rerun = "rerun"

// Prepared is the name of a prepared statement.
const Prepared = "pgconform_q"

func init() {
	kinds[Rerun] = kind{
		args: 1, need: "rerun",
		script: func(s *speller, n *Node) {
			first, _ := strconv.Atoi(n.Text)
			name := layout.Names[0]
			s.add(Statement{SQL: "DELETE FROM " + name.Table + " WHERE " + name.ID + " > " + n.Text})
			run := s.query(n.Args[0])
			if !s.fenced {
				s.create(Prepared, "PREPARE "+Prepared+" AS "+run.SQL, "DEALLOCATE "+Prepared)
				run.SQL = "EXECUTE " + Prepared
			}
			s.add(run)
			for _, insert := range layout.Inserts(name, s.Tables[0], min(first, len(s.Tables[0].Rows))) {
				s.add(Statement{SQL: insert})
			}
			s.add(run)
			s.script.Writes = true
		},
		simpler: func(_ *Case, n *Node) []*Node { return []*Node{n.Args[0], n.WithText("0")} },
	}
}
