// Package define carries out CREATE statements on a catalog.
package define

import (
	"slices"
	"strings"

	"github.com/pgconform/pgconform/impl/internal/analyse"
	"github.com/pgconform/pgconform/impl/internal/catalog"
	"github.com/pgconform/pgconform/impl/internal/eval"
	"github.com/pgconform/pgconform/impl/internal/fail"
	"github.com/pgconform/pgconform/impl/internal/plan"
	"github.com/pgconform/pgconform/impl/internal/types"
	"github.com/pgconform/pgconform/impl/syntax"
	"github.com/pgconform/pgconform/internal/text/ddl"
	"github.com/pgconform/pgconform/internal/text/scan"
)

// Schema is a catalog, and the functions that its operators may be built on.
type Schema struct {
	catalog.Catalog
	functions map[function]catalog.Operator
}

type function struct {
	name        string
	left, right *types.Type
}

// Define carries out one statement. If that is unsupported, so is every later use of its name.
func (s *Schema) Define(statement ddl.Statement) {
	err := fail.Try(func() {
		switch statement.Object {
		case "type":
			s.AddType(statement.Name, s.newType(statement.Name, statement.Rest))
		case "function":
			s.addFunction(statement.Name, statement.Rest)
		case "operator":
			s.AddOperator(statement.Name, s.newOperator(statement.Name, statement.Rest))
		default:
			s.addDomain(statement.Name, statement.Rest)
		}
	})
	if err == nil {
		return
	}
	if err.SQLState == "" && statement.Object == "operator" {
		s.AddOperator(statement.Name, nil)
	} else if err.SQLState == "" && statement.Object != "function" {
		s.AddType(statement.Name, nil)
	}
	panic(err)
}

// Resolve finds the type that text names.
func (s *Schema) Resolve(text string) (*types.Type, types.Mod) {
	name, err := syntax.ParseType(text)
	if err != nil {
		panic(err)
	}
	return analyse.Resolve(&s.Catalog, name)
}

func (s *Schema) newType(name string, rest ddl.Tokens) *types.Type {
	enum := rest.Take("as", "enum")
	var items []ddl.Tokens
	if enum || rest.Take("as") {
		items = rest.Group()
	}
	if items == nil || len(rest.List) > 0 || len(items) > 1600 && !enum || len(name) > scan.MaxName || strings.HasPrefix(name, "_") {
		fail.Unsupported("this form of CREATE TYPE")
	}
	var names []string
	var fields []types.Field
	seen := map[string]bool{}
	for _, item := range items {
		if len(item.List) == 0 || enum != (item.List[0].Kind == scan.String) || enum != (len(item.List) == 1) || !enum && !item.List[0].IsName() {
			fail.With(fail.Syntax, "syntax error in the definition of type %s", name)
		}
		label := item.List[0].Text
		switch {
		case len(label) > scan.MaxName && enum:
			fail.With(fail.InvalidName, "invalid enum label %q: longer than 63 bytes", label)
		case seen[label] && enum:
			fail.With(fail.UniqueViolation, "enum label %q is used more than once", label)
		case seen[label]:
			fail.With(fail.DuplicateColumn, "column %q specified more than once", label)
		}
		names, seen[label] = append(names, label), true
		if !enum {
			item.List = item.List[1:]
			f := s.Field(item.String())
			if f.Type.Category == types.PseudoCategory {
				fail.With(fail.InvalidTable, "column %q has pseudo-type %s", label, f.Type.Name)
			}
			s.HasCollations = s.HasCollations || f.Collation != types.DefaultCollation
			fields = append(fields, f)
		}
	}
	if enum {
		return types.NewEnum(name, names)
	}
	return types.NewComposite(name, fields)
}

// addFunction takes boolean SQL functions of two arguments whose body selects one expression.
func (s *Schema) addFunction(name string, rest ddl.Tokens) {
	var params []analyse.Variable
	for _, arg := range rest.Group() {
		t, _ := s.Resolve(arg.String())
		params = append(params, analyse.Variable{Type: t})
	}
	op := catalog.Operator{Result: types.Bool, Lenient: true, Stable: true, Inlined: true}
	body, isSQL, returnsBool := "", false, rest.Take("returns", "bool") || rest.Take("returns", "boolean")
	for known := true; known && len(rest.List) > 0; {
		switch {
		case rest.Take("language", "sql"):
			isSQL = true
		case rest.Take("immutable"):
			op.Stable = false
		case rest.Take("strict"), rest.Take("returns", "null", "on", "null", "input"):
			op.Lenient = false
		case len(rest.List) > 1 && rest.List[1].Kind == scan.String && rest.Take("as"):
			body, rest.List = rest.List[0].Text, rest.List[1:]
		default:
			known = rest.Take("stable") || rest.Take("volatile") || rest.Take("called", "on", "null", "input")
		}
	}
	tokens := scan.All(body)
	if n := len(tokens); n > 0 && tokens[n-1].Is(";") {
		tokens = tokens[:n-1]
	}
	if len(params) != 2 || !isSQL || !returnsBool || len(rest.List) > 0 || len(tokens) < 2 || !tokens[0].Is("select") {
		fail.Unsupported("a function other than a boolean SQL expression of two arguments")
	}
	op.Left, op.Right = params[0].Type, params[1].Type
	op.Apply = s.compileBody(body[tokens[0].End:tokens[len(tokens)-1].End], params)
	if s.functions == nil {
		s.functions = map[function]catalog.Operator{}
	}
	key := function{name, op.Left, op.Right}
	if _, replaced := s.functions[key]; replaced {
		fail.Unsupported("a second definition of the function %s", name)
	}
	s.functions[key] = op
}

func (s *Schema) compileBody(text string, params []analyse.Variable) func(a, b types.Datum, _ *types.Type, _ *types.Witness) types.Datum {
	tree, err := syntax.Parse(text)
	if err != nil {
		panic(err)
	}
	analyser := analyse.Analyser{Catalog: &s.Catalog, Arena: new(plan.Arena), Params: slices.Clone(params)}
	analyser.CheckTokens(text)
	body := analyser.Predicate(tree)
	if len(analyser.Params) > 2 {
		fail.With(fail.UndefinedParameter, "there is no parameter $%d", len(analyser.Params))
	}
	return func(a, b types.Datum, _ *types.Type, _ *types.Witness) (result types.Datum) {
		folder := eval.Folder{Machine: &eval.Machine{Vars: []types.Datum{a, b}}, Arena: new(plan.Arena)}
		if err := fail.Try(func() { result = *folder.Eval(folder.Fold(body)) }); err != nil {
			fail.Unsupported("an error inside a function, which the server may or may not reach: %s", err.Message)
		}
		return result
	}
}

func (s *Schema) newOperator(name string, rest ddl.Tokens) *catalog.Operator {
	options := rest.Options()
	dropPlannerHints(options)
	procedure := options["procedure"].List
	if len(options) != 3 || len(procedure) != 1 || options["leftarg"].List == nil || options["rightarg"].List == nil || len(rest.List) > 0 {
		fail.Unsupported("an operator with other options than PROCEDURE, LEFTARG, RIGHTARG and those that advise the planner")
	}
	left, _ := s.Resolve(options["leftarg"].String())
	right, _ := s.Resolve(options["rightarg"].String())
	op, ok := s.functions[function{procedure[0].Text, left, right}]
	if !ok {
		fail.Unsupported("the function %s", procedure[0].Text)
	}
	op.Name = name
	return &op
}
