// Package score measures how soon the generators find faults: the named mutants, and
// narrow faults that it plants mechanically.
package score

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"text/tabwriter"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/pgconform/pgconform/cases"
	"github.com/pgconform/pgconform/generators"
	"github.com/pgconform/pgconform/harness"
	"github.com/pgconform/pgconform/internal/engine/mutants"
	"github.com/pgconform/pgconform/internal/engine/reference"
	"github.com/pgconform/pgconform/internal/sql/feature"
	"github.com/pgconform/pgconform/internal/text/plain"
	"github.com/pgconform/pgconform/oracle"
)

// Plan says how much to measure.
type Plan struct {
	Oracle             string
	Seed               int64
	Seeds              int
	Cases, NarrowCases int64
	Log                io.Writer
}

// Catch is the fate of a mutant on one seed.
type Catch struct {
	Cases  int64 // until it was caught; 0 if it survived
	Shrunk string
	Took   time.Duration // to shrink and confirm
}

// Score is the result of a measurement.
type Score struct {
	Plan
	Mutants []mutants.Mutant
	Catches [][]Catch // by mutant and seed
	Narrow  []Share
}

// Measure runs a plan.
func Measure(ctx context.Context, plan Plan) (_ *Score, err error) {
	if plan.Seeds < 1 || plan.Cases < 1 {
		return nil, errors.New("the score needs at least one seed and one case")
	}
	server, err := oracle.Start(ctx, cmp.Or(plan.Oracle, oracle.Default()), plan.Log)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, server.Close()) }()
	s := &Score{Plan: plan, Mutants: mutants.All()}
	s.Catches = make([][]Catch, len(s.Mutants))
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(min(runtime.GOMAXPROCS(0), 8))
	for i, m := range s.Mutants {
		group.Go(func() error {
			g, err := generatorOfFuzz(m.Context)
			for n := 0; n < plan.Seeds && err == nil; n++ {
				var c Catch
				c, err = hunt(groupCtx, server.URL, g, m, plan.Seed+int64(n), plan.Cases)
				s.Catches[i] = append(s.Catches[i], c)
			}
			return err
		})
	}
	err = group.Wait()
	if err == nil && plan.NarrowCases > 0 {
		s.Narrow, err = measureNarrow(ctx, server.URL, plan.Seed, plan.NarrowCases)
	}
	return s, err
}

// generatorOfFuzz has the cases that fuzz runs against a mutant, which like any engine in Go
// is not asked about the types that only tables have.
func generatorOfFuzz(contexts ...cases.Context) (*generators.Generator, error) {
	return generators.New(generators.Selection{Contexts: contexts, Skip: feature.OnlyInTables.Names()})
}

// hunt goes through the cases that fuzz would run. It sends to the server only those on
// which the mutant and the implementation differ; the catch itself is the server's word.
func hunt(ctx context.Context, url string, g *generators.Generator, m mutants.Mutant, seed, limit int64) (Catch, error) {
	var sound reference.Evaluator
	mutated := m.Evaluator()
	for k := int64(0); k < limit && ctx.Err() == nil; k++ {
		c, _ := g.At(seed, k)
		if sound.Answer(&c).Outcome == mutated(&c).Outcome {
			continue
		}
		result, err := harness.Check(ctx, harness.Options{Oracle: url, Target: "mutant:" + m.Name, Workers: 1}, c)
		if err != nil {
			return Catch{}, err
		}
		if len(result.Divergences) > 0 {
			return Catch{k + 1, result.Divergences[0].Expr, time.Duration(result.ElapsedSeconds * float64(time.Second))}, nil
		}
	}
	return Catch{}, ctx.Err()
}

// Survivors counts the pairs of mutant and seed without a catch.
func (s *Score) Survivors() int { return len(s.Catches)*s.Seeds - len(caught(s.Catches...)) }

func caught(lists ...[]Catch) []Catch {
	return slices.DeleteFunc(slices.Concat(lists...), func(c Catch) bool { return c.Cases == 0 })
}

func spread[T cmp.Ordered](catches []Catch, of func(Catch) T) (median, most T) {
	var values []T
	for _, c := range catches {
		values = append(values, of(c))
	}
	slices.Sort(values)
	if len(values) == 0 {
		return median, most
	}
	return values[len(values)/2], values[len(values)-1]
}

// Cases returns the median and the most cases that a catch took.
func Cases(lists ...[]Catch) (median, most int64) {
	return spread(caught(lists...), func(c Catch) int64 { return c.Cases })
}

// Lengths returns the same for the characters of the shrunk expressions.
func Lengths(lists ...[]Catch) (median, most int) {
	return spread(caught(lists...), func(c Catch) int { return len([]rune(c.Shrunk)) })
}

// Shapes returns the different expressions that a mutant was shrunk to, the shortest first.
func Shapes(catches []Catch) (shapes []string) {
	for _, c := range caught(catches) {
		shapes = append(shapes, c.Shrunk)
	}
	slices.SortFunc(shapes, func(a, b string) int { return cmp.Or(cmp.Compare(len(a), len(b)), cmp.Compare(a, b)) })
	return slices.Compact(shapes)
}

// Write prints a line for each mutant, then the totals.
func (s *Score) Write(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	say := func(format string, args ...any) { _, _ = fmt.Fprintf(table, format+"\n", args...) }
	say("mutant\tcaught\tmedian cases\tmost cases\tshapes\tshrunk to")
	single := 0
	for i, m := range s.Mutants {
		median, most := Cases(s.Catches[i])
		shapes := Shapes(s.Catches[i])
		if len(shapes) == 1 {
			single++
		}
		say("%s\t%d/%d\t%d\t%d\t%d\t%s", m.Name, len(caught(s.Catches[i])), s.Seeds, median, most, len(shapes), plain.Line(append(shapes, "(survived)")[0]))
	}
	medianCases, mostCases := Cases(s.Catches...)
	medianLength, mostLength := Lengths(s.Catches...)
	medianTime, mostTime := spread(caught(s.Catches...), func(c Catch) time.Duration { return c.Took.Round(time.Millisecond) })
	say("\n%d mutants on %s: %d survived %s; cases until caught: median %d, most %d",
		len(s.Mutants), plain.Count(int64(s.Seeds), "seed"), s.Survivors(), plain.Count(s.Cases, "case"), medianCases, mostCases)
	say("shrunk expressions: median %d characters, most %d; %d mutants end in one expression on every seed", medianLength, mostLength, single)
	say("time to shrink: median %v, most %v", medianTime, mostTime)
	for _, share := range s.Narrow {
		say("narrow faults, %s: %d of %d observable caught within %s (%.2f%%); %d planted",
			share.Class, share.Caught, share.Observable, plain.Count(s.NarrowCases, "case"), share.Percent(), share.Planted)
		for _, name := range share.Survivors[:min(len(share.Survivors), 5)] {
			say("  survived: %s", plain.Line(name))
		}
	}
	return table.Flush()
}
