package pgxrow_test

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/pgconform/pgconform/impl"
	"github.com/pgconform/pgconform/impl/pgxrow"
	"github.com/pgconform/pgconform/internal/pgtest"
	"github.com/pgconform/pgconform/internal/sql/edge"
	"github.com/pgconform/pgconform/internal/sql/feature"
	"github.com/pgconform/pgconform/internal/text/scan"
)

const userTypes = `CREATE EXTENSION citext;
	CREATE TYPE "Mood" AS ENUM ('sad', 'it''s ok');
	ALTER TYPE "Mood" ADD VALUE 'glad' BEFORE 'sad';
	CREATE TYPE pair AS (a int4, "B" text COLLATE "C");
	CREATE TYPE nest AS (p pair, v float8[], m "Mood");
	CREATE DOMAIN price AS numeric(6,2) CHECK (VALUE >= 0 AND VALUE NOT IN (13, 17));
	CREATE DOMAIN cheap AS price CHECK (VALUE < 1);
	CREATE DOMAIN moods AS "Mood"[];
	CREATE TYPE priced AS (p price, m moods)`

// hardValues are those that a Go value does not hold, or that the edge values lack.
var hardValues = map[string][]string{
	"int4[]":                {"{}", "{1,NULL}", "{{1,2},{3,4}}", "[0:1]={1,2}", "[-2:-1][5:5]={{1},{2}}"},
	"text[]":                {`{"NULL",NULL,"","a\"b\\c","{,}"," "}`},
	"bytea[]":               {`{"\\x005c22"}`},
	"timestamptz[]":         {`{infinity,"0044-03-15 12:00:00.5+00 BC"}`},
	"numeric":               {"0.00", "1.500", "0.00000001", "-0.000012340", "1e20", "10000", "123456789.123456789"},
	"float4":                {"1.0000001", "7.038531e-26"},
	"float8":                {"0.30000000000000004", "5e-324"},
	"json":                  {"null", `"a"`, `{"b": 1,  "b": 2.0}`},
	"jsonb":                 {"null", `"1"`, `{"n": 9007199254740993, "m": 1.50}`},
	"timestamp":             {"1999-12-31 23:59:59.999999", "4714-11-24 00:00:00 BC", "294276-12-31 23:59:59.999999"},
	"interval":              {"-1 days -02:03:04", "-1 year -1 mon 1 day -00:00:00.000001", "178000000 years", "9000000 hours"},
	"char(3)":               {"a"},
	"interval day to hour":  {"1 day 2 hours"},
	"timestamp(3)":          {"2024-02-29 12:00:00.123"},
	"character varying(20)": {"", "é"},
	`"Mood"`:                {"it's ok"},
	`"Mood"[]`:              {"{glad,NULL}"},
	"pair":                  {"(,)", `(1,"")`, `(1,"a""b\\")`},
	"pair[]":                {`{"(1,a)",NULL}`},
	"nest":                  {`("(1,""a b"")","{0.30000000000000004}",sad)`},
	"price":                 {"1.5"},
	"cheap":                 {"0.25"},
	"moods":                 {"{sad}"},
	"priced":                {"(1.50,{glad})"},
}

// sample is the one value of interest in a row of the table samples, whose id is its index.
type sample struct{ column, literal string }

// createSamples makes a table with a column for each type, and two that impl lacks.
// It returns the statement that fills it.
func createSamples(t *testing.T, conn *pgx.Conn) (samples []sample, insert string) {
	t.Helper()
	texts := maps.Clone(hardValues)
	for _, scalar := range feature.Types {
		name := scalar.String()
		for _, value := range edge.Values(name) {
			texts[name] = append(slices.Clip(texts[name]), value.Text)
		}
	}
	create := "CREATE TABLE samples (id int4 PRIMARY KEY, address inet DEFAULT '10.0.0.1', email citext DEFAULT 'A@b'"
	for i, typeName := range slices.Sorted(maps.Keys(texts)) {
		column := fmt.Sprint("c", i)
		create += ", " + column + " " + typeName
		for _, text := range texts[typeName] {
			literal := scan.Quote(text) + "::" + typeName
			insert += fmt.Sprintf("INSERT INTO samples (id, %s) VALUES (%d, %s);", column, len(samples), literal)
			samples = append(samples, sample{column: column, literal: literal})
		}
	}
	for statement := range strings.SplitSeq(userTypes, ";") {
		execute(t, conn, statement)
	}
	execute(t, conn, create+")")
	return samples, insert
}

// check wants the very bytes that were stored.
func (s sample) check(t *testing.T, table *pgxrow.Table, values []impl.Value) {
	t.Helper()
	expr := "ROW(" + s.column + ")::record *= ROW(" + s.literal + ")"
	if text, ok := strings.CutSuffix(s.literal, "::priced"); ok { // impl makes no composite with a field of a domain
		expr = s.column + "::text = " + text
	}
	got, err := evaluate(table, expr, values)
	if got != impl.True {
		t.Errorf("%s arrives as another value: %v, %v", s.literal, got, err)
	}
}

func evaluate(table *pgxrow.Table, expr string, values []impl.Value) (impl.Truth, error) {
	p, err := table.Catalog.Compile(expr, table.Columns...)
	if err != nil {
		return impl.Unknown, err
	}
	return p.Eval(values...)
}

