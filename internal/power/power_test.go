package power_test

import (
	"strings"
	"testing"

	"github.com/pgconform/pgconform/internal/pgtest"
	"github.com/pgconform/pgconform/internal/power"
)

// This is pgconform mutants --score on two seeds instead of ten.
func TestPower(t *testing.T) {
	score, err := power.Measure(t.Context(), power.Plan{Oracle: pgtest.URL(t), Seed: 1, Seeds: 2, Cases: 20_000, NarrowCases: 200_000})
	pgtest.Must(t, err)
	var text strings.Builder
	pgtest.Must(t, score.Write(&text))
	medianCases, _ := power.Cases(score.Catches...)
	medianLength, _ := power.Lengths(score.Catches...)
	weak := len(score.Mutants) < 40 || score.Survivors() > 0 || medianCases > 500 || medianLength > 45 || len(score.Narrow) != 2
	for i, m := range score.Mutants {
		_, longest := power.Lengths(score.Catches[i])
		weak = weak || longest > 100 && !strings.Contains(m.Name, "long-list")
	}
	for _, share := range score.Narrow {
		weak = weak || share.Percent() < 99
	}
	if weak {
		t.Error("\n" + text.String())
	}
}
