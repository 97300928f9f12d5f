package bisect

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pgconform/pgconform/harness"
	"github.com/pgconform/pgconform/internal/sql/results"
	"github.com/pgconform/pgconform/internal/sql/statement"
	"github.com/pgconform/pgconform/internal/text/plain"
)

// judge turns a run on one release into a verdict, and says what the release gave.
func judge(r *harness.Result, failure error) (verdict, string, error) {
	if r == nil {
		return "", "", failure
	}
	var lacks verdict
	var why string
	for _, f := range r.Divergences {
		expected, got := results.Contrast(f.Oracle, f.Target)
		message, _, _ := strings.Cut(f.Detail, "\n")
		v := verdictOn(f)
		if v == wrong {
			return wrong, plain.Line(strings.TrimSpace(fmt.Sprintf("expected %s, got %s %s", expected, got, plain.Cut(message, 200)))), nil
		}
		if lacks != cannotRun {
			lacks, why = v, plain.Line(plain.Cut(message, 200))
		}
	}
	switch {
	case lacks != "":
		return lacks, why, nil
	case r.Stopped != "", failure != nil && r.Unsupported == 0:
		return "", "", failure
	case len(r.NotCompared) > 0:
		return cannotRun, plain.Line(r.NotCompared[0].Reason), nil
	}
	return right, "", failure
}

func verdictOn(f harness.Finding) verdict {
	state := f.Target.SQLState()
	switch {
	case state == "", strings.HasPrefix(state, "XX"): // a value, a crash, or an internal error
		return wrong
	case f.Script != nil && !statement.Of(f.Expr).Checks():
		return cannotRun
	case slices.Contains(lackingStates, state), state == "42883" && strings.Contains(f.Detail, "does not exist"):
		return refused
	}
	return wrong
}

// lackingStates are the errors for unknown syntax, an unsupported feature, and an unknown
// type, column or table. That for an unknown function or operator, 42883, has other uses too.
var lackingStates = []string{"42601", "0A000", "42704", "42703", "42P01"}
