package goengine_test

import (
	"context"
	"strconv"
	"testing"

	"github.com/pgconform/pgconform/cases"
	"github.com/pgconform/pgconform/examples/goengine"
	"github.com/pgconform/pgconform/harness"
)

func TestConforms(t *testing.T) {
	harness.Test(t, harness.EngineFunc(func(_ context.Context, c cases.Case) (cases.Outcome, error) {
		match, err := goengine.Match(c.Expr)
		if match == nil {
			return cases.Null, err
		}
		return cases.Outcome(strconv.FormatBool(*match)), nil
	}), harness.Options{Cases: 20_000})
}
