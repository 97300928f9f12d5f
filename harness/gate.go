package harness

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/pgconform/pgconform/cases"
	"github.com/pgconform/pgconform/harness/internal/baseline"
	"github.com/pgconform/pgconform/harness/internal/divergence"
	"github.com/pgconform/pgconform/harness/internal/probe"
	"github.com/pgconform/pgconform/harness/internal/triage"
	"github.com/pgconform/pgconform/internal/sql/feature"
)

// KnownFault is an entry of a baseline file.
type KnownFault struct {
	cases.Case
	Kind   Kind          `json:"kind"`
	Oracle cases.Outcome `json:"oracle"`
	Target cases.Outcome `json:"target"`
	Reason string        `json:"reason"` // for its owners to fill in
}

// Sighting describes the run of fuzz that last updated a baseline.
type Sighting struct {
	Seed     int64 `json:"seed"`
	Cases    int64 `json:"cases"`
	SeenOnce int   `json:"seen_once"` // faults that only one case showed; only of format 1

	Digest string `json:"digest,omitempty"` // of the cases, if the baseline pins them
}

// gate decides which findings count against the target.
type gate struct {
	path     string // of the baseline, if there is one
	updating bool
	failOn   []Kind
	ownOnly  bool // inherited findings do not count
	previous bool // a previous build decides
	file     *baseline.File
	// byLikeness judges as format 1 did: a finding is known if it is like an entry.
	byLikeness bool

	known       baseline.Review
	metStateful bool // a fault needed earlier statements
	notes       []string
}

func newGate(command string, o Options) (*gate, error) {
	file, err := baseline.Read(o.Known, o.UpdateKnown)
	if err != nil {
		return nil, err
	}
	g := &gate{path: o.Known, updating: o.UpdateKnown, previous: o.Previous != "", file: file}
	g.failOn = slices.DeleteFunc(slices.Clone(o.FailOn), func(kind Kind) bool { return kind == Own })
	g.ownOnly = slices.Contains(o.FailOn, Own)
	g.byLikeness = !g.updating && file.ByLikeness(command == "fuzz")
	if g.byLikeness {
		g.note("the baseline %s judges by likeness, as in format 1, and can be wrong both ways; to make it exact, "+
			"run fuzz with --update-known on a build that you trust, and then each replay or check that uses it", g.path)
	}
	return g, nil
}

func (g *gate) note(format string, args ...any) {
	g.notes = append(g.notes, fmt.Sprintf(format, args...))
}

// pins reports whether the baseline is to say, case by case, what a divergence means.
func (g *gate) pins() bool { return g.path != "" && !g.updating && !g.byLikeness }

// asInFormat1 makes a prober leave out what the release of format 1 would have.
func (g *gate) asInFormat1(p probe.Prober) probe.Prober {
	settings := feature.OfClass(feature.Setting).Names()
	p.Lenient = true
	p.MayLack = func(name string) bool { return g.file.MayLack(name) || slices.Contains(settings, name) }
	return p
}

// review asks the known faults again.
func (g *gate) review(ctx context.Context, target asker, r *Result) error {
	questions := g.file.Questions()
	if err := target.Ask(ctx, questions); err != nil {
		return err
	}
	g.known = g.file.Review(questions)
	for _, e := range g.known.Fixed {
		r.Fixed = append(r.Fixed, KnownFault{Case: e.Case, Kind: Kind(e.Kind), Oracle: e.Oracle, Target: e.Target, Reason: e.Reason})
	}
	r.Notes = append(r.Notes, g.notes...)
	if g.updating {
		return nil
	}
	if run := g.file.Run; run != nil {
		r.Baseline = &Sighting{Seed: run.Seed, Cases: run.Cases, SeenOnce: run.SeenOnce}
	}
	if pin := g.file.Fuzz; pin != nil && r.origin() == triage.Generated {
		r.Baseline = &Sighting{Seed: pin.Seed, Cases: pin.Cases, Digest: pin.Digest}
	}
	for _, c := range g.known.Changed {
		r.note("the known %s of %s is now %s", c.Kind, c.Expr, c.Now)
	}
	return nil
}

// judge says of a finding whether it is known, and whether it fails. Likeness decides that
// only by format 1; otherwise it supplies a label and a reason.
func (g *gate) judge(f *Finding, standing baseline.Standing, shape divergence.Shape) {
	like := g.known.Like(shape)
	switch {
	case f.Kind == Flaky:
		f.Fails = slices.Contains(g.failOn, Flaky)
		return
	case standing == baseline.Regression:
		f.Regression = true
	case standing == baseline.Known:
		f.Known = true
	case standing == baseline.Unpinned:
		f.Unpinned, f.Known = true, like != nil
	case g.byLikeness || g.updating:
		f.Known = like != nil && f.Note == ""
	}
	if f.Known && like != nil {
		f.Reason = like.Reason
	}
	if f.Known && g.previous {
		f.Reason = "the previous build does not get it right either"
	}
	excused := f.Known || f.Unpinned || f.Inherited && g.ownOnly
	f.Fails = !excused && (len(g.failOn) == 0 || slices.Contains(g.failOn, f.Kind))
}

// update pins the run. It keeps the entries that still diverge, with their reasons, and adds
// every finding of another shape.
func (g *gate) update(r *Result, recorder recorder) error {
	for _, list := range [][]Finding{r.Divergences, r.Samples} {
		for i, f := range list {
			if f.Kind != Flaky {
				list[i].Known, list[i].Fails = true, false
			}
		}
	}
	g.file.Known = append([]baseline.Entry{}, g.known.Standing...)
	for _, t := range r.byShape() {
		f := r.Samples[t.Pick.Sample]
		if f.Note == "" && !g.known.Has(strings.TrimSuffix(f.Shape, inheritedSuffix)) && !g.file.Lists(f.Case) {
			g.file.Known = append(g.file.Known, baseline.Entry{Case: f.Case, Kind: t.Kind, Oracle: f.expected(), Target: f.got().Outcome, Reason: f.Reason})
		}
	}
	whole := r.origin() == triage.Generated && r.Shards == 1 // so its silence means something
	g.file.Stateful = g.metStateful || g.file.Stateful && !whole
	recorder.pin(g.file)
	r.note("the baseline %s pins these %d cases, and holds %d known faults", g.path, r.Cases, len(g.file.Known))
	return g.file.Write(g.path)
}
