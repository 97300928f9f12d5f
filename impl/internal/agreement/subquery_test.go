package agreement_test

import (
	"errors"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/pgconform/pgconform/cases"
	"github.com/pgconform/pgconform/impl"
	"github.com/pgconform/pgconform/internal/pgtest"
	"github.com/pgconform/pgconform/internal/text/scan"
)

// writtenSubqueries returns the expressions in the sections of testdata/subqueries.txt.
func writtenSubqueries(t *testing.T) map[string][]string {
	t.Helper()
	text, err := os.ReadFile("testdata/subqueries.txt")
	pgtest.Must(t, err)
	sections, name := map[string][]string{}, ""
	for line := range strings.Lines(string(text)) {
		line = strings.TrimSpace(line)
		if heading, ok := strings.CutPrefix(line, "## "); ok {
			name = heading
		} else if line != "" && !strings.HasPrefix(line, "#") {
			sections[name] = append(sections[name], line)
		}
	}
	return sections
}

func overTable(texts []string) []cases.Case {
	list := constants(texts)
	for i := range list {
		list[i].Context = cases.Column
		list[i].Columns = []cases.Field{{Name: "a", Type: "int4"}, {Name: "b", Type: "text"}, {Name: "f", Type: "float4"}}
		list[i].Rows = [][]*string{{new("1"), new("x"), new("0.1")}, {new("0"), nil, new("1")}, {nil, new("y"), nil}, {new("1"), new("y"), new("2")}}
	}
	return list
}

func TestSubqueriesAsPeopleWriteThem(t *testing.T) {
	sections := writtenSubqueries(t)
	for _, q := range pgtest.Agree(t, append(constants(sections["answered"]), overTable(sections["answered over a table"])...)) {
		t.Errorf("%s is unsupported: %s", q.Case.Expr, q.Detail)
	}
	outside := append(constants(sections["unsupported"]), overTable(sections["unsupported over a table"])...)
	if n := len(pgtest.Agree(t, outside)); n != len(outside) {
		t.Errorf("only %d of %d are unsupported", n, len(outside))
	}
}

// inventQuery nests queries and conditions without regard to names, types or errors.
func inventQuery(r *rand.Rand, symbol byte, depth int) string {
	forms := map[byte][]string{
		'#': {"1", "0", "2", "NULL", "NULL::int", "k", "k", "k", "s.k", "r.j", "j", "1.5", "'1'", "1/k", "1/0", "(#)", "(@)", "(@)", "# + #"},
		'?': {
			"true", "false", "# = #", "# < #", "# IS NULL", "? AND ?", "? OR ?", "NOT ?", "# IN (#, #)", "# IN (@)", "# NOT IN (@)", "# < ANY (@)", "# >= ALL (@)", "# === ANY (@)",
			"EXISTS (@)", "(#, #) IN (&)", "(#, #) NOT IN (&)", "(#, #) < ALL (&)", "(#, #) <= (&)", "(#, #) = (&)", "ARRAY(@) = ARRAY[#]", "# = ANY (ARRAY(@))",
		},
		'@': {
			"SELECT #", "VALUES (#)", "SELECT # WHERE ?", "VALUES (#), (#)", "@ UNION ALL @", "(@)", "SELECT # FROM (@) s (k)", "SELECT k FROM (@) s (k) WHERE ?",
			"SELECT * FROM (@) r (j) WHERE ?", "SELECT # FROM (&) s (k, j) WHERE ?",
		},
		'&': {"SELECT #, #", "VALUES (#, #)", "VALUES (#, #), (#, #)", "& UNION ALL &", "SELECT k, # FROM (@) s (k) WHERE ?", "SELECT * FROM (&) r (j, k) WHERE ?"},
	}[symbol]
	if depth <= 0 {
		forms = forms[:map[byte]int{'#': 6, '?': 3, '@': 2, '&': 2}[symbol]]
	}
	var text strings.Builder
	for _, c := range []byte(pick(r, forms)) {
		if strings.IndexByte("#?@&", c) >= 0 {
			text.WriteString(inventQuery(r, c, depth-1-r.IntN(2)))
		} else {
			text.WriteByte(c)
		}
	}
	return text.String()
}

