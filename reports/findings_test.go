package reports_test

import (
	"fmt"
	"html"
	"strings"
	"testing"

	"github.com/pgconform/pgconform/cases"
	"github.com/pgconform/pgconform/harness"
	"github.com/pgconform/pgconform/reports"
)

func fuzzed(findings ...harness.Finding) *harness.Result {
	return &harness.Result{Command: "fuzz", Diverged: 1, Oracle: "embedded:10", OracleVersion: "10.23", TargetVersion: "18.7", Stock: "embedded:18.7", Divergences: findings}
}

func constant(kind harness.Kind, expression string) harness.Finding {
	return harness.Finding{Case: cases.Case{Expr: expression, Context: cases.Const}, Kind: kind, Oracle: cases.True, Target: cases.False, Fails: true}
}

func lostRow() harness.Finding {
	return harness.Finding{
		Case: cases.Case{Expr: "c1 IS NULL", Context: cases.Where, Plan: &cases.Plan{}}, Kind: harness.WrongValue, SQL: "SELECT id FROM t;",
		OracleRows: "rows:1,2,", TargetRows: "rows:1,", Explain: "Seq Scan on t", ContradictsItself: true, Fails: true,
	}
}

func inOrder(t *testing.T, text string, parts ...string) {
	t.Helper()
	rest := text
	for _, part := range parts {
		var found bool
		if _, rest, found = strings.Cut(rest, part); !found {
			t.Fatalf("%q is missing or out of order in\n%s", part, text)
		}
	}
}

func TestTerminalStaysShortAndKeepsTheCrash(t *testing.T) {
	r := fuzzed()
	for i := range 60 {
		r.LeftOut = append(r.LeftOut, harness.LeftOut{Name: fmt.Sprint("feature", i), Reason: fmt.Sprint(i)})
		for _, kind := range []harness.Kind{harness.WrongValue, harness.RejectsValid, harness.AcceptsInvalid, harness.WrongError} {
			r.Divergences = append(r.Divergences, constant(kind, fmt.Sprint(i, " = ", i)))
		}
	}
	r.Divergences = append(r.Divergences, constant(harness.Crash, "fatal()"))
	text := string(write(t, reports.Terminal(false), r))
	if lines := strings.Count(text, "\n"); lines > 100 || !strings.HasPrefix(text, "wrong value") {
		t.Errorf("%d lines:\n%s", lines, text)
	}
	inOrder(t, text, "\n  0 = 0\n", "\n  fatal()\n", "wrong error         and 55 more", "left out      60 ")
}

func TestInheritedFindingsComeLast(t *testing.T) {
	bug, change := lostRow(), constant(harness.AcceptsInvalid, "'1_0' = 0")
	bug.Inherited, change.Inherited = true, true
	r := fuzzed(constant(harness.WrongValue, "0 = 0"), change, bug)
	inOrder(t, string(write(t, reports.Terminal(false), r)),
		"\n  0 = 0\n", "inherited from stock PostgreSQL 18.7\n  bug of PostgreSQL   c1 IS NULL", "\n  change since 10.23  '1_0' = 0", "; 2 inherited\n")

	r = fuzzed(change, bug)
	r.TargetIsStock = true
	inOrder(t, string(write(t, reports.Terminal(false), r)), "a bug of PostgreSQL\n  SELECT id FROM t;\n", "\n  change since 10.23  '1_0' = 0")
}

func TestPageLeadsWithRowsPlanAndTicket(t *testing.T) {
	inOrder(t, html.UnescapeString(string(write(t, reports.HTML, fuzzed(lostRow())))),
		`<tr><td>1</td></tr><tr class="differs"><td>2</td></tr>`, "<table><tr><td>1</td></tr></table>", "Seq Scan on t",
		"Wrong result: c1 IS NULL\n\nTested: PostgreSQL 18.7\nCompared with: PostgreSQL 10.23", "SELECT id FROM t;", "1\n2\n(2 rows)", "1\n(1 row)", `id="heat-map"`)
}
