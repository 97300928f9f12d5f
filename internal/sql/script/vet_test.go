package script_test

import (
	"strings"
	"testing"

	"github.com/pgconform/pgconform/internal/sql/script"
)

// Each line is refused anywhere, or only in a transaction, with the given words, or not at all.
func TestWhereAStatementMayRun(t *testing.T) {
	for line, want := range map[string]string{
		`SELECT (ARRAY[1])[1:NULL], schema, random FROM t;`: "",
		"BEGIN; SAVEPOINT a; SET LOCAL x.y = 1; ROLLBACK;":  "",
		"\\d+ t\n\\echo 'a\\n'\nSELECT 1 \\gx":              "",
		"COPY t FROM stdin (FORMAT csv);\n'\n\\.":           "",
		"ANALYZE;":                               "transaction: ANALYZE without a table",
		"INSERT INTO t VALUES ('public');":       "",
		"END;":                                   "transaction: COMMIT",
		"CREATE INDEX CONCURRENTLY ON t (a);":    "transaction: CONCURRENTLY",
		"SELECT nextval('public.s');":            "transaction: the schema public",
		`SELECT 1 FROM "public".t;`:              "transaction: the schema public",
		"CREATE SCHEMA s;":                       "transaction: CREATE SCHEMA",
		"SET LOCAL work_mem = 64;":               "transaction: SET LOCAL",
		"SET SESSION AUTHORIZATION r;":           "transaction: SET ROLE",
		"CREATE TEMP TABLE u () ON COMMIT DROP;": "transaction: ON COMMIT",
		"CREATE ROLE r; DROP ROLE r, other;":     "anywhere: DROP ROLE",
		"GRANT a TO b;":                          "anywhere: GRANT A",
		"DROP DATABASE d;":                       "anywhere: DROP DATABASE",
		"ALTER SYSTEM RESET ALL;":                "anywhere: ALTER SYSTEM",
		"COPY t TO PROGRAM 'true';":              "anywhere: COPY cannot",
		"\\echo `true`":                          "anywhere: the psql command",
		"\\d t \\! true":                         "anywhere: the psql command",
		"\\o file":                               "anywhere: the psql command",
	} {
		got := ""
		in, err := script.ReadInput([]script.File{{Name: "f", Data: []byte("CREATE TABLE t ();\n" + line + "\nSELECT FROM t;")}}, nil, nil)
		if err != nil {
			got = "anywhere:" + strings.TrimPrefix(err.Error(), "f:2:")
		} else if err = in.VetTransaction(); err != nil {
			got = "transaction:" + strings.TrimPrefix(err.Error(), "f:2:")
		}
		if !strings.HasPrefix(got, want) || want == "" && got != "" {
			t.Errorf("%s gives %q, want %q", line, got, want)
		}
	}
}
