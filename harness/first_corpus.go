package harness

import (
	_ "embed"
	"strings"

	"github.com/pgconform/pgconform/internal/store/golden"
)

// firstCorpus identifies the built-in cases of the release that wrote baselines of format 1.
//
//go:embed first_corpus.txt
var firstCorpus string

// joinedLater reports whether a case is a built-in one that no baseline of format 1 can know.
func (g given) joinedLater(number int64) bool {
	return g.records != nil && strings.HasPrefix(g.records[number].path, golden.BuiltIn) && !strings.Contains(firstCorpus, g.id(number))
}
