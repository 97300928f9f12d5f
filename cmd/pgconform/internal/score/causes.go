package score

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/pgconform/pgconform/cases"
	"github.com/pgconform/pgconform/harness"
	"github.com/pgconform/pgconform/internal/engine/mutants"
	"github.com/pgconform/pgconform/internal/text/plain"
)

// setSize is how many mutants are planted at once.
const setSize = 5

// maxFindingsPerCause is the most that grouping may list, on average.
const maxFindingsPerCause = 1.3

// Trial is a run of fuzz against several mutants at once.
//
// A finding shows a mutant if that mutant alone gets the finding's own case wrong; the forms
// listed under a finding show nothing. A mutant is hidden if no finding shows it, although
// it gets a case of the run wrong that the others all get right. Without such a case, the
// run would have the same divergences if the mutant were not there, and it is no cause.
type Trial struct {
	Set      mutants.Set
	Seed     int64
	Findings []harness.Finding
	Causes   mutants.Set
	Hidden   mutants.Set
}

// Grouping is how well findings match causes.
type Grouping []Trial

// GroupingPlan says how much to measure.
type GroupingPlan struct {
	Seed  int64 // of the first trial; each has the next, for its set and for its cases
	Sets  int
	Cases int64 // in each trial
}

// MeasureGrouping runs a trial for each set.
func MeasureGrouping(ctx context.Context, plan GroupingPlan) (Grouping, error) {
	if plan.Sets < 0 || plan.Cases < 1 {
		return nil, errors.New("the sets cannot be negative, and each needs at least one case")
	}
	trials := make(Grouping, plan.Sets)
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(min(runtime.GOMAXPROCS(0), 8))
	for i := range trials {
		seed := plan.Seed + int64(i)
		group.Go(func() (err error) {
			trials[i], err = Try(ctx, randomSet(seed), seed, plan.Cases)
			return err
		})
	}
	return trials, group.Wait()
}

func randomSet(seed int64) mutants.Set {
	all := mutants.All()
	rand.New(rand.NewSource(seed)).Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
	return all[:setSize]
}

// Try runs count cases of a seed, in the contexts that the set needs. The oracle is the
// implementation, as a mutant is defined by how it differs from that.
func Try(ctx context.Context, set mutants.Set, seed, count int64) (Trial, error) {
	result, err := harness.Fuzz(ctx, harness.Options{Oracle: "impl", Target: "mutant:" + set.String(), Seed: seed, Cases: count, Workers: 1})
	if err != nil {
		return Trial{}, err
	}
	g, err := generatorOfFuzz(result.Contexts...)
	if err != nil {
		return Trial{}, err
	}
	trial := Trial{Set: set, Seed: seed, Findings: result.Divergences}
	for i, m := range set {
		wrongAlone := wrongBy(mutants.Set{m})
		wrongByOthers := wrongBy(slices.Concat(set[:i], set[i+1:]))
		isCause := false
		for k := int64(0); k < count && !isCause && ctx.Err() == nil; k++ {
			c, _ := g.At(seed, k)
			isCause = m.ShowsIn(&c) && wrongAlone(c) && !wrongByOthers(c)
		}
		if !isCause {
			continue
		}
		trial.Causes = append(trial.Causes, m)
		if !slices.ContainsFunc(trial.Findings, func(f harness.Finding) bool { return wrongAlone(f.Case) }) {
			trial.Hidden = append(trial.Hidden, m)
		}
	}
	return trial, ctx.Err()
}

func wrongBy(set mutants.Set) func(cases.Case) bool {
	faults := set.Faults()
	return func(c cases.Case) bool {
		_, wrong := faults(&c)
		return wrong
	}
}

// Totals sums up the trials.
func (g Grouping) Totals() (findings, causes, hidden int) {
	for _, t := range g {
		findings += len(t.Findings)
		causes += len(t.Causes)
		hidden += len(t.Hidden)
	}
	return findings, causes, hidden
}

// Passes reports whether no cause is hidden, and few are listed twice.
func (g Grouping) Passes() bool {
	findings, causes, hidden := g.Totals()
	return hidden == 0 && float64(findings) <= maxFindingsPerCause*float64(causes)
}

// Write prints the totals, and each hidden cause with the run that hides it.
func (g Grouping) Write(w io.Writer) error {
	if len(g) == 0 {
		return nil
	}
	findings, causes, hidden := g.Totals()
	text := fmt.Sprintf("%d mutants at once, in %s: %d findings for %d causes (%.2f for each); %d hidden\n",
		setSize, plain.Count(int64(len(g)), "set"), findings, causes, float64(findings)/float64(max(1, causes)), hidden)
	for _, t := range g {
		for _, m := range t.Hidden {
			text += fmt.Sprintf("  hidden: %s, by --target mutant:%s --seed %d\n", m.Name, t.Set, t.Seed)
		}
	}
	_, err := io.WriteString(w, text)
	return err
}
