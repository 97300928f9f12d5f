package impl_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/pgconform/pgconform/impl"
	"github.com/pgconform/pgconform/impl/internal/seeds"
	"github.com/pgconform/pgconform/internal/text/scan"
)

func noPanic(t *testing.T, catalog *impl.Catalog, text string) {
	t.Helper()
	_, err := catalog.Eval(text)
	if _, ours := errors.AsType[*impl.Error](err); err != nil && !ours {
		t.Fatalf("%q gives an error of type %T", text, err)
	}
}

func FuzzExpression(f *testing.F) {
	definitions, exprs := seeds.Corpus(f)
	for _, expr := range exprs {
		f.Add(expr)
	}
	var catalog impl.Catalog
	for _, definition := range definitions {
		_ = catalog.Define(definition) // two scripts may define one name; the first stays
	}
	f.Fuzz(func(t *testing.T, text string) {
		noPanic(t, &catalog, text)
		_, _ = catalog.Explain(text)
		if p, err := catalog.Compile(text, impl.Column("c", "int4")); err == nil {
			_, _ = p.Eval(impl.Int(1), impl.Text("1"))
		}
	})
}

func FuzzLiteral(f *testing.F) {
	for _, texts := range seeds.Literals {
		for _, text := range texts {
			f.Add(text)
		}
	}
	var catalog impl.Catalog
	for _, definition := range []string{
		"mood AS ENUM ('sad', 'ok')", "pair AS (a int4, b text)", "nest AS (p pair, v int4[])", "fitted AS (a varchar(2), b numeric(3,1), c char(3))",
	} {
		if err := catalog.Define("CREATE TYPE " + definition); err != nil {
			f.Fatal(err)
		}
	}
	names := strings.Fields(`bool int2 int4 int8 numeric float4 float8 text varchar bpchar bytea date time timestamp timestamptz
		interval uuid json jsonb int4[] text[] mood pair nest pair[] fitted`)
	f.Fuzz(func(t *testing.T, text string) {
		for _, name := range names {
			value := scan.Quote(text) + "::" + name
			noPanic(t, &catalog, "ROW("+value+")::record *= ROW("+value+"::text::"+name+")")
		}
	})
}
