package golden_test

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/pgconform/pgconform/cases"
	"github.com/pgconform/pgconform/internal/pgtest"
	"github.com/pgconform/pgconform/internal/store/golden"
)

// copied returns the built-in corpus in a folder, after an edit of each file.
func copied(t *testing.T, edit func(name, text string) string) string {
	t.Helper()
	folder := t.TempDir()
	pgtest.Must(t, os.CopyFS(folder, cases.Corpus()))
	paths, _ := filepath.Glob(filepath.Join(folder, "*", "*"))
	for _, path := range paths {
		data, err := os.ReadFile(path)
		pgtest.Must(t, err)
		if text := edit(filepath.Base(path), string(data)); text == "gone" {
			pgtest.Must(t, os.Remove(path))
		} else {
			pgtest.Must(t, os.WriteFile(path, []byte(text), 0o644))
		}
	}
	return folder
}

func TestTouchedFilesReadTheSame(t *testing.T) {
	want, err := golden.Load(golden.BuiltIn)
	pgtest.Must(t, err)
	for name, edit := range map[string]func(string) string{
		"CRLF":            func(s string) string { return strings.ReplaceAll(s, "\n", "\r\n") },
		"byte-order mark": func(s string) string { return "\uFEFF" + s },
		"trimmed":         func(s string) string { return strings.TrimSpace(regexp.MustCompile(`(?m) +$`).ReplaceAllString(s, "")) },
	} {
		for _, half := range []string{".sql", ".out", ""} {
			got, err := golden.Load(copied(t, func(file, text string) string {
				if strings.HasSuffix(file, half) {
					return edit(text)
				}
				return text
			}))
			if err != nil || !slices.EqualFunc(got, want, func(a, b golden.File) bool { return slices.Equal(a.Outcomes, b.Outcomes) }) {
				t.Errorf("%s in %q: %v", name, half, err)
			}
		}
	}
}

func TestDamageNamesTheFile(t *testing.T) {
	replace := func(old, text string) func(string) string {
		return func(s string) string { return strings.Replace(s, old, text, 1) }
	}
	for _, test := range []struct {
		file, want string
		edit       func(string) string
	}{
		{"in-nulls.out", "in-nulls.out is missing", func(string) string { return "gone" }},
		{"in-nulls.sql", "in-nulls.sql is missing", func(string) string { return "gone" }},
		{"in-nulls.out", "in-nulls.out:1:", func(string) string { return "" }},
		{"in-nulls.sql", "in-nulls.sql:1: not a golden file", func(string) string { return "" }},
		{"in-nulls.out", "in-nulls.out:", func(s string) string { return s[:len(s)-6] }},
		{"in-nulls.sql", "is not in", func(s string) string { return s[:strings.LastIndex(s, "SELECT")] }},
		{"in-nulls.sql", "format 4 is newer", replace("format 1", "format 4")},
		{"in-nulls.sql", "is not echoed", replace("1 IN (2, NULL)", "1 IN (3, NULL)")},
		{"in-nulls.out", "not a result", replace("\n t\n", "\n yes\n")},
		{"in-nulls.out", "not a result", replace("\n t\n", "\n t\n t\n")},
		{"in-common-type.out", "not a result", replace("22P02", "oops")},
		{"field-faults-in-context.out", "not a result", replace("\n  1\n", "\n  9\n")},
	} {
		_, err := golden.Load(copied(t, func(file, text string) string {
			if file == test.file {
				return test.edit(text)
			}
			return text
		}))
		if err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("want %q, got %v", test.want, err)
		}
	}
}

func TestStoringTwiceChangesNothing(t *testing.T) {
	folder, c := t.TempDir(), cases.Case{Expr: `'../x' IN ("a/b", NULL)`, Context: cases.Const}
	first, err := golden.Store(folder, c, cases.Null, "seed 1")
	pgtest.Must(t, err)
	second, err := golden.Store(folder, c, cases.Null, "seed 2")
	pgtest.Must(t, err)
	text, _ := os.ReadFile(second)
	if first != second || !strings.Contains(string(text), "seed 1") || !regexp.MustCompile(`^in-null-[0-9a-f]{6}\.sql$`).MatchString(filepath.Base(first)) {
		t.Errorf("%s, then %s with\n%s", first, second, text)
	}
}

func TestFailedWriteLeavesNoHalf(t *testing.T) {
	folder := t.TempDir()
	pgtest.Must(t, os.WriteFile(filepath.Join(folder, "sql"), nil, 0o644))
	_, err := golden.Store(folder, cases.Case{Expr: "true", Context: cases.Const}, cases.True)
	if left, _ := os.ReadDir(filepath.Join(folder, "expected")); err == nil || len(left) > 0 {
		t.Errorf("%v; left behind: %v", err, left)
	}
}
