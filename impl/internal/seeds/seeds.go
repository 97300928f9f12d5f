// Package seeds gives tests the texts that they mutate. It needs no other module, so the
// tests of package impl can use it without adding to the go.sum of impl's users.
package seeds

import (
	"io/fs"
	"slices"
	"strings"
	"testing"

	"github.com/pgconform/pgconform/cases"
)

// Corpus returns the CREATE statements and the selected expressions of the built-in corpus.
func Corpus(t testing.TB) (definitions, exprs []string) {
	t.Helper()
	paths, err := fs.Glob(cases.Corpus(), "sql/*.sql")
	if err != nil {
		t.Fatal(err)
	}
	for _, path := range paths {
		script, err := fs.ReadFile(cases.Corpus(), path)
		if err != nil {
			t.Fatal(err)
		}
		for line := range strings.Lines(string(script)) {
			statement := strings.TrimRight(line, ";\n")
			if expr, ok := strings.CutPrefix(statement, "SELECT "); ok {
				exprs = append(exprs, expr)
			} else if strings.HasPrefix(statement, "CREATE ") && !slices.Contains(definitions, statement) {
				definitions = append(definitions, statement)
			}
		}
	}
	if len(exprs) == 0 {
		t.Fatal("the corpus has no expression")
	}
	return definitions, exprs
}

// Literals has, for each type, forms that the generators never write.
var Literals = map[string][]string{
	"int4[]":      {"{1,2}", "{{1,2},{3,NULL}}", "[0:1]={1,2}", "[1:1][2:3]={{1,2}}", ` { 1 , "2" , null } `, "{{1},{{2}}}", "{{{1}},{2},{3}}", "{}", "[2]={1,2}"},
	"text[]":      {`{a,"b c",\"d,NULL,"NULL", e\  }`, `{{a,b},{"",d}}`, `{"a\\b"}`},
	"pair":        {"(1,a)", `(1,"a""b")`, "(,)", ` ( 1 , a\,b ) `, `("1","")`},
	"nest":        {`("(1,a)","{1,2}")`, `("(1,""a b"")",{})`},
	"pair[]":      {`{"(1,a)",NULL}`, `{"(1,\"a b\")"}`},
	"fitted":      {"(ab,1.25,a)", "(ab  ,99.9,abc )"},
	"date":        {"2000-02-29", "1999-1-8", "2000-01-01 12:00:00+01", "2000-01-01 AD"},
	"timestamptz": {"2000-01-01 12:30:45.1234567+05:30", "2000-01-01T12:30-0800", "2000-01-01 23:59:60 UTC", "0044-03-15 12:00:00+00 BC", "2000-01-01 +02", "2000-01-01 24:00:00", "2000-01-01 12:59:60.5"},
	"time":        {"12:30:45.5", "1:2:3", "23:59:60", "12:00:00+02", "2000-01-01 12:00", "24:00:00", "23:59:59.9999995"},
	"interval":    {"1 year 2 mons 3 days 04:05:06.7", "@ 1.5 weeks ago", "P1Y2M3DT4H5M6.5S", "-1-2 +3 -4:05", "1.5 years", "10 ms 5 us", "3 4:05:06", "1d 2h"},
	"jsonb":       {`{"a": [1, 2.50, {"b": null}], "\u00e9\n": true}`, `"\ud83d\ude00"`, "-1.5e+10", `"\u0000"`},
	"json":        {`{"a": [1, 2.50, {"b": null}], "\u00e9\n": true}`, `"\ud83d\ude00"`},
	"numeric":     {" +1.50e-2 ", ".5", "5.", "1e1000", "1e 2", "0e-16383", "0e200000"},
	"float8":      {" +1.50e-2 ", "1e308", "4.9e-324", "-Inf"},
	"float4":      {"3.4028235e38", "1e-45", "1.17549435e-38", "7.038531e-26", "7.0064923216240854e-46"},
	"bytea":       {`\x 01 02`, `a\\b\001`},
}
