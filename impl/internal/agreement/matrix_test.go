package agreement_test

import (
	"regexp"
	"strings"
	"testing"

	"github.com/pgconform/pgconform/cases"
	"github.com/pgconform/pgconform/internal/pgtest"
	"github.com/pgconform/pgconform/internal/sql/edge"
	"github.com/pgconform/pgconform/internal/sql/feature"
	"github.com/pgconform/pgconform/internal/text/scan"
)

var setup = []string{
	"CREATE TYPE mood AS ENUM ('sad', 'ok', 'happy')",
	"CREATE TYPE hue AS ENUM ('sad', 'red')",
	"CREATE TYPE pair AS (a int4, b text)",
	"CREATE TYPE twin AS (a int4, b text)",
	"CREATE TYPE jp AS (a int4, j json)",
	"CREATE TYPE fitted AS (a varchar(2), b numeric(3,1), c char(3))",
	"CREATE TYPE nest AS (p pair, v int4[])",
	"CREATE FUNCTION same(int4, int4) RETURNS bool LANGUAGE sql IMMUTABLE AS 'SELECT $1 IS NOT DISTINCT FROM $2'",
	"CREATE OPERATOR === (PROCEDURE = same, LEFTARG = int4, RIGHTARG = int4)",
}

func constants(texts []string) []cases.Case {
	list := make([]cases.Case, len(texts))
	for i, text := range texts {
		list[i] = cases.Case{Expr: text, Context: cases.Const, Setup: setup}
	}
	return list
}

func scalarTypes() []string {
	names := []string{edge.Enum}
	for _, t := range feature.Types {
		names = append(names, t.String())
	}
	return names
}

// operands returns a value of every type in scope, and of the array of each.
func operands() []string {
	list := []string{
		"NULL", "'1'", "'{1}'", "'sad'::hue", "'(1,a)'::pair", "'(1,a)'::twin", "'(1,{})'::jp", "'{\"(1,a)\"}'::pair[]", "NULL::pair", "NULL::int4",
		"ROW(1, 'a'::text)", "ROW(1, 'a'::text)::record", "ARRAY[ROW(1, 'a'::text)]", "NULL::record", "NULL::int4[]", "'{}'::text[]",
	}
	for _, name := range scalarTypes() {
		value := scan.Quote(edge.Plain(name)[1].Text) + "::" + name
		list = append(list, value, "ARRAY["+value+"]")
	}
	return list
}

var matrixForms = []string{
	"X = Y", "X <> Y", "X < Y", "X >= Y", "X *= Y", "X ~<~ Y", "X LIKE Y", "X NOT ILIKE Y", "X === Y", "X @> Y", "X <@ Y", "X && Y", "(X || Y) IS NULL", "X || Y = Y",
	"X IN (Y)", "X IN (Y, Y)", "X NOT IN (X, Y)", "X IN (Y, NULL)", "NULL IN (X, Y)", "X IS DISTINCT FROM Y", "X BETWEEN Y AND X", "X BETWEEN SYMMETRIC Y AND X",
	"X = ANY (Y)", "X < ALL (Y)", "X = ANY (ARRAY[Y])", "X LIKE ANY (Y)", "X *<> ANY (Y)", "X @> ANY (Y)", "X || ANY (Y)", "ARRAY[X, Y] IS NULL", "ARRAY[X, Y] = ARRAY[Y, X]",
	"ROW(X) = ROW(Y)", "ROW(X, 1) = ROW(Y, 1)", "ROW(X, 1) < ROW(Y, 2)", "ROW(1, X) ~<~ ROW(1, Y)", "ROW(X, X) *< ROW(Y, Y)", "ROW(X, X) @> ROW(Y, Y)",
	"ROW(X, 1) IN (ROW(Y, 1), ROW(X, 2))", "ROW(X, 1) IS DISTINCT FROM ROW(Y, 1)", "ROW(X)::record = ROW(Y)", "ROW(1, X)::record < ROW(1, Y)", "ROW(X)::record *= ROW(Y)",
	"ROW(X, Y)::pair IS NULL", "X AND Y", "X ~ Y", "X !~* ANY (Y)", "ROW(X, 1) IN (ROW(Y, 1), NULL)",
	"X IN (SELECT Y)", "X < ALL (VALUES (Y), (X))", "X NOT IN (SELECT X UNION ALL SELECT Y)", "X = ANY (ARRAY(SELECT Y))", "X IN ((SELECT Y), X)",
	"(X, 1) <= (SELECT Y, 1)", "(1, X) <> ANY (SELECT 1, k FROM (SELECT Y) s (k))", "EXISTS (SELECT FROM (VALUES (X)) s (k) WHERE k IN (SELECT Y))",
}

