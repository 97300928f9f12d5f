package feature

import (
	"slices"
	"strconv"
	"strings"

	"github.com/pgconform/pgconform/cases"
	"github.com/pgconform/pgconform/impl/syntax"
	"github.com/pgconform/pgconform/internal/sql/literal"
	"github.com/pgconform/pgconform/internal/sql/tree"
)

// LongFrom is the length from which a list counts as long. PostgreSQL 14 hashes from here.
const LongFrom = 9

// Parse returns the tree of c with its variables filled in: the Args of a Column or
// Param are its values, one for each row, and a Column has its Type.
func (*Schema) Parse(c cases.Case) (*syntax.Expr, error) {
	e, err := syntax.Parse(c.Expr)
	if err == nil && tree.Has(e, func(e *syntax.Expr) bool { return e.Kind == syntax.Call }) {
		return nil, &syntax.Error{Message: "functions, which are neither generated nor shrunk"}
	}
	if err != nil || len(c.Rows) == 0 || c.Plan != nil {
		return e, err
	}
	bound := boundColumns(e, c)
	tree.Walk(e, func(e *syntax.Expr) {
		at := -1
		if e.Kind == syntax.Column && !bound[e] {
			at = slices.IndexFunc(c.Columns, func(f cases.Field) bool { return f.Name == e.Text })
			if at >= 0 && err == nil {
				e.Type, err = syntax.ParseType(c.Columns[at].Type)
			}
		} else if n, _ := strconv.Atoi(e.Text); e.Kind == syntax.Param && c.Context == cases.Param && n <= len(c.Rows[0]) {
			at = n - 1
		}
		for _, row := range c.Rows {
			if at >= 0 && row[at] == nil {
				e.Args = append(e.Args, tree.New(syntax.Null, ""))
			} else if at >= 0 {
				e.Args = append(e.Args, tree.New(syntax.String, *row[at]))
			}
		}
	})
	return e, err
}

// boundColumns returns the columns in e that belong to the FROM of a subquery.
func boundColumns(e *syntax.Expr, c cases.Case) map[*syntax.Expr]bool {
	if !tree.HasSubquery(e) {
		return nil
	}
	bound := map[*syntax.Expr]bool{}
	tree.Walk(e, func(e *syntax.Expr) { bound[e] = e.Kind == syntax.Column })
	for _, column := range ScopeOf(c).Free(e) {
		bound[column] = false
	}
	return bound
}

// OwnTable is the name of the table that a case without a plan has to itself.
const OwnTable = "pgconform_t"

// ScopeOf returns the table that a subquery in c may read.
func ScopeOf(c cases.Case) tree.Scope {
	names := []string{"id"}
	for _, column := range c.Columns {
		names = append(names, column.Name)
	}
	return tree.Scope{OwnTable: names}
}

// OfCase returns the features of a case without a plan, and none if our parser does not cover it.
func (s *Schema) OfCase(c cases.Case) Set {
	e, err := s.Parse(c)
	if err != nil {
		return Set{}
	}
	return s.OfIn(c.Context, e)
}

// Of returns the features of a tree in the form that Parse gives. It goes by the text
// alone, and knows nothing of how types resolve.
func (s *Schema) Of(e *syntax.Expr) Set { return s.OfIn(cases.Const, e) }

// filters are the contexts that put their predicate in a WHERE over one table.
var filters = []cases.Context{cases.Where, cases.Index, "count", "order", "bind", "cursor", "update", "delete"}

// OfIn is Of for a predicate in a context.
func (s *Schema) OfIn(context cases.Context, e *syntax.Expr) Set {
	return s.OfPredicate(e, slices.Contains(filters, context), false)
}

// OfPredicate is Of for a predicate that may be the condition of a WHERE, and may stand in a subquery.
func (s *Schema) OfPredicate(e *syntax.Expr, filter, inQuery bool) Set {
	w := walker{schema: s}
	w.node(e, place{filter: filter, inQuery: inQuery})
	has := w.found.Has
	texts := has(Untyped) || slices.ContainsFunc([]string{"text", "varchar", "bpchar", "jsonb"}, func(name string) bool { return has(TypeNamed(name).Feature) })
	w.addIf(texts && (has(Order) || has(Between)), Collation)
	w.addIf((has(ILike) || has(Regex)) && w.beyondASCII, CaseFold)
	w.addIf(w.beyondASCII, Encoding)
	w.addIf(has(TypeNamed("timestamptz").Feature), TimeZone)
	return w.found
}

type walker struct {
	schema      *Schema
	found       Set
	beyondASCII bool
}