func mutatedSubqueries(t *testing.T, count int) (texts, overTables []string) {
	t.Helper()
	r := rand.New(rand.NewPCG(*mutationSeed, 2))
	sections := writtenSubqueries(t)
	spare := append(strings.Fields("SELECT SELECT VALUES FROM WHERE UNION ALL AS * . s k ( ) ( ) ( ) , EXISTS"), vocabulary...)
	for k := range count {
		invented := inventQuery(r, '?', 2+k%5)
		texts = append(texts, strings.Join(mutate(r, tokens(pick(r, sections["answered"])), spare), " ")+"\n", invented,
			"(SELECT "+invented+" FROM (VALUES ("+pick(r, []string{"0, 1", "1, NULL", "2, 2"})+")) s (k, j))")
		if k%40 == 0 {
			mutated := strings.Join(mutate(r, tokens(pick(r, sections["answered over a table"])), spare), " ") + "\n"
			mutated = strings.ReplaceAll(mutated, "$1", "a") // this context has no parameters
			overTables = append(overTables, mutated, strings.NewReplacer("s.k", "a", "r.j", "id", "VALUES (1)", "SELECT a FROM pgconform_t").Replace(invented))
		}
	}
	return texts, overTables
}

func TestMutatedSubqueries(t *testing.T) {
	texts, overTables := mutatedSubqueries(t, *mutations/6)
	list := append(constants(texts), overTable(overTables)...)
	if unsupported := pgtest.Agree(t, list); len(unsupported) > len(list)/4 {
		t.Errorf("%d of %d are unsupported", len(unsupported), len(list))
	}
}

func regexMatches(count int) (texts []string) {
	r := rand.New(rand.NewPCG(*mutationSeed, 3))
	pieces := strings.Fields(`a a b B k é É . . * + ? ^ $ | ( ) (a|b) (?: [ ] [^ - [a-c] [^a] [Z-a] [[:alpha:]] [[:space:]] [:digit:] \d \s \w \D \S \W \. \\ \n {2} {0,1} {1,} { } 1 _`)
	letters := []string{"a", "a", "b", "A", "B", "K", "\u212a", "é", "É", "1", "_", " ", "\n", "\v", "\u00a0", ".", "-", "]", `\`}
	word := func(parts []string) (text string) {
		for range r.IntN(6) {
			text += pick(r, parts)
		}
		return scan.Quote(text)
	}
	for range count {
		texts = append(texts, word(letters)+pick(r, []string{" ~ ", " ~* ", " !~ ", "::char(3) !~* "})+word(pieces))
	}
	return texts
}

func TestRegularExpressions(t *testing.T) {
	texts := regexMatches(*mutations / 3)
	if unsupported := pgtest.Agree(t, constants(texts)); len(unsupported) > len(texts)/2 {
		t.Errorf("%d of %d are unsupported", len(unsupported), len(texts))
	}
}

func TestUncorrelatedSubqueryRunsOnce(t *testing.T) {
	var catalog impl.Catalog
	calls := 0
	pgtest.Must(t, catalog.DefineOperator(impl.Operator{Name: "===", Left: "int4", Right: "int4", Func: func(_, _ impl.Value) impl.Truth {
		calls++
		return impl.True
	}}))
	table, err := catalog.Table("banned", []impl.Variable{impl.Column("id", "int4")}, [][]impl.Value{{impl.Int(1)}, {impl.Int(2)}})
	pgtest.Must(t, err)
	p, err := catalog.Compile("id NOT IN (SELECT id FROM banned WHERE id === $1)", impl.Column("id", "int4"), table)
	pgtest.Must(t, err)
	p, err = p.Bind(impl.Int(0))
	pgtest.Must(t, err)
	calls = 0
	for id, want := range []impl.Truth{impl.True, impl.False, impl.False, impl.True} {
		if got, err := p.Eval(impl.Int(id)); got != want || calls > 0 {
			t.Errorf("id %d gives %v, %v, after %d calls", id, got, err, calls)
		}
	}
}

func TestBadTables(t *testing.T) {
	id := []impl.Variable{impl.Column("id", "int4")}
	for want, rows := range map[string][][]impl.Value{"row 2 of table t has 0 values": {{impl.Int(1)}, {}}, `column "id"`: {{impl.Text("x")}}} {
		if _, err := impl.Table("t", id, rows); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func TestLimitsOfSubqueries(t *testing.T) {
	exponential := "true"
	for level := range 12 {
		exponential = "EXISTS (SELECT FROM (VALUES (1), (2), (3), (4), (5), (6)) s (k" + string(rune('a'+level)) + ") WHERE kl > 0 AND " + exponential + ")"
	}
	for name, text := range map[string]string{
		"depth":       strings.Repeat("(SELECT ", 100) + "true" + strings.Repeat(")", 100),
		"parentheses": "EXISTS " + strings.Repeat("(", 1e6), "work": exponential,
	} {
		if _, err := impl.Eval(text); !errors.Is(err, errors.ErrUnsupported) || !strings.Contains(err.Error(), "limit") {
			t.Errorf("%s: %.200v", name, err)
		}
	}
}