// filler puts operands in the places X and Y of a form.
func filler(x, y string) *strings.Replacer {
	return strings.NewReplacer("ANY", "ANY", "SYMMETRIC", "SYMMETRIC", "ARRAY", "ARRAY", "EXISTS", "EXISTS", "X", x, "Y", y)
}

// outOfScope matches the reasons that docs/scope.md gives for what the matrix may meet.
var outOfScope = regexp.MustCompile(`^the operator jsonb (@>|<@|\|\|) jsonb$|^the image of an untyped literal|not in ISO form$|^the interval .* out of scope$|^the expression is of type|^an error that the server may skip|^an error that a subquery may|^the regular expression`)

func pairsOfTypes() (texts []string) {
	for _, x := range operands() {
		for _, y := range operands() {
			fill := filler(x, y)
			for _, form := range matrixForms {
				texts = append(texts, fill.Replace(form))
			}
		}
		for _, name := range append(scalarTypes(), "pair", "record", "hue") {
			texts = append(texts, "("+x+")::"+name+" IS NULL", "("+x+")::"+name+"[] IS NULL", "ARRAY["+x+"]::"+name+"[] IS NULL")
		}
	}
	return texts
}

func TestEveryPairOfTypes(t *testing.T) {
	texts := pairsOfTypes()
	unsupported := pgtest.Agree(t, constants(texts))
	for _, q := range unsupported {
		if !outOfScope.MatchString(q.Detail) {
			t.Fatalf("%s is unsupported: %s", q.Case.Expr, q.Detail)
		}
	}
	if len(unsupported) > len(texts)/200 {
		t.Errorf("%d of %d are unsupported", len(unsupported), len(texts))
	}
}

// pairsOfImages has each value meet each other of its type, which the generators' pairs do not ensure.
func pairsOfImages() (texts []string) {
	for _, name := range scalarTypes() {
		var values []string
		for _, v := range edge.Values(name) {
			values = append(values, scan.Quote(v.Text)+"::"+name)
		}
		if name == "text" || name == "bytea" || name == "numeric" {
			values = append(values, "'"+strings.Repeat("1", 126)+"'::"+name, "'"+strings.Repeat("1", 127)+"'::"+name, "'"+strings.Repeat("1", 300)+"'::"+name)
		}
		for _, x := range values {
			for _, y := range values {
				texts = append(texts, "ROW("+x+")::record *< ROW("+y+")")
				if name != edge.Enum {
					texts = append(texts, "ROW(ROW(true, "+x+", 1))::record *<= ROW(ROW(true, "+y+", 0))", "ROW(ARRAY["+x+", NULL, "+y+"])::record *< ROW(ARRAY["+y+", NULL, "+x+"])")
				}
			}
		}
	}
	return texts
}

func TestEveryPairOfImages(t *testing.T) {
	if unsupported := pgtest.Agree(t, constants(pairsOfImages())); len(unsupported) > 0 {
		t.Errorf("%s is unsupported: %s", unsupported[0].Case.Expr, unsupported[0].Detail)
	}
}