func execute(t *testing.T, conn *pgx.Conn, sql string) {
	t.Helper()
	_, err := conn.Exec(t.Context(), sql)
	pgtest.Must(t, err)
}

func describe(t *testing.T, conn *pgx.Conn, name string) *pgxrow.Table {
	t.Helper()
	table, err := pgxrow.Describe(t.Context(), conn, name)
	pgtest.Must(t, err)
	return table
}

// connect opens a new database whose own settings are the worst for us.
func connect(t *testing.T, url string) *pgx.Conn {
	t.Helper()
	config := pgtest.Database(t, url, "", "DateStyle = 'SQL, DMY'", "IntervalStyle = sql_standard", "TimeZone = 'Asia/Kolkata'", "bytea_output = escape")
	pgxrow.Configure(&config.Config)
	conn := pgtest.ConnectConfig(t, config)
	execute(t, conn, "SET TimeZone = 'UTC'")
	return conn
}

func TestValuesArriveWhole(t *testing.T) {
	conn := connect(t, pgtest.URL(t))
	samples, insert := createSamples(t, conn)
	execute(t, conn, insert)
	table := describe(t, conn, "samples")
	read := func(t *testing.T, sql string, mode pgx.QueryExecMode) {
		rows, err := conn.Query(t.Context(), sql, mode)
		pgtest.Must(t, err)
		defer rows.Close()
		count := 0
		for ; rows.Next(); count++ {
			values, err := pgxrow.Values(rows)
			pgtest.Must(t, err)
			samples[count].check(t, table, values)
			values, err = table.Values(rows)
			pgtest.Must(t, err)
			samples[count].check(t, table, values)
		}
		pgtest.Must(t, rows.Err())
		if count != len(samples) {
			t.Errorf("%d rows of %d", count, len(samples))
		}
		t.Logf("%d values", count)
	}
	const query = "SELECT * FROM samples ORDER BY id"
	execute(t, conn, "RESET TimeZone")
	t.Run("binary", func(t *testing.T) { read(t, query, pgx.QueryExecModeDescribeExec) })
	t.Run("text", func(t *testing.T) { read(t, query, pgx.QueryExecModeSimpleProtocol) })
	for _, name := range []string{`"Mood"`, `"_Mood"`, "pair", "_pair", "nest"} {
		loaded, err := conn.LoadType(t.Context(), name)
		pgtest.Must(t, err)
		conn.TypeMap().RegisterType(loaded)
	}
	t.Run("registered types", func(t *testing.T) { read(t, query, pgx.QueryExecModeDescribeExec) })
}

func TestDescribe(t *testing.T) {
	conn := connect(t, pgtest.URL(t))
	createSamples(t, conn)
	execute(t, conn, `SET TimeZone = 'Europe/Berlin'; CREATE SCHEMA shop; CREATE TYPE shop.size AS ENUM ('S', 'M');
		CREATE COLLATION mine FROM "C";
		CREATE TABLE shop."Order" (gone int4, mood "Mood", size shop.size, cost price, note text COLLATE mine, at timestamptz, email citext, address inet);
		ALTER TABLE shop."Order" DROP COLUMN gone;
		INSERT INTO shop."Order" VALUES ('glad', 'M', 5, 'a', '2024-01-01 00:00+00', 'a', '::1')`)
	table := describe(t, conn, `shop."Order"`)
	rows, err := conn.Query(t.Context(), `SELECT * FROM shop."Order"`)
	pgtest.Must(t, err)
	defer rows.Close()
	_, err = pgxrow.Values(rows)
	if err == nil || !rows.Next() {
		t.Fatalf("before Next: %v; after it: %v", err, rows.Err())
	}
	values, err := pgxrow.Values(rows)
	pgtest.Must(t, err)
	rows.Close()
	for _, expr := range []string{`mood < CAST('sad' AS "public"."Mood")`, "size > 'S'", "cost = 5::price", "note LIKE 'a%'", "at = '2024-01-01 01:00+01'"} {
		if got, err := evaluate(table, expr, values); got != impl.True {
			t.Errorf("%s gives %v, %v", expr, got, err)
		}
	}
	for _, expr := range []string{"note < 'b'", "at = '2024-01-01 01:00'", "email = 'A'", "'A'::citext IS NULL", "address IS NULL"} {
		if _, err := evaluate(table, expr, values); !errors.Is(err, errors.ErrUnsupported) {
			t.Errorf("%s gives %v", expr, err)
		}
	}
	_, err = pgxrow.Describe(t.Context(), conn, "nowhere")
	if err == nil || !strings.Contains(err.Error(), `"nowhere" does not exist`) {
		t.Errorf("a missing table gives %v", err)
	}
	for _, setting := range []string{"extra_float_digits = 0", "IntervalStyle = sql_standard"} {
		execute(t, conn, "RESET ALL; SET "+setting)
		_, err = pgxrow.Describe(t.Context(), conn, "samples")
		if err == nil || !strings.Contains(err.Error(), "pgxrow.Configure") {
			t.Errorf("%s gives %v", setting, err)
		}
	}
}
