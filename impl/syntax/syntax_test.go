package syntax_test

import (
	"errors"
	"testing"

	"github.com/pgconform/pgconform/impl/internal/seeds"
	"github.com/pgconform/pgconform/impl/syntax"
)

func TestPrinting(t *testing.T) {
	for text, want := range map[string]string{
		"NOT 1=1 IS NULL AND a OR b":            "(NOT ((1 = 1) IS NULL) AND a) OR b",
		"-1::int=- 2":                           "-1::int = -2",
		"'a'\n'b' LIKE ANY($x$'$x$)":            "'ab' LIKE ANY ($$'$$)",
		`"Col"!=E'\n'`:                          `"Col" != E'\n'`,
		"ARRAY[[1],[2]]::integer ARRAY":         "ARRAY[[1], [2]]::integer[]",
		`a LIKE b ESCAPE '!'`:                   "a LIKE pg_catalog.like_escape(b, '!')",
		`auth."Uid"()=trim(leading 'x' from a)`: `auth."Uid"() = pg_catalog.ltrim(a, 'x')`,
	} {
		e, err := syntax.Parse(text)
		if err != nil {
			t.Fatal(err)
		}
		if got := e.String(); got != want {
			t.Errorf("%s prints as %s, want %s", text, got, want)
		}
	}
}

func roundTrip(t *testing.T, text string) {
	t.Helper()
	e, err := syntax.Parse(text)
	if err != nil {
		if _, ours := errors.AsType[*syntax.Error](err); !ours {
			t.Fatalf("%q gives an error of type %T", text, err)
		}
		return
	}
	printed := e.String()
	if _, err := syntax.Parse(printed); err != nil && !errors.Is(err, errors.ErrUnsupported) {
		t.Fatalf("%q prints as %q, which gives %v", text, printed, err)
	}
}

func FuzzParse(f *testing.F) {
	_, exprs := seeds.Corpus(f)
	for _, expr := range exprs {
		f.Add(expr)
	}
	f.Fuzz(roundTrip)
}
