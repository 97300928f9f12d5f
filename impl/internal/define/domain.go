package define

import (
	"cmp"
	"slices"

	"github.com/pgconform/pgconform/impl/internal/analyse"
	"github.com/pgconform/pgconform/impl/internal/catalog"
	"github.com/pgconform/pgconform/impl/internal/eval"
	"github.com/pgconform/pgconform/impl/internal/fail"
	"github.com/pgconform/pgconform/impl/internal/plan"
	"github.com/pgconform/pgconform/impl/internal/types"
	"github.com/pgconform/pgconform/impl/syntax"
	"github.com/pgconform/pgconform/internal/text/ddl"
)

// domainClauses are the words that start a clause of CREATE DOMAIN.
var domainClauses = []string{"collate", "default", "constraint", "not", "null", "check"}

// constraints are those that a domain adds to its base.
type constraints struct {
	notNull bool
	checks  []string
}

// addDomain takes any constraint. One that is unsupported stops only casts to the domain.
func (s *Schema) addDomain(name string, rest ddl.Tokens) {
	rest.Take("as")
	base := takeUntilClause(&rest).String()
	d := &catalog.Domain{Name: name, Field: s.Field(base)}
	if d.Type.IsRow() || d.Type.Category == types.PseudoCategory {
		fail.With(fail.DatatypeMismatch, "%q is not a valid base type for a domain", base)
	}
	var own constraints
	for len(rest.List) > 0 {
		own.takeClause(&rest, d)
	}
	s.HasCollations = s.HasCollations || d.Collation != types.DefaultCollation
	baseName, _ := ParseField(base)
	d.Check = s.compileConstraints(d, s.Domain(baseName.Name), own)
	s.AddDomain(d)
}

// takeUntilClause consumes at least one token, and then all up to the next clause.
func takeUntilClause(rest *ddl.Tokens) ddl.Tokens {
	taken, n, depth := *rest, 0, 0
	for ; n < len(rest.List); n++ {
		token := rest.List[n]
		if n > 0 && depth == 0 && slices.ContainsFunc(domainClauses, token.Is) {
			break
		}
		if token.Is("(") || token.Is("[") {
			depth++
		} else if token.Is(")") || token.Is("]") {
			depth--
		}
	}
	taken.List, rest.List = rest.List[:n], rest.List[n:]
	return taken
}

func (c *constraints) takeClause(rest *ddl.Tokens, d *catalog.Domain) {
	switch {
	case rest.Take("collate"):
		collate(&d.Field, takeCollation(rest))
	case rest.Take("default"):
		takeUntilClause(rest)
	case rest.Take("constraint"):
		takeName(rest)
	case rest.Take("null"):
	case rest.Take("not", "null"):
		c.notNull = true
	case rest.Take("check"):
		c.checks = append(c.checks, takeUntilClause(rest).String())
	default:
		fail.Unsupported("this form of CREATE DOMAIN")
	}
}

// compileConstraints returns the check of d. The server runs the conditions in an order
// of its own, so an error that one of them raises is unsupported.
func (s *Schema) compileConstraints(d, parent *catalog.Domain, own constraints) func(types.Datum) {
	var conditions []*plan.Node
	unknown := fail.Try(func() {
		for _, text := range own.checks {
			conditions = append(conditions, s.compileCondition(text, d.Field))
		}
	})
	return func(value types.Datum) {
		if own.notNull && !value.Valid {
			fail.With(fail.NotNullViolation, "domain %s does not allow null values", d.Name)
		}
		if parent != nil {
			parent.Check(value)
		}
		broken := false
		failure := fail.Try(func() {
			folder := eval.Folder{Machine: &eval.Machine{Vars: []types.Datum{value}}, Arena: new(plan.Arena)}
			for _, condition := range conditions {
				broken = folder.Test(folder.Fold(condition)) == eval.False || broken
			}
		})
		if reason := cmp.Or(unknown, failure); reason != nil {
			fail.Unsupported("a CHECK of domain %s: %s", d.Name, reason.Message)
		}
		if broken {
			fail.With(fail.CheckViolation, "value for domain %s violates a check constraint", d.Name)
		}
	}
}

func (s *Schema) compileCondition(text string, base types.Field) *plan.Node {
	tree, err := syntax.Parse(text)
	if err != nil {
		panic(err)
	}
	value := analyse.Variable{Name: "value", Type: base.Type, Mod: base.Mod, Collation: base.Collation, Domain: base.Domain}
	analyser := analyse.Analyser{Catalog: &s.Catalog, Arena: new(plan.Arena), Columns: []analyse.Variable{value}}
	analyser.CheckTokens(text)
	return analyser.Predicate(tree)
}
