package script

import (
	"slices"

	"github.com/pgconform/pgconform/cases"
	sql "github.com/pgconform/pgconform/internal/sql/statement"
)

// History is the statements that are in effect at a point of a script, for what cannot run
// them: it forgets those that only read, that fail, and that are taken back. The zero value is ready.
type History struct {
	followed []cases.Step
	steps    []cases.Step
	marks    []mark // the BEGIN, and then the savepoints
	effects  sql.Effects
	// Aborted says that a statement has failed within the open transaction.
	Aborted bool
}

type mark struct {
	name  string
	steps int
}

// InEffect returns those of the steps that are in effect after the last. One that is marked
// as advice, and is none, has failed. It goes on from its last call if it can.
func (h *History) InEffect(steps []cases.Step) []cases.Step {
	if len(steps) < len(h.followed) || !slices.Equal(steps[:len(h.followed)], h.followed) {
		*h = History{}
	}
	for _, step := range steps[len(h.followed):] {
		h.add(sql.Of(sql.WithoutCopy(step.SQL)), step.Advice)
	}
	h.followed = steps
	return slices.Clip(h.steps)
}

func (h *History) add(s sql.Statement, failed bool) {
	if sql.ControlsTransaction(s.SQL) {
		h.control(s)
		return
	}
	if failed && !s.IsAdvice() {
		h.Aborted = len(h.marks) > 0
		return
	}
	if len(h.marks) == 0 && s.Is("drop", "reset", "deallocate", "close") { // a rollback would bring it all back
		rest, ok := sql.Forget(h.steps, s)
		if ok {
			h.steps = rest
			return
		}
	}
	if h.effects.Changes(s) {
		h.steps = append(h.steps, cases.Step{SQL: s.SQL, Advice: s.IsAdvice()})
		h.effects.Note(s)
	}
}

func (h *History) control(s sql.Statement) {
	name := s.Name(len(s.Tokens) - 1)
	at := len(h.marks) - 1
	for at >= 0 && h.marks[at].name != name {
		at--
	}
	switch {
	case s.Is("begin", "start") && len(h.marks) == 0:
		h.marks = []mark{{steps: len(h.steps)}}
	case s.Is("commit", "end") && !h.Aborted:
		h.marks = nil
	case s.Is("savepoint"):
		h.marks = append(h.marks, mark{name: name, steps: len(h.steps)})
	case s.Is("release") && at >= 0:
		h.marks = h.marks[:at]
	case s.Is("rollback") && s.Has("to") && at >= 0:
		h.rollBack(h.marks[at].steps)
		h.marks = append(h.marks[:at], mark{name: name, steps: len(h.steps)})
	case sql.EndsTransaction(s) && len(h.marks) > 0:
		h.rollBack(h.marks[0].steps)
		h.marks = nil
		if s.Has("chain") && !s.Has("no") {
			h.marks = []mark{{steps: len(h.steps)}}
		}
	}
}

// rollBack keeps what no rollback undoes. A PREPARE may have lost its table, so it may fail.
func (h *History) rollBack(length int) {
	kept := slices.Clip(h.steps[:length])
	for _, step := range h.steps[length:] {
		if sql.Of(step.SQL).Is("prepare", "deallocate") {
			kept = append(kept, cases.Step{SQL: step.SQL, Advice: true})
		}
	}
	h.steps, h.Aborted = kept, false
}
