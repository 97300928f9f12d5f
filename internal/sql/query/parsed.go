package query

import (
	"strconv"

	"github.com/pgconform/pgconform/impl/syntax"
	"github.com/pgconform/pgconform/internal/node"
	"github.com/pgconform/pgconform/internal/sql/feature"
	"github.com/pgconform/pgconform/internal/sql/layout"
	"github.com/pgconform/pgconform/internal/text/scan"
)

// Verbatim is the predicate Text, of which no tree prints the same. Its arguments are the
// parameters, columns and tables that it mentions.
const Verbatim = "verbatim"

func init() {
	kinds[Verbatim] = kind{
		opaque: true,
		text: func(s *speller, n *Node) string {
			s.params = append(s.params, n.Find(Param)...)
			return n.Text
		},
		standIn: func(n *Node) *syntax.Expr {
			e, err := syntax.Parse(n.Text)
			if err != nil {
				return &syntax.Expr{Kind: syntax.Column}
			}
			return e
		},
	}
}

// Parse makes a tree of a predicate that came as text, as those of a [cases.Plan] do.
func (c *Case) Parse(predicate string, params []*string, binary bool) *Node {
	r := reader{Case: c}
	for i, value := range params {
		r.params = append(r.params, &Node{Kind: Param, Text: strconv.Itoa(i + 1), Not: binary, Args: []*Node{Literal(value, "")}})
	}
	e, err := syntax.Parse(predicate)
	if err == nil {
		n := r.read(e)
		s := (&Case{Root: n}).speller(AsWritten)
		if !r.failed && s.sql(n) == predicate && len(s.params) == len(params) {
			return n
		}
	}
	verbatim := node.New(Verbatim, predicate, r.params...)
	for _, t := range scan.All(predicate) {
		if place := layout.Place(t.Text); t.IsName() && place > 0 && place < len(c.Tables) {
			verbatim.Args = append(verbatim.Args, NewScan(t.Text, t.Text))
		} else if column := r.column(t.Text); t.IsName() && column != nil {
			verbatim.Args = append(verbatim.Args, column)
		}
	}
	return verbatim
}

// reader turns a syntax tree into one of ours.
type reader struct {
	*Case
	params []*Node
	failed bool
}

// column returns nil if no table has one of that name.
func (r *reader) column(name string) *Node {
	table, at := r.place(name)
	switch {
	case table < 0:
		return nil
	case at < 0:
		return ID(NewScan(layout.Names[table].Table, layout.Names[table].Table))
	}
	return NewColumn(layout.Names[table].Table, name, layout.BaseType(r.Tables[table].Columns[at].Type))
}

func (r *reader) read(e *syntax.Expr) *Node {
	n := &Node{Text: e.Text, Not: e.Negated, Style: uint16(e.Style)}
	for _, arg := range e.Args {
		n.Args = append(n.Args, r.read(arg))
	}
	number, _ := strconv.Atoi(e.Text)
	switch list, _, _ := e.Clauses(); {
	case e.Kind == syntax.Column && r.column(e.Text) != nil:
		return r.column(e.Text)
	case e.Kind == syntax.Param && number >= 1 && number <= len(r.params):
		return r.params[number-1]
	case e.Kind == syntax.Table && layout.Place(e.Text) >= 0 && layout.Place(e.Text) < len(r.Tables):
		return NewScan(e.Text, e.Text)
	case e.Kind == syntax.Select && len(list) > 0:
		return node.New(Select, "", append([]*Node{node.New(Items, "", n.Args[:len(list)]...)}, n.Args[len(list):]...)...)
	case e.Kind == syntax.From && n.Args[0].Kind == Scan:
		return clause(From, n.Args[0])
	case e.Kind == syntax.Cast:
		n.Type = e.Type.String()
	case e.Kind == syntax.Number || e.Kind == syntax.Bool:
		n.Type = feature.LiteralType(e)
	}
	n.Kind = map[syntax.Kind]string{syntax.Where: Where, syntax.Values: Values, syntax.ValuesRow: Items, syntax.UnionAll: Union}[e.Kind]
	for name, k := range kinds {
		if k.syntax == e.Kind {
			n.Kind = name
		}
	}
	r.failed = r.failed || n.Kind == ""
	return n
}
