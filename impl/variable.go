package impl

import (
	"slices"

	"github.com/pgconform/pgconform/impl/internal/analyse"
	"github.com/pgconform/pgconform/impl/internal/define"
	"github.com/pgconform/pgconform/impl/internal/fail"
	"github.com/pgconform/pgconform/impl/internal/origin"
	"github.com/pgconform/pgconform/impl/internal/types"
	"github.com/pgconform/pgconform/impl/syntax"
)

// Variable declares a column, the type of a parameter, a function, or a table.
type Variable struct {
	name, typeName string
	number         int
	kind           variableKind
	table          *analyse.Table
	mark
}

type variableKind uint8

const (
	columnVariable variableKind = iota
	paramVariable
	functionVariable
	tableVariable
)

// Column declares a column. The name is as the catalog has it: in lower case, unless
// the expression quotes it. A bare name answers to any one qualifier, and "users.id" to its own.
//
// The type may carry a collation, as in `text COLLATE "en_US"`. If this package lacks
// the type, the column's values are ignored, and an expression that uses it is unsupported.
func Column(name, typeName string) Variable { return Variable{name: name, typeName: typeName} }

// Param declares the type of $number. Without it the type is inferred, as on the server.
func Param(number int, typeName string) Variable {
	return Variable{number: number, typeName: typeName, kind: paramVariable}
}

// Function declares a call whose value you supply, and the type that it returns:
//
//	impl.Function("auth.uid()", "uuid")
//	impl.Function("current_setting('app.tenant')", "text")
//
// Its arguments must be literals, and an expression must give the same ones and the same
// schema. Its value follows those of the parameters, in [Predicate.Bind] or [Predicate.Eval],
// whether or not the expression has the call.
func Function(call, typeName string) Variable {
	return Variable{name: call, typeName: typeName, kind: functionVariable}
}

// declare gives a the variables, and a catalog that allows for the columns' types and collations.
func (c *Catalog) declare(a *analyse.Analyser, vars []Variable) {
	schema := c.schema
	a.Catalog = &schema.Catalog
	for _, v := range vars {
		switch v.kind {
		case tableVariable:
			declareTable(a, v.table)
		case columnVariable:
			declareColumn(a, &schema, v)
		}
	}
	for _, v := range vars {
		switch v.kind {
		case paramVariable:
			declareParam(a, &schema, v)
		case functionVariable:
			declareFunction(a, &schema, v)
		}
	}
}

func declareColumn(a *analyse.Analyser, schema *define.Schema, v Variable) {
	if slices.ContainsFunc(a.Columns, func(other analyse.Variable) bool { return other.Name == v.name }) {
		fail.With(fail.DuplicateColumn, "column %q specified more than once", v.name)
	}
	var f types.Field
	failure := certain(fail.Try(func() { f = schema.Field(v.typeName) }), schema.Reading)
	column := analyse.Variable{Name: v.name, Type: f.Type, Mod: f.Mod, Collation: f.Collation, Domain: f.Domain}
	if described := origin.Of(v.mark); described != nil {
		column.Table = []string{described.Table.Schema, described.Table.Name}
	}
	switch {
	case failure == nil:
		schema.HasCollations = schema.HasCollations || f.Collation != types.DefaultCollation
	case failure.SQLState == fail.UndefinedObject:
		name, _ := define.ParseField(v.typeName)
		schema.Catalog = schema.Lacking(name.Name)
		fallthrough
	case failure.SQLState == "":
		column.Type, column.Lacks = types.Unknown, v.typeName
	default:
		fail.With(failure.SQLState, "column %q: %s", v.name, failure.Message)
	}
	a.Columns = append(a.Columns, column)
}

func declareParam(a *analyse.Analyser, schema *define.Schema, v Variable) {
	f := schema.Field(v.typeName)
	if v.number < 1 || v.number > analyse.MaxParams {
		fail.With(fail.UndefinedParameter, "there is no parameter $%d", v.number)
	}
	if f.Collation != types.DefaultCollation {
		fail.Unsupported("a collation on the parameter $%d", v.number)
	}
	a.Params = append(a.Params, make([]analyse.Variable, max(0, v.number-len(a.Params)))...)
	a.Params[v.number-1] = analyse.Variable{Type: f.Type} // as on the server, a parameter has no modifier
}

func declareFunction(a *analyse.Analyser, schema *define.Schema, v Variable) {
	call, err := syntax.Parse(v.name)
	if err != nil || analyse.CallName(call) == "" {
		fail.With(fail.InvalidName, "impl.Function needs a call with only literals as arguments, such as auth.uid(), not %q", v.name)
	}
	name := analyse.CallName(call)
	if slices.ContainsFunc(a.Supplied, func(other analyse.Variable) bool { return other.Name == name }) {
		fail.With(fail.DuplicateFunction, "function %s specified more than once", name)
	}
	var f types.Field
	if failure := fail.Try(func() { f = schema.Field(v.typeName) }); failure != nil {
		fail.With(failure.SQLState, "function %s: %s", name, failure.Message)
	}
	schema.HasCollations = schema.HasCollations || f.Collation != types.DefaultCollation
	a.Supplied = append(a.Supplied, analyse.Variable{Name: name, Type: f.Type, Collation: f.Collation, Domain: f.Domain})
}
