package contexts_test

import (
	"strings"
	"testing"

	"github.com/pgconform/pgconform/cases"
	"github.com/pgconform/pgconform/internal/sql/contexts"
	"github.com/pgconform/pgconform/internal/sql/feature"
	"github.com/pgconform/pgconform/internal/sql/layout"
)

func TestDifference(t *testing.T) {
	for _, test := range []struct {
		context                  cases.Context
		expected, got, want, but cases.Outcome
	}{
		{context: "where", expected: "rows:", got: "rows:4,", want: "no row", but: "(4)"},
		{context: "where", expected: "rows:1,2,3,4,5,6,7,", got: "rows:1,2,3,4,5,6,8,9,", want: "7 rows", but: "8 rows, without (7), with (8) (9)"},
		{context: "order", expected: "rows:1,2,3,4,5,6,7,", got: "rows:1,2,4,3,5,6,7,", want: "(3) as row 3", but: "(4) as row 3"},
		{context: "column", expected: "rows:t,t,t,t,t,NULL,f,", got: "rows:t,t,t,t,t,f,f,", want: "(NULL) as row 6", but: "(f) as row 6"},
		{context: "cursor", expected: "rows:1,2,|1,", got: "rows:1,2,|", want: "(1) from result 2", but: "no row"},
		{context: "join", expected: "rows:2 3 NULL,", got: "error:XX000", want: "(2, 3, NULL)", but: "error:XX000"},
	} {
		want, but := contexts.Difference(&cases.Case{Context: test.context}, test.expected, test.got)
		if want != test.want || but != test.but {
			t.Errorf("%s beside %s is worded %q and %q", test.expected, test.got, want, but)
		}
	}
}

func TestReproducerStaysShortAndNamesItsVersion(t *testing.T) {
	c := contexts.Edit(contexts.Named("join").Probe, func(p *cases.Plan) {
		p.Layout = []cases.Part{layout.On(layout.BRINBloom, "c1")}
		p.Settings = []string{"enable_seqscan = off", "enable_sort = off", "enable_hashjoin = off", "enable_nestloop = off"}
	})
	lines := contexts.Reproducer(c, "rows:1 1 1,")
	if len(lines) != 7 || strings.Count(lines[5].SQL, "set_config") != 4 || lines[6].Rows != "1 1 1," || contexts.Tree(&c).Least(feature.NewSchema(nil)) != 14 {
		t.Errorf("version %d: %+v", contexts.Tree(&c).Least(feature.NewSchema(nil)), lines)
	}
}
