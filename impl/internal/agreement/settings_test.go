package agreement_test

import (
	"errors"
	"testing"

	"github.com/pgconform/pgconform/impl"
)

// What the server answers under these settings is tested with the build tag tools.
func TestWhatDependsOnSettingsIsUnsupported(t *testing.T) {
	english := impl.NewCatalog(impl.Settings{Collation: "en_US.UTF-8", TimeZone: "Etc/UTC"})
	berlin := impl.NewCatalog(impl.Settings{Collation: "POSIX", TimeZone: "Europe/Berlin"})
	for _, test := range []struct {
		catalog               *impl.Catalog
		column                string
		answered, unsupported []string
	}{
		{
			catalog: english, column: "text",
			answered:    []string{"c = 'a'", "c IN ('a', 'b')", "c LIKE 'a%'", "c ILIKE 'é%'", "c ~<~ 'b'", `c < 'b' COLLATE "C"`, "ARRAY[c] && '{a}'", "'2024-01-01'::timestamptz IS NULL"},
			unsupported: []string{"'alice' < 'Bob'", "c BETWEEN 'a' AND 'b'", "(1, c) > (1, 'a')", "ARRAY[c] < '{a}'", "ROW(c)::record < ROW(c)", `'"a"'::jsonb < '"B"'`, "c ~* 'a'", "upper('ß') = c"},
		},
		{catalog: english, column: `text COLLATE "C"`, answered: []string{"c < 'b'", "c || 'a' < 'b'"}, unsupported: []string{"'a' < 'b'"}},
		{catalog: berlin, column: `varchar(20) COLLATE "en_US"`, answered: []string{"c = 'a'", "'a' < 'b'"}, unsupported: []string{"c < 'b'", "lower(c) < 'b'", "(SELECT c) < 'b'"}},
		{catalog: berlin, column: `text COLLATE "tr_TR"`, answered: []string{"c LIKE 'I'"}, unsupported: []string{"c ILIKE 'I'"}},
		{
			catalog: berlin, column: "text",
			answered:    []string{"'2024-01-01 00:00Z'::timestamptz < 'infinity'", "'2024-01-01'::timestamp = '2024-01-01'::date"},
			unsupported: []string{"'2024-01-01'::timestamptz IS NULL", "'{2024-01-01}'::timestamptz[] IS NULL", "'epoch'::timestamptz = 'epoch'::date", "'epoch'::timestamptz::text = c"},
		},
		{catalog: berlin, column: "timestamptz", unsupported: []string{"c IS NULL"}},
	} {
		for i, expr := range append(test.answered, test.unsupported...) {
			p, err := test.catalog.Compile(expr, impl.Column("c", test.column))
			if err == nil {
				_, err = p.Eval(impl.Text("2024-01-01"))
			}
			if answered := i < len(test.answered); answered && err != nil || !answered && !errors.Is(err, errors.ErrUnsupported) {
				t.Errorf("%s, where c is %s, gives %v", expr, test.column, err)
			}
		}
	}
}
