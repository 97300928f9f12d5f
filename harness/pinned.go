package harness

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pgconform/pgconform/cases"
	"github.com/pgconform/pgconform/harness/internal/baseline"
	"github.com/pgconform/pgconform/harness/internal/probe"
	"github.com/pgconform/pgconform/harness/internal/scripts"
	"github.com/pgconform/pgconform/harness/internal/triage"
	"github.com/pgconform/pgconform/internal/sql/feature"
	"github.com/pgconform/pgconform/internal/sql/statement"
)

// PinnedSeed returns the seed of the run that the baseline at path pins, if it pins one.
func PinnedSeed(path string) (seed int64, pinned bool) {
	file, err := baseline.Read(path, false)
	if err != nil || file.Fuzz == nil {
		return 0, false
	}
	return file.Fuzz.Seed, true
}

func (o Options) choice() baseline.Choice {
	return baseline.Choice{Contexts: o.Contexts, Only: o.Only, Skip: o.Skip}
}

// continuing takes from a pinned run, which may be nil, what o leaves open.
func (o Options) continuing(pin *baseline.Pin) Options {
	if pin == nil {
		return o
	}
	o.Seed = cmp.Or(o.Seed, pin.Seed)
	if len(o.Contexts) == 0 {
		o.Contexts = pin.Choice.Contexts
	}
	if len(o.Only) == 0 {
		o.Only = pin.Choice.Only
	}
	if len(o.Skip) == 0 {
		o.Skip = pin.Choice.Skip
	}
	if o.Duration == 0 {
		o.Cases = cmp.Or(o.Cases, pin.Cases)
	}
	return o
}

// openPinned returns the cases that a baseline pins, and after them any others that o asks for.
func openPinned(ctx context.Context, o Options, sides engines, gate *gate) ([]*source, error) {
	pin := gate.file.Fuzz
	again := o
	again.Seed, again.Contexts, again.Only, again.Skip = pin.Seed, nil, pin.Choice.Only, pin.Choice.Skip
	same := pin.Matches(o.Seed, o.choice())
	if !same || o.Cases == 0 && o.Duration == 0 {
		again.Cases, again.Duration = pin.Cases, 0
	}
	pinned, err := reopen(ctx, again, sides, pin)
	if err != nil {
		return nil, fmt.Errorf("the baseline %s cannot judge this run: %w; record it anew with --update-known, on a build of the target that you trust", o.Known, err)
	}
	if again.Cases > 0 && again.Cases < pin.Cases {
		gate.note("only %d of the %d cases of the baseline were asked", again.Cases, pin.Cases)
	}
	if same {
		return []*source{pinned}, nil
	}
	gate.note("the %d cases of the baseline, of seed %d, were asked first, and only they decide; --previous gates on any cases", pin.Cases, pin.Seed)
	o.Seed = cmp.Or(o.Seed, pin.Seed)
	other, err := generated{}.probed(ctx, o, sides, sides.prober(o))
	if err != nil {
		return nil, err
	}
	other.standing = func(int64) baseline.Standing { return baseline.Unpinned }
	return []*source{pinned, other}, nil
}

// reopen generates a pinned run again. It does not probe the target: what that has lost
// since then shows in its answers.
func reopen(ctx context.Context, o Options, sides engines, pin *baseline.Pin) (*source, error) {
	if now, then := majorVersion(sides.oracle.Version), majorVersion(pin.Oracle); now != then {
		return nil, fmt.Errorf("its oracle was PostgreSQL %s, and this one is %s", then, now)
	}
	support := probe.Support{Contexts: pin.Contexts}
	for _, name := range pin.LeftOut {
		lacks, _ := feature.Parse([]string{name}) // none for a context
		support.Lacks = support.Lacks.Or(lacks)
		support.Gaps = append(support.Gaps, probe.Gap{
			Name: name, Reason: "left out when the baseline was recorded", Spelling: !lacks.And(feature.OfClass(feature.Spelling)).Empty(),
		})
	}
	onlyOracle := sides.prober(o)
	onlyOracle.Target = probe.Named{}
	settings, err := onlyOracle.Run(ctx, feature.OfClass(feature.Setting).Without(support.Lacks), nil)
	if err != nil {
		return nil, err
	}
	if len(settings.Gaps) > 0 {
		return nil, fmt.Errorf("the oracle has another %s: %s", settings.Gaps[0].Name, settings.Gaps[0].Reason)
	}
	s, err := generated{}.within(o, sides.target, support)
	if err != nil || digest(s, pin.Cases, o.workers()) != pin.Digest {
		return nil, errOtherCases
	}
	s.least = o.shard().Size(pin.Cases)
	s.standing = func(number int64) baseline.Standing { return pin.Verdicts.Of(number).Standing() }
	return s, nil
}

var errOtherCases = errors.New("this release of pgconform, with these flags, generates other cases than those that it pins")

// majorVersion takes the implementation, which has no version, for the one that it follows.
func majorVersion(version string) string {
	major, _, _ := strings.Cut(version, ".")
	return cmp.Or(major, "10")
}

func digest(s *source, count int64, workers int) string {
	return baseline.Digest(count, workers, func(number int64) cases.Case {
		c, _ := s.generator.At(s.seed, number)
		return c
	})
}

// runRecorder pins generated cases.
type runRecorder struct {
	source   *source
	options  Options
	oracle   string // its version
	asked    int64
	verdicts baseline.Verdicts
}

func (r *runRecorder) record(number int64, v baseline.Verdict) {
	r.asked++
	r.verdicts.Set(number, v)
}

// pin keeps the old verdicts of the cases that were not asked, so shards can record in turn.
func (r *runRecorder) pin(file *baseline.File) {
	s := r.source
	if r.asked == s.size && int64(len(r.verdicts)) < s.requested { // the last cases are another shard's
		r.verdicts.Set(s.requested-1, baseline.NotAsked)
	}
	count := int64(len(r.verdicts))
	pin := &baseline.Pin{
		Seed: s.seed, Cases: count, Oracle: r.oracle, Choice: r.options.choice(), Contexts: s.support.Contexts,
		LeftOut: s.support.Names(), Digest: digest(s, count, r.options.workers()), Verdicts: r.verdicts,
	}
	if old := file.Fuzz; old != nil && old.Digest == pin.Digest && old.Cases == count {
		for number, v := range pin.Verdicts {
			if v == baseline.NotAsked {
				pin.Verdicts[number] = old.Verdicts[number]
			}
		}
	}
	file.Fuzz, file.Run, file.LeftOut = pin, nil, nil
}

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
