package agreement_test

import (
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/pgconform/pgconform/cases"
	"github.com/pgconform/pgconform/generators"
	"github.com/pgconform/pgconform/impl"
	"github.com/pgconform/pgconform/impl/internal/seeds"
	"github.com/pgconform/pgconform/internal/engine/reference"
	"github.com/pgconform/pgconform/internal/pgtest"
	"github.com/pgconform/pgconform/internal/sql/edge"
	"github.com/pgconform/pgconform/internal/text/scan"
)

var (
	mutations    = flag.Int("mutations", 60_000, "how many mutated texts to compare with the server")
	mutationSeed = flag.Uint64("mutation-seed", 1, "their seed")
)

var vocabulary = strings.Fields(`( ) ( ) [ ] , :: . : = <> != < <= > >= *= *< ~<~ ~~ !~~* @> && || + - * / % ^ ! ~ === => NOT AND OR IN ANY SOME ALL IS NULL
	TRUE FALSE UNKNOWN ISNULL NOTNULL DISTINCT FROM BETWEEN SYMMETRIC ASYMMETRIC LIKE ILIKE ESCAPE SIMILAR TO ROW ARRAY CAST AS COLLATE "C" "c" "int4" "char"
	OPERATOR(pg_catalog.<) OPERATOR(=) pg_catalog. SELECT VALUES CASE WHEN END AT TIME ZONE WITH OF OVERLAPS EXISTS COALESCE abs x $1 0 1 -1 2 1.5 1e3 .5 1. 2147483648
	'' 'a' '1' '{}' '{1,NULL}' '(1,a)' 't' E'\x41' $q$a$q$ B'1' N'a' U&'a' int integer smallint bigint real float float(10) double precision numeric(3,1) dec char
	character varying varchar(2) char(2) national nchar bool text name oid date time timestamp interval day year second(1) money bit record pair mood _int4 unknown
	::text ::int ::bool ::numeric ::float4 ::text[] ::int[] ::record ::pair ::varchar(1) ::json ::jsonb ::interval ::date [] [1] /**/ --
	lower btrim cardinality array_length octet_length TRIM BOTH LEADING ESCAPE OVER ::"interval"(8) ::pg_catalog.interval(4096,1) -09223372036854775808 0x10 1_6 1and system_user stored`)

func pick[T any](r *rand.Rand, list []T) T { return list[r.IntN(len(list))] }

// mutate changes a list of tokens or characters in one of six ways.
func mutate(r *rand.Rand, parts, spare []string) []string {
	if len(parts) == 0 {
		return []string{pick(r, spare)}
	}
	i, j := r.IntN(len(parts)), r.IntN(len(parts))
	switch parts = slices.Clone(parts); r.IntN(6) {
	case 0:
		return slices.Delete(parts, i, i+1)
	case 1:
		parts[i] = parts[j]
	case 2:
		parts[i], parts[j] = parts[j], parts[i]
	case 3:
		parts[i] = pick(r, spare)
	default:
		return slices.Insert(parts, r.IntN(len(parts)+1), pick(r, spare))
	}
	return parts
}

func tokens(text string) (parts []string) {
	for _, t := range scan.All(text) {
		parts = append(parts, text[t.Pos:t.End])
	}
	return parts
}

