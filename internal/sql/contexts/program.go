package contexts

import (
	"slices"
	"strings"

	"github.com/pgconform/pgconform/cases"
	"github.com/pgconform/pgconform/internal/sql/layout"
)

// Program is how an engine is asked one case, once the case's definitions are made.
type Program struct {
	Scopes  []*Scope // the outermost first
	Queries []Statement
}

// Scope is statements whose effect the queries need. Cases that follow each other and
// have the same pointer can share a scope.
type Scope struct {
	Do    []Statement
	Undo  []string // for an engine that cannot roll back; each may fail
	Names []string // of the objects that it creates
	// Writes says that the queries change the tables, which only a rollback undoes. An
	// engine without one must then make the outer scopes anew.
	Writes bool
}

// Statement is SQL text, and how to treat it.
type Statement struct {
	SQL    string
	Advice bool     // an engine may refuse it
	Header []string // the names of its columns, if it is a query whose rows are read

	Bound  bool // it goes through the extended protocol, with Params
	Params []*string
	Data   *string // of a COPY … FROM stdin
	Binary bool    // parameters travel in binary form where their types allow that
}

// The names of the shared tables, and of the columns that number their rows.
const (
	Shared, ID     = "t", "id"
	Other, OtherID = "u", "uid"
)

// Tables returns the table of c, and the other one if it has that.
func Tables(c *cases.Case) []cases.Table {
	tables := []cases.Table{{Columns: c.Columns, Rows: c.Rows}}
	if c.Plan != nil {
		tables[0].Layout = c.Plan.Layout
		if c.Plan.Other != nil {
			tables = append(tables, *c.Plan.Other)
		}
	}
	return tables
}

// Speller spells cases, and gives those that share their tables the same scope. The zero
// value is ready for use by one goroutine.
type Speller struct {
	last          cases.Case
	plain         bool
	tables        *Scope
	settings      []string
	settingsScope *Scope
}

// Program spells c for an engine that can bind parameters, or cannot.
func (s *Speller) Program(c *cases.Case, binds bool) Program {
	if c.Plan == nil {
		return ownProgram(c, binds)
	}
	own, queries := Named(c.Context).queries(c, binds)
	p := Program{Scopes: []*Scope{s.tablesOf(c, false)}, Queries: queries}
	if len(c.Plan.Settings) > 0 {
		p.Scopes = append(p.Scopes, s.settingsOf(c))
	}
	if own != nil {
		p.Scopes = append(p.Scopes, own)
	}
	return p
}

// SameTables reports, in constant time, whether two cases with a plan share their tables.
func SameTables(a, b *cases.Case) bool {
	return sameSlice(a.Rows, b.Rows) && sameSlice(a.Columns, b.Columns) && sameSlice(a.Plan.Layout, b.Plan.Layout) && a.Plan.Other == b.Plan.Other
}

func sameSlice[T any](a, b []T) bool { return len(a) == len(b) && (len(a) == 0 || &a[0] == &b[0]) }

func (s *Speller) tablesOf(c *cases.Case, plain bool) *Scope {
	if s.tables != nil && s.plain == plain && SameTables(&s.last, c) {
		return s.tables
	}
	s.last, s.plain, s.tables = *c, plain, new(Scope)
	for i, table := range Tables(c) {
		if plain {
			table.Layout = slices.DeleteFunc(slices.Clone(table.Layout), func(p cases.Part) bool { return p.Kind != layout.Series })
		}
		d := layout.Define([]string{Shared, Other}[i], []string{ID, OtherID}[i], table)
		for _, statement := range d.Make {
			s.tables.Do = append(s.tables.Do, Statement{SQL: statement.SQL, Advice: statement.Advice})
		}
		s.tables.Undo, s.tables.Names = append(s.tables.Undo, d.Drop...), append(s.tables.Names, d.Names...)
	}
	return s.tables
}

func (s *Speller) settingsOf(c *cases.Case) *Scope {
	if s.settingsScope == nil || !slices.Equal(s.settings, c.Plan.Settings) {
		s.settings, s.settingsScope = c.Plan.Settings, new(Scope)
		for _, setting := range c.Plan.Settings {
			name, _, _ := strings.Cut(setting, " ")
			s.settingsScope.Do = append(s.settingsScope.Do, Statement{SQL: "SET " + setting, Advice: true})
			s.settingsScope.Undo = append(s.settingsScope.Undo, "RESET "+name)
		}
	}
	return s.settingsScope
}

// ownProgram spells a case without a plan.
func ownProgram(c *cases.Case, binds bool) (p Program) {
	if c.Context == cases.Param {
		own, queries := withParams(Statement{SQL: Select(c.Expr), Header: truthHeader}, Params(*c), binds)
		if own != nil {
			p.Scopes = []*Scope{own}
		}
		p.Queries = queries
		return p
	}
	steps := Named(c.Context).steps(c)
	for _, text := range steps.Queries {
		p.Queries = append(p.Queries, Statement{SQL: text})
	}
	if len(steps.Before) > 0 {
		scope := &Scope{Undo: steps.After, Names: []string{Table, Index}}
		for _, text := range steps.Before {
			scope.Do = append(scope.Do, Statement{SQL: text, Advice: text == ForceIndex})
		}
		p.Scopes = []*Scope{scope}
	}
	return p
}
