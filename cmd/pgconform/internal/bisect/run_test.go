//go:build tools

package bisect

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pgconform/pgconform/internal/pgtest"
)

// Both ends of version 17 agree on each of these files, so no release between them is fetched.
func TestToolRunTellsWrongFromCannotRun(t *testing.T) {
	folder := t.TempDir()
	changed, later := filepath.Join(folder, "changed.sql"), filepath.Join(folder, "later.sql")
	pgtest.Must(t, os.WriteFile(changed, []byte("SELECT to_regproc('uuidv4') IS NULL;"), 0o644))
	pgtest.Must(t, os.WriteFile(later, []byte("CREATE TABLE t (a int, b int GENERATED ALWAYS AS (a) VIRTUAL);\nSELECT * FROM t;"), 0o644))
	var out strings.Builder
	err := Run(t.Context(), Options{Versions: []string{"17"}, Log: io.Discard}, &out,
		"bugs:composite-is-null-pruned", "bugs:in-subquery-self-join-inheritance", changed, later)
	if err == nil || !strings.Contains(err.Error(), "no release that was asked can run "+later) {
		t.Errorf("the error is %v", err)
	}
	for _, want := range []string{
		"bugs:composite-is-null-pruned\n  wrong in 17.0 to 17.12\n",
		"bugs:in-subquery-self-join-inheritance\n  wrong in no release that was asked; right in 17.0 to 17.12\n",
		changed + "\n  wrong in 17.0 to 17.12\n",
		later + "\n  wrong in no release that was asked; cannot run in 17.0 to 17.12\n",
		"Assumed: 19.0 is right",
	} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("%q is not in:\n%s", want, &out)
		}
	}
}