// place is what the surroundings of a node make of it.
type place struct {
	typed, array, inRow, inArray, item bool

	inList, inFrom, inQuery, againstRow bool
	filter                              bool // in a WHERE, under nothing but AND and NOT
}

func (w *walker) addIf(condition bool, features ...Feature) {
	if condition {
		w.found.Add(features...)
	}
}

func (w *walker) node(e *syntax.Expr, at place) {
	w.spelling(e)
	var inner place
	switch e.Kind {
	case syntax.Null, syntax.Bool, syntax.Number, syntax.String:
		w.constant(e, at)
	case syntax.Param:
		inner = at
	case syntax.Collate:
		inner = at
		w.found.Add(Collate)
		w.addIf(e.Text == CaselessName, Caseless)
	case syntax.Cast, syntax.Column:
		if e.Type != nil {
			w.typeName(e.Type)
			inner = place{typed: true, array: e.Type.Array, inRow: at.inRow, inArray: at.inArray}
		}
	case syntax.Row:
		inner = place{typed: at.typed, inRow: true, item: true}
		w.addIf(at.inRow, NestedRow)
		w.addIf(at.inArray, RowArray)
	case syntax.Array:
		inner = place{typed: at.typed, inArray: true, item: true}
		w.found.Add(Constructor)
		w.array(e, at)
	case syntax.Subquery, syntax.ArraySubquery, syntax.Exists, syntax.InSubquery, syntax.AnySubquery, syntax.AllSubquery:
		w.subquery(e, at)
	case syntax.Select, syntax.Values, syntax.UnionAll, syntax.ValuesRow, syntax.Star, syntax.Alias, syntax.From, syntax.Table, syntax.Where:
		inner.inFrom = e.Kind == syntax.From
		w.query(e, at)
	default:
		w.predicate(e)
	}
	for i, arg := range e.Args {
		inner.filter = e.Kind == syntax.Where || at.filter && (e.Kind == syntax.And || e.Kind == syntax.Not)
		inner.inQuery = at.inQuery || !tree.IsExpression(e)
		inner.inList = i > 0 && e.Kind == syntax.In
		inner.againstRow = i > 0 && (e.Kind == syntax.Op || e.Kind == syntax.Between) && e.Args[0].Kind == syntax.Row
		inner.array = inner.array || i == 1 && (e.Kind == syntax.Any || e.Kind == syntax.All)
		w.node(arg, inner)
	}
}

func (w *walker) array(e *syntax.Expr, at place) {
	w.addIf(at.inArray, Multidim)
	w.addIf(len(e.Args) == 0, EmptyArray)
	w.addIf(len(e.Args) >= LongFrom, LongList)
	w.addIf(e.Text != "", Bounds)
}

func (w *walker) constant(e *syntax.Expr, at place) {
	switch e.Kind {
	case syntax.Null:
		w.addIf(at.array, NullArray)
		w.addIf(!at.array, Null)
	case syntax.Bool, syntax.Number:
		w.addIf(!at.typed, TypeNamed(LiteralType(e)).Feature)
		w.addIf(e.Kind == syntax.Number && strings.ContainsAny(e.Text, "eE"), Exponent)
	default:
		w.addIf(!at.typed || at.item, Untyped)
		w.beyondASCII = w.beyondASCII || strings.ContainsFunc(e.Text, func(r rune) bool { return r > 127 })
		if !at.array && (at.typed || !strings.HasPrefix(e.Text, "{") && !strings.HasPrefix(e.Text, "[")) {
			return
		}
		w.addIf(at.array, ArrayLiteral)
		if array := literal.Array(e.Text); array != nil {
			w.found.Add(ArrayLiteral)
			tree.Walk(array, func(part *syntax.Expr) {
				w.addIf(part.Kind == syntax.Null, Null)
				if part.Kind == syntax.Array {
					w.array(part, place{inArray: part != array})
				}
			})
		}
	}
}

// LiteralType returns the type of a Bool or Number.
func LiteralType(e *syntax.Expr) string {
	switch n, err := strconv.ParseInt(e.Text, 10, 64); {
	case e.Kind == syntax.Bool:
		return "bool"
	case err != nil:
		return "numeric"
	case n != int64(int32(n)):
		return "int8"
	}
	return "int4"
}

func (w *walker) typeName(t *syntax.Type) {
	info := TypeNamed(t.Name)
	if info == nil {
		w.found = w.found.Or(w.schema.uses[t.Name]).Or(otherTypes[t.Name])
		w.addIf(t.Name == "record", RecordCast)
		w.addIf(t.Array && w.schema.IsRow(t), RowArray)
		return
	}
	w.found.Add(info.Feature)
	w.addIf(t.Fields != "" || t.Mods != nil && t.Name != "bpchar", Typmod)
	if name := info.named(spelling(t)); name != nil {
		w.found.Add(name.Feature)
	}
}

