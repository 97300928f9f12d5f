//go:build tools

package golden_test

import (
	"bytes"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/pgconform/pgconform/internal/pgtest"
)

func TestToolPsqlPrintsAScriptAsStored(t *testing.T) {
	pair := storedSample(t, 10)
	script, err := os.ReadFile(pair.SQLPath())
	pgtest.Must(t, err)
	want, err := os.ReadFile(pair.OutPath())
	pgtest.Must(t, err)
	for range 2 { // the first run leaves nothing behind
		psql := exec.Command("psql", "-X", "-a", "-q", pgtest.URL(t))
		psql.Stdin = bytes.NewReader(script)
		got, err := psql.CombinedOutput()
		if err != nil || !bytes.Equal(got, want) {
			t.Fatalf("%v; psql prints\n%s\nbut the file holds\n%s", err, got, want)
		}
	}
}

func TestToolPsqlPrintsAScriptThatCommits(t *testing.T) {
	pair := storedCommitting(t)
	script, err := os.ReadFile(pair.SQLPath())
	pgtest.Must(t, err)
	want, err := os.ReadFile(pair.OutPath())
	pgtest.Must(t, err)
	empty := pgtest.Database(t, pgtest.URL(t), "").Database
	psql := exec.Command("psql", "-X", "-a", "-q", strings.Replace(pgtest.URL(t), "/postgres?", "/"+empty+"?", 1))
	psql.Stdin = bytes.NewReader(script)
	if got, err := psql.CombinedOutput(); err != nil || !bytes.Equal(got, want) {
		t.Errorf("%v; psql prints\n%s\nbut the file holds\n%s", err, got, want)
	}
}
