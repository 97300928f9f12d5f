package results

import (
	"testing"

	"github.com/pgconform/pgconform/cases"
)

func TestValuesAreComparedByTheirTypes(t *testing.T) {
	for _, c := range []struct {
		expectedType, expected, gotType, got string
		want                                 Verdict
	}{
		{"int4[]", "{}", "int4[]", "{NULL}", Different},
		{"int4[]", "{}", "", "{NULL}", Different},
		{"int4[]", "{}", "", "[null]", Different},
		{"int4[]", "{1,NULL}", "", "[1, NULL]", Same},
		{"int4[]", "{{1},{2}}", "", "[[1],[2]]", Same},
		{"int4[]", "{{1},{2}}", "", "[1,2]", Different},
		{"int4[]", "[0:0]={1}", "int4[]", "{1}", Different},
		{"int4[]", "{1}", "int4[]", "[0:0]={1}", Different},
		{"text[]", `{"a,b"}`, "text[]", "{a,b}", Different},
		{"text[]", `{"a,b"}`, "", `['a,b']`, Same},
		{"text[]", `{"NULL"}`, "", "{NULL}", Different},
		{"text[]", `{""}`, "", `[""]`, Same},
		{"text", "007", "text", "7", Different},
		{"text", "007", "", "7", Different},
		{"", "007", "", "7", Different},
		{"", "1.0", "text", "1", Different},
		{"text", "t", "", "true", Different},
		{"text", "a ", "", "a", Different},
		{"bpchar", "a ", "", "a", Same},
		{"bool", "t", "", "1", Same},
		{"bool", "t", "", "false", Different},
		{"numeric", "1234.56", "numeric", "1234.561", Different},
		{"numeric", "1234.56", "", "1234.561", Different},
		{"numeric", "1.0", "numeric", "1.00", Different},
		{"numeric", "1.0", "", "1", Same},
		{"float8", "1234.56", "", "1234.561", Different},
		{"float8", "0.3", "", "0.30000000000000004", Same},
		{"float4", "0.1", "", "0.10000000149011612", Same},
		{"float8", "-Infinity", "", "-inf", Same},
		{"date", "2020-01-02", "", "2020-01-02T00:00:00Z", Same},
		{"date", "2020-01-02", "", "Jan 2", Unreadable},
		{"interval", "1 day", "", "P1D", Unreadable},
		{"interval", "1 day", "interval", "24:00:00", Different},
		{"record", `(1,)`, "", `(1,"")`, Different},
		{"record", `(1,)`, "", `(1, NULL)`, Same},
		{"record", `(1,2)`, "", `{'a': 1, 'b': 2}`, Unreadable},
	} {
		got := column{expected: c.expectedType, got: c.gotType}.compare(Cell{Text: c.expected}, Cell{Text: c.got})
		if got != c.want {
			t.Errorf("%s %s against %s %s: verdict %d, want %d", c.expectedType, c.expected, c.gotType, c.got, got, c.want)
		}
	}
}

func TestResults(t *testing.T) {
	for _, c := range []struct {
		expected, got cases.Outcome
		nullText      string
		want          Verdict
	}{
		{`result: NULL`, `result: "NULL"`, "", Different},
		{`result: "NULL"`, `result: NULL`, "", Different},
		{`result: "NULL"`, `result: NULL`, "NULL", Same},
		{`result: 1; 2`, `result: 2; 1`, "", Different},
		{`result: {1; 2}; 3`, `result: 2; 1; 3`, "", Same},
		{`result: 1; <2>`, `result: 1; 5`, "", Same},
		{`result: changed:1`, `result: changed:0`, "", Different},
		{`result: changed:1`, `result: no row`, "", Same},
		{`result: 1 / error:22012`, `result: 1 / error:unknown`, "", Same},
	} {
		if got, _, _ := Compare(Parse(c.expected), Read(c.got, Form{NullText: c.nullText})); got != c.want {
			t.Errorf("%s against %s: verdict %d, want %d", c.expected, c.got, got, c.want)
		}
	}
}
