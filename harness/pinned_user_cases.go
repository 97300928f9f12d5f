package harness

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/pgconform/pgconform/cases"
	"github.com/pgconform/pgconform/harness/internal/baseline"
	"github.com/pgconform/pgconform/harness/internal/scripts"
	"github.com/pgconform/pgconform/harness/internal/triage"
	"github.com/pgconform/pgconform/internal/sql/statement"
)

// id identifies a given case in a baseline.
func (g given) id(number int64) string {
	c := g.list[number]
	c.Context = cmp.Or(c.Context, cases.Const)
	if g.records == nil {
		return baseline.ID(c, "")
	}
	return baseline.ID(c, g.records[number].outcome)
}

// standings tells what a baseline says of the selected cases. One that it does not pin
// counts, unless it is a known fault itself, or has joined the built-in corpus since.
func (g given) standings(list []selected, gate *gate) func(number int64) baseline.Standing {
	standings := map[int64]baseline.Standing{}
	var unpinned []selected
	var released scripts.Released
	byQueries := false // the baseline pins the script, but only its queries
	for _, c := range list {
		verdict := gate.file.Given.Of(g.id(c.number))
		if verdict == baseline.NotAsked && g.resolved != nil && gate.file.Given != nil {
			for _, form := range released.Forms(c.Case) {
				if old := gate.file.Given.Of(baseline.ID(form, "")); old != baseline.NotAsked {
					verdict, byQueries = old, true
				}
			}
		}
		standings[c.number] = verdict.Standing()
		if verdict == baseline.NotAsked {
			unpinned = append(unpinned, c)
		}
	}
	pinsAny := len(unpinned) < len(list)
	for _, c := range unpinned {
		builtIn := g.records != nil && strings.HasPrefix(g.records[c.number].path, "builtin:")
		if gate.file.Lists(c.Case) || byQueries && c.Script != nil && !statement.Of(c.Expr).ReturnsRows() {
			standings[c.number] = baseline.Known
		} else if !builtIn || !pinsAny {
			standings[c.number] = baseline.Unrecorded
		}
	}
	if pinsAny {
		standings[triage.NoNumber] = baseline.Unpinned
	}
	if len(unpinned) > 0 {
		gate.note("the baseline does not pin %d of these %d cases; the same command with --update-known does", len(unpinned), len(list))
	}
	return func(number int64) baseline.Standing { return standings[number] }
}

// givenRecorder pins the cases of replay and check, beside those of other such runs.
type givenRecorder struct {
	input    given
	leftOut  []string
	recorded baseline.Given
}

func (r *givenRecorder) record(number int64, v baseline.Verdict) {
	r.recorded.Set(r.input.id(number), r.input.list[number], v)
}

func (r *givenRecorder) pin(file *baseline.File) {
	all := baseline.Given{LeftOut: r.leftOut, Verdicts: map[string]string{}}
	if file.Given != nil {
		all.LeftOut = append(all.LeftOut, file.Given.LeftOut...)
		maps.Copy(all.Verdicts, file.Given.Verdicts)
	}
	maps.Copy(all.Verdicts, r.recorded.Verdicts)
	slices.Sort(all.LeftOut)
	all.LeftOut = slices.Compact(all.LeftOut)
	file.Given = &all
}