// invent strings operands and operators together without regard to types or precedence.
func invent(r *rand.Rand, depth int) string {
	if depth == 0 || r.IntN(5) == 0 {
		return pick(r, pick(r, [][]string{operands(), {"1", "2", "0", "NULL", "true", "false", "'t'", "'1'", "1.5", "'a'", "'a'::text", "ARRAY[1, NULL]", "(1, 2)", "(1, NULL)", "1/0"}, {"true", "false", "NULL", "1"}}))
	}
	form := pick(r, []string{
		"X = X", "X < X", "X <> X", "X *= X", "X || X", "X + X", "X @> X", "X LIKE X", "X === X", "X AND X", "X OR X", "NOT X", "- X", "(X)", "(X)", "(X, X)", "ROW(X)", "ARRAY[X, X]", "ARRAY[[X], [X]]",
		"X IN (X)", "X NOT IN (X, X)", "X = ANY (X)", "X < ALL (ARRAY[X, X])", "X BETWEEN X AND X", "X NOT BETWEEN SYMMETRIC X AND X", "X IS DISTINCT FROM X", "(X, X) = (X, X)", "(X, X) < (X, X)",
		"X IS NULL", "X NOTNULL", "X IS NOT TRUE", "X IS UNKNOWN", `X COLLATE "C"`, "X::text", "X::bool", "X::int", "X::record", "(X, X)::pair", "(X, X, X)::fitted", "CAST(X AS text[])", "X::varchar(2)",
		"lower(X)", "upper(X) = X", "length(X)", "COALESCE(X, X)", "COALESCE(X, X, X) = X",
		"cardinality(X) = 1", "cardinality(ARRAY[X, X]) = X", "array_length(ARRAY[X], X) = 1", "array_length(ARRAY[X], 1) = X", "octet_length(X) = 1", "octet_length((X)::text) = X",
		"btrim((X)::text) = X", "btrim(X, X) IS NULL", "TRIM(LEADING (X)::text FROM (X)::text) = X", "X LIKE X ESCAPE X", "X::text NOT ILIKE X::text ESCAPE '1'",
	})
	parts := strings.Split(form, "X")
	for i := range parts[1:] {
		parts[i] += invent(r, depth-1)
	}
	return strings.Join(parts, "")
}

// respelledCast names a type in a way that the grammar does not translate, so that its
// modifiers reach the type as they stand.
func respelledCast(r *rand.Rand) string {
	name := pick(r, []string{"interval", "interval", "time", "timestamp", "timestamptz", "numeric", "varchar", "bpchar", "float8"})
	value := pick(r, edge.Values(name)).Text
	if name == "interval" {
		value = pick(r, []string{value, "1", "1:2", "1 2", "1 year 2 mons 3 days 04:05:06.789"})
	}
	masks := []int{0, 2, 4, 6, 8, 1024, 2048, 4096, 1032, 3072, 7168, 7176, 32767, 2 * r.IntN(4096)}
	mods := []string{strconv.Itoa(pick(r, masks)), strconv.Itoa(r.IntN(8)), "1"}[:pick(r, []int{1, 1, 2, 2, 3})]
	target := fmt.Sprintf(pick(r, []string{`"%s"`, "pg_catalog.%s", `pg_catalog."%s"`}), name) + "(" + strings.Join(mods, ",") + ")"
	form := pick(r, []string{"V::T = V::N", "T V < V::N", "V::N::T = V::N", "ARRAY[V::N]::T[] = ARRAY[V::N]", "ARRAY[V]::T[] = ARRAY[V::T]"})
	if name == "interval" && r.IntN(4) == 0 {
		form = "V::T = " + pick(r, []string{"'1 day'", "'1 hour'", "'1 second'"})
	}
	return strings.NewReplacer("ARRAY", "ARRAY", "V", scan.Quote(value), "T", target, "N", name).Replace(form)
}

// paddedNumber writes a number at the limit of an integer type, with leading zeros.
func paddedNumber(r *rand.Rand) string {
	limit := pick(r, []string{"3276", "214748364", "922337203685477580"}) + pick(r, []string{"7", "8", "9"})
	number := pick(r, []string{"-", "-", "+", ""}) + strings.Repeat("0", r.IntN(3)) + limit
	form := pick(r, []string{"'N'::T < 0", "' N '::T < 0", "'{N}'::T[] IS NULL", "(N)::T < 0", "ROW(N)::record = ROW(0::T)", "- (N) < 0", "N - 1 < 0"})
	return strings.NewReplacer("NULL", "NULL", "N", number, "T", pick(r, []string{"int2", "int4", "int8", "numeric"})).Replace(form)
}

