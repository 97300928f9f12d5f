package harness_test

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pgconform/pgconform/cases"
	"github.com/pgconform/pgconform/harness"
	"github.com/pgconform/pgconform/internal/pgtest"
	"github.com/pgconform/pgconform/reports"
)

func TestFormat1StillOpens(t *testing.T) {
	const folder = "testdata/format-1"
	r, err := harness.Replay(t.Context(), harness.Options{Target: "mutant:in-null-item-mismatch", Known: folder + "/known.json"}, folder)
	pgtest.Must(t, err)
	if r.ExitStatus() != 0 || r.Cases != 4 || r.Agreed != 3 || len(r.Divergences) != 1 || r.Divergences[0].Reason != "a reason" {
		t.Errorf("%s: %q", r.Summary(), findings(r))
	}
	readsWhole(t, folder+"/report.json")
}

// The server has the bug of one file, and lacks the layout of another.
func TestFormat2StillOpens(t *testing.T) {
	const folder = "testdata/format-2"
	r, err := harness.Replay(t.Context(), harness.Options{Target: pgtest.URL(t), Known: folder + "/known.json"}, folder)
	pgtest.Must(t, err)
	if r.ExitStatus() != 0 || r.Agreed != 1 || r.Unsupported != 1 || len(r.Divergences) != 1 || r.Divergences[0].Reason != "a reason" {
		t.Errorf("%s: %q", r.Summary(), findings(r))
	}
	if seed, pinned := harness.PinnedSeed(folder + "/known.json"); seed != 7 || !pinned {
		t.Errorf("the baseline pins the seed %d", seed)
	}
	readsWhole(t, folder+"/report.json")
}

// These files are of runs of fuzz over shared tables, in each context of that release.
func TestFormat2StillGates(t *testing.T) {
	const folder, faults = "testdata/format-2-fuzz", "mutant:in-null-item-mismatch+order-in-list-ascends+join-any-array-column-refused"
	for _, test := range []struct {
		target, baseline string
		status           int
	}{
		{target: faults, baseline: "mutants.json"},
		{target: faults + "+empty-array-null", baseline: "mutants.json", status: 1},
		{target: pgtest.URL(t), baseline: "server.json"},
	} {
		r := fuzz(t, harness.Options{Target: test.target, Known: folder + "/" + test.baseline})
		if r.ExitStatus() != test.status || r.Improved > 0 || r.Unsupported > 0 || r.Diverged == 0 {
			t.Errorf("%s: %s, %d improved: %q", test.target, r.Summary(), r.Improved, findings(r))
		}
	}
	r, err := harness.Replay(t.Context(), harness.Options{Target: pgtest.URL(t)}, folder)
	if err != nil || r.Agreed != 1 {
		t.Errorf("%s (%v)", r.Summary(), err)
	}
	readsWhole(t, folder+"/report.json")
}

func TestBaselineStoresItsCasesAndItsLayout(t *testing.T) {
	known := filepath.Join(t.TempDir(), "known.json")
	o := harness.Options{Target: pgtest.URL(t), Seed: 1, Cases: 300, Contexts: []cases.Context{"where", "query"}, Known: known, UpdateKnown: true}
	o.Layout = layoutFile(t, "-- after load\nDELETE FROM t WHERE id = 2;")
	recorded := fuzz(t, o)
	text, _ := os.ReadFile(known)
	// With another seed in the file, no generator would give these cases.
	pgtest.Must(t, os.WriteFile(known, bytes.Replace(text, []byte(`"seed": 1,`), []byte(`"seed": 2,`), 1), 0o644))
	gated := fuzz(t, harness.Options{Target: o.Target, Known: known})
	if recorded.Diverged == 0 || gated.Diverged != recorded.Diverged || gated.Improved > 0 || gated.ExitStatus() != 0 {
		t.Errorf("recorded %s; gated %s: %q", recorded.Summary(), gated.Summary(), findings(gated))
	}
	pgtest.Must(t, os.WriteFile(known, bytes.Replace(text, []byte(`"H4sI`), []byte(`"H4sJ`), 1), 0o644))
	if _, err := harness.Fuzz(t.Context(), harness.Options{Oracle: o.Target, Known: known}); err == nil || !strings.Contains(err.Error(), "damaged") {
		t.Errorf("a damaged pack gives %v", err)
	}
}

func readsWhole(t *testing.T, path string) {
	t.Helper()
	report, err := harness.ReadReport(path)
	pgtest.Must(t, err)
	var again strings.Builder
	pgtest.Must(t, reports.JSON(&again, report))
	original, _ := os.ReadFile(path)
	for line := range strings.Lines(string(original)) {
		if !strings.Contains(again.String(), strings.Trim(line, " ,\n")) {
			t.Errorf("reading the report loses %s", line)
		}
	}
}
