package harness

import (
	"slices"
	"strings"

	"github.com/pgconform/pgconform/internal/store/golden"
)

// nameCorpus records which golden files a replay took. If the user named none, the first
// file tells which of the two defaults it was, and a note says how to add the other.
func (r *Result) nameCorpus(paths []string, firstFile string) {
	switch {
	case len(paths) > 0:
		r.Corpus = paths
		r.nameBugs()
	case strings.HasPrefix(firstFile, golden.BuiltIn):
		r.Corpus = []string{golden.BuiltIn}
		r.note("only the built-in corpus ran, as there is no ./cases; to add your own: pgconform replay builtin: FOLDER")
	default:
		r.Corpus = []string{"./cases"}
		r.note("only ./cases ran, and not the built-in corpus; to run both: pgconform replay cases builtin:")
	}
}

func isKnownBug(path string) bool {
	return strings.HasPrefix(path, golden.Bugs) || strings.HasPrefix(path, golden.Crashes)
}

// nameBugs notes which known bugs of PostgreSQL the target has. One that it cannot run is
// noted too, and does not keep the run from passing, just as in the other built-in corpus.
func (r *Result) nameBugs() {
	for _, f := range r.Divergences {
		if !isKnownBug(f.Golden) {
			continue
		}
		if files, err := golden.Load(f.Golden); err == nil {
			title, releases := files[0].Bug()
			wrong, _, _ := strings.Cut(releases, ";")
			r.note("fails %s: %s. PostgreSQL is %s", f.Golden, title, wrong)
		}
	}
	for _, gap := range r.NotCompared {
		if isKnownBug(gap.Name) {
			r.note("cannot run %s: %s", gap.Name[:strings.LastIndex(gap.Name, ":")], gap.Reason) // without the line's number
		}
	}
	r.NotCompared = slices.DeleteFunc(r.NotCompared, func(gap LeftOut) bool { return isKnownBug(gap.Name) })
	if slices.Contains(r.Corpus, golden.Bugs) && !slices.Contains(r.Corpus, golden.Crashes) {
		r.note("bugs that crash a server were not tried; on one that may crash, add the path %s", golden.Crashes)
	}
}
