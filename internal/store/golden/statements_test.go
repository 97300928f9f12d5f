package golden_test

import (
	"os"
	"strings"
	"testing"

	"github.com/pgconform/pgconform/cases"
	"github.com/pgconform/pgconform/internal/engine"
	"github.com/pgconform/pgconform/internal/pgtest"
	"github.com/pgconform/pgconform/internal/sql/results"
	"github.com/pgconform/pgconform/internal/store/golden"
)

// sample has each kind of statement and result that format 2 holds.
func sample() []golden.Statement {
	tied := golden.Query("SELECT a FROM t ORDER BY b", []string{"a"}, [][]string{{"1"}, {"2"}, {"NULL"}})
	tied.Ties = []results.Tie{{To: 2}}
	return []golden.Statement{
		{SQL: "CREATE TABLE t (a int,\n\n b text)"},
		{SQL: "INSERT INTO t VALUES (1, 'x'), (2, 'x'), (NULL, 'y')"},
		{SQL: "CREATE FUNCTION f(int) RETURNS bool LANGUAGE plpgsql AS $$BEGIN\n\nRETURN $1 > 1;\nEND$$"},
		{SQL: "ANALYZE t", Advice: true},
		{SQL: "INSERT INTO t VALUES ('z')", Result: results.Result{Error: cases.Error("22P02")}},
		golden.Query(`SELECT f(a), E'é,"\n' AS "a,b", '' AS c FROM t WHERE a = 2`, []string{"f", "a,b", "c"}, [][]string{{"t", "é,\"\n", ""}}),
		golden.Query("SELECT '' AS empty", []string{"empty"}, [][]string{{""}}),
		{SQL: "PREPARE q AS SELECT a FROM t WHERE a > $1"},
		golden.Query("EXECUTE q(0)", []string{"a"}, [][]string{{"1"}, {"2"}}),
		golden.Query("EXECUTE q(5)", []string{"a"}, nil),
		tied,
		{SQL: "DECLARE k SCROLL CURSOR FOR SELECT a FROM t ORDER BY a"},
		golden.Query("FETCH 2 FROM k", []string{"a"}, [][]string{{"1"}, {"2"}}),
		golden.Query("FETCH BACKWARD 1 FROM k", []string{"a"}, [][]string{{"1"}}),
	}
}

func storedSample(t *testing.T, least int) golden.Pair {
	t.Helper()
	path, err := golden.StoreScript(t.TempDir(), "cursor", least, sample(), "a comment with ' and \\ and\na line break")
	pgtest.Must(t, err)
	pairs, err := golden.Find(path)
	pgtest.Must(t, err)
	return pairs[0]
}

func TestScriptReplaysAndRecordsAsStored(t *testing.T) {
	pair, server := storedSample(t, 10), pgtest.Oracle(t)
	file, err := pair.Load()
	pgtest.Must(t, err)
	for range 2 { // the first run leaves nothing behind
		got, err := server.Confirm(t.Context(), file.Cases()[0])
		pgtest.Must(t, err)
		if got.Outcome != file.Outcomes[0] {
			t.Errorf("the server gives\n%v\nand the file holds\n%s", got, file.Outcomes[0])
		}
	}
	printed, err := server.Confirm(t.Context(), file.Questions()[0])
	pgtest.Must(t, err)
	want, err := os.ReadFile(pair.OutPath())
	pgtest.Must(t, err)
	if got := file.Transcript([]cases.Outcome{printed.Outcome}); string(got) != string(want) {
		t.Errorf("recorded as\n%s\nand stored as\n%s", got, want)
	}
}

func TestOlderServerIsSkipped(t *testing.T) {
	file, err := storedSample(t, 99).Load()
	pgtest.Must(t, err)
	got, err := pgtest.Oracle(t).Confirm(t.Context(), file.Cases()[0])
	if err != nil || got.Outcome != cases.Unsupported || !strings.Contains(got.Detail, "needs PostgreSQL 99") {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestWhatCouldDoHarmIsRefused(t *testing.T) {
	scripted, err := os.ReadFile(storedSample(t, 10).SQLPath())
	pgtest.Must(t, err)
	const plain = "-- pgconform case, format 1\n\\set VERBOSITY sqlstate\n\\pset null NULL\n\nSELECT true AS result;\n"
	for line, want := range map[string]string{
		"\\set x `true`":                        "psql command",
		"\\set VERBOSITY sqlstate \\echo x":     "psql command",
		"\\pset pager always":                   "psql command",
		"SELECT true \\g out\nAS result;":       "psql command",
		"SELECT true AS result; \\echo x":       "",
		"SELECT :LAST_ERROR_MESSAGE AS result;": "psql variable",
		"SELECT :'USER' = '' AS result;":        "psql variable",
		"SELECT ARRAY[:USER] AS result;":        "psql variable",
		"SELECT E'a'\n'\\' \\echo ' AS result;": "psql may end",
		"COMMIT;":                               "COMMIT",
		"END;":                                  "",
		"PREPARE TRANSACTION 'x';":              "",
		"ROLLBACK;":                             "",
		"DROP TABLE public.users;":              "",
		"SET search_path = public;":             "cannot change",
		"COPY t TO '/dev/null';":                "COPY cannot",
	} {
		for _, text := range []string{plain, string(scripted)} {
			_, err := golden.ParseScript("x.sql", []byte(strings.Replace(text, "\n\n", "\n"+line+"\n", 1)))
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s in %.27s: got %v, want %q", line, text, err, want)
			}
		}
	}
}

func storedCommitting(t *testing.T) golden.Pair {
	t.Helper()
	last := golden.Statement{SQL: "SELECT a, 'NULL'::text AS b FROM t", Header: []string{"a", "b"}}
	last.Rows, last.Types = [][]results.Cell{{{Null: true}, {Text: "NULL"}}}, []string{"int4", "text"}
	statements := []golden.Statement{{SQL: "CREATE TABLE t AS SELECT NULL::int AS a"}, {SQL: "VACUUM t"}, {SQL: "SELECT now()"}, last}
	path, err := golden.StoreScript(t.TempDir(), "where", 10, statements)
	pgtest.Must(t, err)
	pairs, err := golden.Find(path)
	pgtest.Must(t, err)
	return pairs[0]
}

func TestScriptThatCommitsReplaysAndRecordsAsStored(t *testing.T) {
	pair := storedCommitting(t)
	file, err := pair.Load()
	pgtest.Must(t, err)
	server, err := engine.Open(t.Context(), pgtest.URL(t), engine.Config{Oracle: true, Scratch: engine.InDatabase})
	pgtest.Must(t, err)
	defer func() { pgtest.Must(t, server.Close()) }()
	answers, err := server.Answers(t.Context(), append(file.Cases(), file.Questions()...))
	pgtest.Must(t, err)
	if !file.NeedsDatabase || answers[0].Outcome != file.Outcomes[0] {
		t.Errorf("the server gives %v, and the file holds %s", answers[0].Answer, file.Outcomes[0])
	}
	want, err := os.ReadFile(pair.OutPath())
	pgtest.Must(t, err)
	if got := file.Transcript([]cases.Outcome{answers[1].Outcome}); string(got) != string(want) {
		t.Errorf("recorded as\n%s\nand stored as\n%s", got, want)
	}
	if got, err := pgtest.Oracle(t).Confirm(t.Context(), file.Cases()[0]); err != nil || !strings.Contains(got.Detail, "--scratch database") {
		t.Errorf("in a transaction: %v, %v", got, err)
	}
}
