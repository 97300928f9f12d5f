package bisect

import (
	"testing"

	"github.com/pgconform/pgconform/cases"
	"github.com/pgconform/pgconform/harness"
)

func TestVerdictOn(t *testing.T) {
	for _, test := range []struct {
		sql     string
		got     cases.Outcome
		message string
		want    verdict
	}{
		{sql: "SELECT 1", got: "result: 2", want: wrong},
		{sql: "CREATE INDEX ON t (a)", got: "crash", want: wrong},
		{sql: "CREATE INDEX ON t (a)", got: "error:XX000", want: wrong},
		{sql: "CREATE INDEX ON t (a) INCLUDE (b)", got: "error:42601", want: cannotRun},
		{sql: "SELECT 1", got: "error:42601", want: refused},
		{sql: "SELECT f()", got: "error:42883", message: "function f() does not exist", want: refused},
		{sql: "SELECT f()", got: "error:42883", message: "could not identify a hash function for type money", want: wrong},
		{sql: "SELECT f()", got: "error:22012", want: wrong},
	} {
		f := harness.Finding{Case: cases.Case{Expr: test.sql, Script: new(cases.Script)}, Target: test.got, Detail: test.message}
		if got := verdictOn(f); got != test.want {
			t.Errorf("%+v: %s", test, got)
		}
	}
}