func spelling(t *syntax.Type) string {
	if t.Spelling == "" && t.Name == "bpchar" && t.Mods != nil {
		return "char"
	} else if t.Spelling == "" {
		return t.Name
	}
	text, _, _ := strings.Cut(t.Spelling, "(")
	return strings.ToLower(text)
}

// shape says whether e is a composite value or an array, as far as its text tells.
func (w *walker) shape(e *syntax.Expr) (row, array bool) {
	switch {
	case e.Type != nil:
		return w.schema.IsRow(e.Type), e.Type.Array
	case e.Kind == syntax.Array || e.Kind == syntax.Op && e.Text == "||":
		for _, arg := range e.Args {
			inRow, inArray := w.shape(arg)
			row, array = row || inRow, array || inArray
		}
		return row, array || e.Kind == syntax.Array
	}
	return e.Kind == syntax.Row, e.Kind == syntax.ArraySubquery
}

func (w *walker) predicate(e *syntax.Expr) {
	var rows, arrays, nested bool
	constructors := true
	for _, arg := range e.Args {
		row, array := w.shape(arg)
		rows, arrays, constructors = rows || row, arrays || array, constructors && arg.Kind == syntax.Row
		nested = nested || arg.Kind == syntax.Row && slices.ContainsFunc(arg.Args, func(field *syntax.Expr) bool {
			row, _ := w.shape(field)
			return row
		})
	}
	switch e.Kind {
	case syntax.And, syntax.Or, syntax.Not:
		w.found.Add(Logic)
		return
	case syntax.Sign:
		return
	case syntax.Is:
		w.addIf(e.Text == "null", IsNull)
		w.addIf(e.Text != "null", IsTruth)
		w.addIf(e.Text == "unknown", IsUnknown)
		return
	case syntax.In:
		w.found.Add(In)
		w.addIf(e.Negated, NotIn)
		w.addIf(constructors, RowIn)
		w.addIf(e.Args[0].Kind == syntax.Row && slices.ContainsFunc(e.Args, func(item *syntax.Expr) bool { return item.Kind == syntax.Null }), NullAmongRows)
		w.addIf(len(e.Args) > LongFrom, LongList)
	case syntax.Any, syntax.All:
		w.addIf(e.Kind == syntax.Any, Any)
		w.addIf(e.Kind == syntax.All, All)
		w.addIf(rows, CompositeAny)
		w.addIf(strings.Contains(e.Text, "~~"), LikeAny)
		w.addIf(slices.Contains(tree.Regexes, e.Text), RegexAny)
		arrays = false
	case syntax.Between:
		w.found.Add(Between)
		w.addIf(e.Text != "", Symmetric)
	case syntax.Distinct:
		w.found.Add(Distinct)
		w.addIf(constructors, RowDistinct)
	}
	if !w.operator(e.Text) {
		return
	}
	ordered := tree.IsOrder(e.Text) || e.Kind == syntax.Between
	if e.Kind == syntax.Op && e.Args[0].Kind == syntax.Row && e.Args[1].Kind == syntax.Subquery {
		w.found.Add(RowSubquery)
		w.addIf(ordered, RowOrder)
		return
	}
	w.addIf(constructors, Row)
	w.addIf(constructors && ordered, RowOrder)
	w.addIf(rows && (!constructors || nested), Composite)
	w.addIf(arrays, Array)
	w.addIf(arrays && ordered, ArrayOrder)
	w.addIf(e.Kind == syntax.Op && !rows && !arrays, Compare)
}

// operator reports false for those that are constructs of their own.
func (w *walker) operator(op string) bool {
	switch {
	case tree.IsImage(op):
		w.found.Add(Image)
	case op == "@>" || op == "<@" || op == "&&":
		w.found.Add(Contains)
	case op == "||":
		w.found.Add(Concat)
	case slices.Contains(tree.Regexes, op):
		w.found.Add(Regex)
	default:
		w.addIf(tree.IsOrder(op), Order)
		w.addIf(strings.HasSuffix(op, "~~"), Like)
		w.addIf(strings.HasSuffix(op, "~~*"), Like, ILike)
		w.addIf(strings.HasPrefix(op, "~<") || strings.HasPrefix(op, "~>"), PatternOrder)
		w.addIf(op == "===" || op == "==", Custom)
		return true
	}
	return false
}
