//go:build tools

package examples_test

import (
	"net"
	"os/exec"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/pgconform/pgconform/cases"
	"github.com/pgconform/pgconform/harness"
	"github.com/pgconform/pgconform/internal/pgtest"
)

func TestToolAdapters(t *testing.T) {
	for adapter, want := range map[string]string{"pg-mem": "0 NOT IN (NULL)", "duckdb": "0 = ALL (NULL)"} {
		o := harness.Options{Oracle: pgtest.URL(t), Target: "exec:node " + adapter + "/adapter.mjs", Seed: 1, Cases: 1000, Out: t.TempDir()}
		r, err := harness.Fuzz(t.Context(), o)
		pgtest.Must(t, err)
		if !slices.ContainsFunc(r.Divergences, func(f harness.Finding) bool {
			return f.Expr == want && f.Oracle == cases.Null && f.Target == cases.True
		}) {
			t.Errorf("%s: %s is not among %v", adapter, want, r.Divergences)
		}
		again, err := harness.Replay(t.Context(), o, o.Out)
		if pgtest.Must(t, err); again.Agreed > 0 || again.Diverged == 0 {
			t.Errorf("%s: the golden files replay as %s", adapter, again.Summary())
		}
	}
}

func TestToolPGliteOverOneConnection(t *testing.T) {
	free, err := net.Listen("tcp", "127.0.0.1:0")
	pgtest.Must(t, err)
	address, port := free.Addr().String(), free.Addr().(*net.TCPAddr).Port
	pgtest.Must(t, free.Close())
	server := exec.CommandContext(t.Context(), "node", "node_modules/.bin/pglite-server", "--host=127.0.0.1", "--port="+strconv.Itoa(port))
	pgtest.Must(t, server.Start())
	t.Cleanup(func() { _ = server.Wait() })
	o := harness.Options{Oracle: pgtest.URL(t), Target: "postgres://postgres@" + address + "/postgres?sslmode=disable", Seed: 1, Cases: 1000, Workers: 2}
	r, err := harness.Fuzz(t.Context(), o)
	for tries := 0; r == nil && tries < 100; tries++ { // until it listens
		time.Sleep(300 * time.Millisecond)
		r, err = harness.Fuzz(t.Context(), o)
	}
	if pgtest.Must(t, err); r.Agreed < 950 || len(r.Contexts) != 5 {
		t.Errorf("%s in %v: %v", r.Summary(), r.Contexts, r.Divergences)
	}
}
