package play

import (
	"github.com/pgconform/pgconform/internal/engine/ask"
	"github.com/pgconform/pgconform/internal/sql/statement"
)

// damage follows what a failed step has left undone, so that a long script is not lost to
// one statement, and no later one is blamed for it. The zero value is none.
type damage struct {
	named map[string]ask.Answer // by the names of the objects that are not as they should be
	all   ask.Answer            // if that may be anything
	last  ask.Answer
}

const inFailedTransaction = "25P02"

// reaching returns the answer to a statement that meets the damage, or none.
func (d *damage) reaching(s statement.Statement, state string) ask.Answer {
	if d.last.Outcome == "" || d.all.Outcome != "" {
		return d.all
	}
	if state == inFailedTransaction {
		return d.last
	}
	for _, name := range s.Names() {
		if answer, ok := d.named[name]; ok {
			return answer
		}
	}
	return ask.Answer{}
}

// follow takes in a statement, and the answer to those that need it if it has gone wrong.
func (d *damage) follow(s statement.Statement, harm ask.Answer) {
	if harm.Outcome == "" {
		return
	}
	if d.named == nil {
		d.named = map[string]ask.Answer{}
	}
	d.last = harm
	subjects := s.Subjects()
	for _, name := range subjects {
		d.named[name] = harm
	}
	onlyReads := s.ReturnsRows() && !s.MayChange()
	if subjects == nil && !onlyReads && d.all.Outcome == "" || harm.Outcome.SQLState() != "" {
		d.all = harm
	}
}