// functionCall applies a function to arguments that fit it, from so few characters that they meet.
func functionCall(r *rand.Rand) string {
	word := func(most int) (text string) {
		for range r.IntN(most + 1) {
			text += pick(r, []string{"a", "a", "A", "é", "è", " ", "%", "_", "!", `\`})
		}
		return text
	}
	stringType := pick(r, []string{"", "", "::text", "::varchar", "::char(4)", "::bytea"})
	parts := map[rune]func() string{
		'#': func() string { return strconv.Itoa(r.IntN(5)) },
		'$': func() string { return scan.Quote(word(4)) + stringType },
		'?': func() string {
			return pick(r, []string{scan.Quote(word(1)), scan.Quote(word(1)), scan.Quote(word(2)), "NULL"})
		},
		'@': func() string {
			return pick(r, []string{"NULL", "'{}'", "'{NULL}'", "'{{1,2,3},{4,5,6}}'", "'[-1:0]={1,2}'"}) + "::int4[]"
		},
	}
	var text strings.Builder
	for _, c := range pick(r, []string{
		"cardinality(@) < #", "array_length(@, #) < #", "array_length(@, #::int2 - 1::int2) = #", "octet_length($) < #", "length($) < #",
		"octet_length(btrim($)) < #", "btrim($, $) < $", "octet_length(pg_catalog.btrim($, $)) < #", "length(ltrim($, $)) < #", "length(rtrim($)) < #",
		"length(TRIM(BOTH $ FROM $)) < #", "length(TRIM(TRAILING FROM $, $)) < #", "TRIM($) < $",
		"$ LIKE $ ESCAPE ?", "$ NOT LIKE '%' || $ ESCAPE ?", "? ILIKE $ ESCAPE ?", "length(like_escape($, ?)) < #",
	}) {
		if part := parts[c]; part != nil {
			text.WriteString(part())
		} else {
			text.WriteRune(c)
		}
	}
	return text.String()
}

// mutatedTexts makes about 1.7 cases for each of count.
func mutatedTexts(t *testing.T, count int) []cases.Case {
	t.Helper()
	r := rand.New(rand.NewPCG(*mutationSeed, 0))
	g, err := generators.New(generators.Selection{Skip: []string{"long-list"}})
	pgtest.Must(t, err)
	var generated []cases.Case
	var invented []string
	for k := range count / 2 {
		c, _ := g.At(int64(*mutationSeed), int64(k))
		if k%4 == 0 {
			c.Expr = strings.Join(mutate(r, strings.Split(c.Expr, ""), strings.Split(`'"\{}(),[]:. -+eE0$a_N`, "")), "")
		} else {
			c.Expr = strings.Join(mutate(r, tokens(c.Expr), vocabulary), " ")
		}
		text := invent(r, 1+k%3)
		if k%5 == 0 {
			text = strings.Join(mutate(r, tokens(text), vocabulary), " ")
		}
		c.Expr += "\n" // ends a comment
		generated, invented = append(generated, c), append(invented, text+"\n", "("+text+"\n) IS NULL")
	}
	for range count / 20 {
		invented = append(invented, respelledCast(r), paddedNumber(r), functionCall(r), functionCall(r))
	}
	return append(generated, constants(invented)...)
}

func TestMutatedText(t *testing.T) {
	list := mutatedTexts(t, *mutations)
	if unsupported := pgtest.Agree(t, list); len(unsupported) > len(list)/4 {
		t.Errorf("%d of %d are unsupported", len(unsupported), len(list))
	}
}

func TestMutatedLiterals(t *testing.T) {
	count := *mutations / 2
	if unsupported := checkLiterals(t, pgtest.Connect(t, pgtest.URL(t)).PgConn(), new(reference.Evaluator).Catalog(setup), count); unsupported > count/4 {
		t.Errorf("%d are unsupported", unsupported)
	}
}

// literalSpares go into a literal. Besides characters they are words that some version reads.
var literalSpares = append(strings.Split(`0123456789 "\{}(),[]:.-+eEzTx=_`, ""), "0x", "0b", "0o", ".99", ".0000005", "60", "24", "\v", " ago", " day", " mon", "inf", "null")

// checkLiterals has the server print each literal that it reads, so the value is compared, not only the error.
func checkLiterals(t *testing.T, conn *pgconn.PgConn, catalog *impl.Catalog, count int) (unsupported int) {
	t.Helper()
	r := rand.New(rand.NewPCG(*mutationSeed, 1))
	_, err := conn.Exec(t.Context(), "CREATE SCHEMA literals; SET search_path = literals; SET TimeZone = 'UTC'; "+strings.Join(setup, ";")).ReadAll()
	pgtest.Must(t, err)
	defer func() { pgtest.Must(t, conn.Exec(t.Context(), "DROP SCHEMA literals CASCADE").Close()) }()
	names := append(scalarTypes(), "int4[]", "int4[]", "text[]", "pair", "nest", "pair[]", "fitted", "interval", "timestamptz", "interval day to minute", "time(1)", "numeric(4,2)")
	wrong := 0
	for range count {
		name := pick(r, names)
		base := strings.FieldsFunc(name, func(c rune) bool { return c == ' ' || c == '(' })[0]
		texts := slices.Clone(seeds.Literals[base])
		if values := edge.Values(base); values != nil {
			texts = append(texts, pick(r, values).Text, pick(r, values).Text)
		}
		parts := strings.Split(pick(r, texts), "")
		for range r.IntN(3) {
			parts = mutate(r, parts, literalSpares)
		}
		text := strings.Join(parts, "")
		if base == "interval" && r.IntN(2) == 0 {
			text = inventInterval(r)
		} else if strings.HasSuffix(base, "[]") && r.IntN(4) == 0 {
			text = pick(r, []string{"", "", "[1:2]=", "[+1:2-]=", "[2][2]=", "[-:1]=", " [1:2] [0:1] = "}) + inventArray(r, 3)
		}
		value := scan.Quote(text) + "::" + name
		results, err := conn.Exec(t.Context(), "SELECT "+value+"::text").ReadAll()
		want, printed := cases.True, ""
		if failure, ok := errors.AsType[*pgconn.PgError](err); ok {
			want = cases.Error(failure.Code)
		} else if pgtest.Must(t, err); utf8.Valid(results[0].Rows[0][0]) {
			printed = string(results[0].Rows[0][0])
		}
		got := reference.Of(catalog.Eval(value + "::text = " + scan.Quote(printed)))
		if got.Outcome == cases.Unsupported && strings.HasPrefix(name, "float") { // the session must then print all its digits
			got = reference.Of(catalog.Eval("ROW(" + value + ")::record *= ROW(" + scan.Quote(printed) + "::" + name + ") OR " + value + " = 'NaN'"))
		}
		switch {
		case got.Outcome == cases.Unsupported:
			unsupported++
		case got.Outcome != want:
			wrong++
			if wrong <= 40 {
				t.Errorf("%s: the server gives %s %q, impl %s %s", value, want, printed, got.Outcome, got.Detail)
			}
		}
	}
	t.Logf("%d literals: %d wrong, %d unsupported", count, wrong, unsupported)
	return unsupported
}

// inventArray nests lists without regard to their lengths or depths.
func inventArray(r *rand.Rand, depth int) string {
	items, nested := make([]string, 1+r.IntN(2)), depth > 1 && r.IntN(2) == 0
	for i := range items {
		items[i] = pick(r, []string{"1", "2", "NULL", ` "3" `, `\4`, `1\ `, `\ 1`, `N\ULL`, "\v1", `""`, `"1"\ `})
		if nested {
			items[i] = inventArray(r, depth-1)
		}
	}
	return "{" + strings.Join(items, ",") + "}"
}

// inventInterval strings amounts and units together, with fractions that fall between two microseconds.
func inventInterval(r *rand.Rand) string {
	amount := func() string {
		fraction := pick(r, []string{"", "", "", ".5", ".25", ".99", ".1", ".0000005", ".0015", "." + strconv.Itoa(r.IntN(1000)), "." + strconv.Itoa(r.IntN(1e8))})
		return pick(r, []string{"", "", "-"}) + pick(r, []string{"0", "1", "2", "13", "1001", "178956970", "35791395"}) + fraction
	}
	iso, units := r.IntN(4) == 0, strings.Fields("us ms s min h d w mon y dec c mil")
	var parts []string
	for range 1 + r.IntN(3) {
		if iso {
			parts = append(parts, amount()+pick(r, []string{"Y", "M", "W", "D", "DT1H", "DT" + amount() + "M", "H", "S"}))
			continue
		}
		parts = append(parts, pick(r, []string{
			amount() + " " + pick(r, units), amount() + " " + pick(r, units), amount() + pick(r, units), amount(), pick(r, units), "ago", "1-2", "-1:02", "1:2:" + amount(), "1:" + amount(),
		}))
	}
	if iso {
		return pick(r, []string{"P", "PT"}) + strings.Join(parts, "")
	}
	return strings.Join(parts, " ")
}
