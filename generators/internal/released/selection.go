package released

import (
	"errors"
	"slices"
	"strconv"

	"github.com/pgconform/pgconform/cases"
	"github.com/pgconform/pgconform/generators/internal/released/tables"
	"github.com/pgconform/pgconform/impl/syntax"
	"github.com/pgconform/pgconform/internal/sql/feature"
	"github.com/pgconform/pgconform/internal/sql/literal"
	"github.com/pgconform/pgconform/internal/sql/tree"
	"github.com/pgconform/pgconform/internal/sql/unfold"
)

// Selection narrows what is generated. The zero value is everything, in the context Const.
// The names are those of the flags --only and --skip, such as "row", "any" or "float8".
type Selection struct {
	Contexts []cases.Context
	Only     []string // a case has one of the named constructs, and none but the named types
	Skip     []string // a case has none of these

	// Layout is added to most shared tables. It holds parts of the kinds "after-create"
	// and "after-load", whose values are statements about the table t.
	Layout []cases.Part

	Edition int // 1 or 2
}

type selection struct {
	contexts        []cases.Context   // of the cases that stand alone, by their weights
	shared          []*tables.Context // over shared tables
	firstEdition    bool
	onlyShared      bool
	layout          []cases.Part
	missing, wanted feature.Set
	comparable      []*domain // the allowed types that have an equality
	setup           []string
	schema          *feature.Schema
}

var errNothing = errors.New("no case fits the selection of contexts, constructs and types")

func (s Selection) resolve() (*selection, error) {
	only, err := feature.Parse(s.Only)
	if err != nil {
		return nil, err
	}
	r := &selection{wanted: only.Without(feature.OfClass(feature.Type)), firstEdition: s.Edition == 1}
	r.missing, err = feature.Parse(s.Skip)
	if err != nil {
		return nil, err
	}
	if types := only.Without(r.wanted); !types.Empty() {
		r.missing = r.missing.Or(feature.OfClass(feature.Type).Without(types))
	}
	r.contexts, r.shared = s.splitContexts()
	r.onlyShared, r.layout = r.contexts == nil, s.Layout
	if r.onlyShared {
		r.contexts = []cases.Context{cases.Const} // to find the cells
	}
	r.comparable = slices.DeleteFunc(slices.Clone(domains), func(d *domain) bool { return d.is("json") || !r.allows(d.feature) })
	if len(r.comparable) == 0 {
		r.comparable = []*domain{domainByName["json"]}
		if !r.allows(r.comparable[0].feature) {
			return nil, errNothing
		}
	}
	r.setup = definitions(r.missing)
	if r.shared != nil {
		r.setup = slices.Clip(append(r.setup, lenientDefinitions(r.missing)...))
	}
	r.schema = feature.NewSchema(definitions(feature.Set{})) // all, to see what an undefined type would need
	return r, nil
}

func (s *selection) allows(f feature.Feature) bool { return !s.missing.Has(f) }

// fitIn respells e for the selection, or returns nil if that is not enough.
func (s *selection) fitIn(context cases.Context, e *expr, schema *feature.Schema) *expr {
	if s.missing.Empty() && s.wanted.Empty() {
		return e
	}
	e = feature.Respell(e, s.missing)
	if context != cases.Const && !tree.Has(e, unfold.IsVariable) {
		context = cases.Const // where assemble will put it
	}
	if used := schema.OfIn(context, e); !used.And(s.missing).Empty() || !s.wanted.Empty() && used.And(s.wanted).Empty() {
		return nil
	}
	return e
}

// assemble takes the values out of the variables of e, numbering them as they come.
// Uses of one variable stay one as long as their types and values agree.
func assemble(e *expr, context cases.Context, setup []string) cases.Case {
	c := cases.Case{Context: cases.Const, Setup: setup}
	if context == cases.Const {
		c.Expr = e.String()
		return c
	}
	var seen []string
	c.Expr = tree.Map(e, func(e *expr) *expr {
		if !unfold.IsVariable(e) {
			return nil
		}
		key := e.Text + tree.New(syntax.Row, "", e.Args...).String()
		if e.Type != nil {
			key += e.Type.String()
		}
		at := slices.Index(seen, key)
		if at < 0 {
			at, seen, c.Context = len(seen), append(seen, key), context
			addVariable(&c, e)
		}
		if e.Kind == syntax.Column {
			return tree.New(e.Kind, c.Columns[at].Name)
		}
		return tree.New(e.Kind, strconv.Itoa(at+1))
	}).String()
	return c
}

func addVariable(c *cases.Case, e *expr) {
	if e.Kind == syntax.Column {
		c.Columns = append(c.Columns, cases.Field{Name: "c" + strconv.Itoa(len(c.Columns)+1), Type: e.Type.String()})
	}
	if c.Rows == nil {
		c.Rows = make([][]*string, len(e.Args))
	}
	for i, value := range e.Args {
		var text *string
		if tree.Bare(value).Kind != syntax.Null {
			text = new(literal.Text(value))
		}
		c.Rows[i] = append(c.Rows[i], text)
	}
}
