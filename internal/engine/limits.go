package engine

import (
	"slices"
	"strings"

	"github.com/pgconform/pgconform/cases"
	"github.com/pgconform/pgconform/internal/engine/ask"
	"github.com/pgconform/pgconform/internal/sql/contexts"
	"github.com/pgconform/pgconform/internal/sql/layout"
)

// AllowLimits makes unsupported, from now on, the errors that only say what a user's storage
// cannot do: by SQLSTATE 0A000, by the words "not supported", or in one of the given messages.
// That holds only for cases over a table with the user's statements.
func (e *Engine) AllowLimits(messages []string) { e.limits.Store(&messages) }

func (e *Engine) isLimit(q *ask.Question) bool {
	messages, state := e.limits.Load(), q.Outcome.SQLState()
	if messages == nil || state == "" || q.Plain {
		return false
	}
	ownsUp := state == "0A000" || strings.Contains(q.Detail, "not supported") || slices.Contains(*messages, q.Message())
	return ownsUp && slices.ContainsFunc(contexts.Tables(q.Case), func(t cases.Table) bool { return slices.ContainsFunc(t.Layout, layout.IsOwn) })
}
