package divergence

import (
	"sync"

	"github.com/pgconform/pgconform/cases"
	"github.com/pgconform/pgconform/internal/sql/contexts"
	"github.com/pgconform/pgconform/internal/sql/feature"
	"github.com/pgconform/pgconform/internal/text/ddl"
)

// Analysis is what parsing a case tells. It is worked out once, and travels with the case.
type Analysis struct {
	Schema   *feature.Schema
	Features feature.Set // empty if our parser does not cover the case
}

// Analyser keeps the schema of the last case, which the next is likely to share. The zero
// value is ready, and safe for concurrent use.
type Analyser struct {
	mu     sync.Mutex
	setup  []string
	schema *feature.Schema
}

// Analyse parses c.
func (a *Analyser) Analyse(c cases.Case) Analysis {
	schema := a.schemaOf(c.Setup)
	if c.Script != nil {
		return Analysis{Schema: schema}
	}
	return Analysis{Schema: schema, Features: contexts.Features(schema, c)}
}

func (a *Analyser) schemaOf(setup []string) *feature.Schema {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.schema == nil || !ddl.Same(a.setup, setup) {
		a.setup, a.schema = setup, feature.NewSchema(setup)
	}
	return a.schema
}
