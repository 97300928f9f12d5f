//go:build tools

package main

import (
	"slices"
	"strings"
	"testing"

	"github.com/pgconform/pgconform/cases"
	"github.com/pgconform/pgconform/harness"
	"github.com/pgconform/pgconform/internal/pgtest"
)

// This is the quick form of the measure: some bugs face their likeliest context alone, on one seed.
func TestToolShippedBugsAreFound(t *testing.T) {
	for _, test := range []struct {
		bug     string
		context cases.Context
		cases   int64
	}{
		{bug: "a row comparison", context: "index", cases: 8000},
		{bug: "a scroll cursor", context: "cursor", cases: 4000},
		{bug: "a merge join", context: "join", cases: 8000},
		{bug: "a hashed ANY", context: "column", cases: 4000},
		{bug: "a strict function", context: "function", cases: 1000},
		{bug: "the default range", context: "where", cases: 8000},
		{bug: "an empty ANY", context: "query", cases: 6000},
	} {
		b := bugs[slices.IndexFunc(bugs, func(b bug) bool { return strings.HasPrefix(b.name, test.bug) })]
		t.Run(b.name, func(t *testing.T) {
			r, err := fuzz(b, harness.Options{Oracle: pgtest.URL(t), Seed: 1, Cases: test.cases, Contexts: []cases.Context{test.context}, Out: t.TempDir()})
			pgtest.Must(t, err)
			c, err := judge(b, r)
			pgtest.Must(t, err)
			t.Logf("%+v in %.0f s", c, r.ElapsedSeconds)
			if c.findings < 1 || c.findings > 2 || c.statements > 12 {
				for _, f := range r.Divergences {
					t.Log(f.Cause, "\n", r.Describe(f))
				}
				t.Error("want one or two findings of at most 12 statements")
			}
		})
	}
}
