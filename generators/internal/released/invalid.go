package released

import (
	"slices"

	"github.com/pgconform/pgconform/generators/internal/released/edge"
	"github.com/pgconform/pgconform/impl/syntax"
	"github.com/pgconform/pgconform/internal/sql/feature"
	"github.com/pgconform/pgconform/internal/sql/tree"
)

// invalidate makes one node of a well-typed tree wrong, in a way that people do.
func (b *builder) invalidate(root *expr) {
	var nodes []*expr
	var collect func(e *expr)
	collect = func(e *expr) {
		nodes = append(nodes, e)
		if e.Kind != syntax.Column && e.Kind != syntax.Param && (e.Kind != syntax.Cast || len(e.Args[0].Args) > 0) {
			for _, arg := range e.Args {
				collect(arg)
			}
		}
	}
	collect(root)
	if b.chance(65) {
		nodes = append(slices.Concat(root.Args, root.Args), root)
	}
	switch e := pick(b, nodes); {
	case e.Kind == syntax.Row && len(e.Args) > 0 && b.chance(40):
		*e = *b.node(syntax.Number, "1")
	case e.Kind == syntax.Row && len(e.Args) > 0:
		e.Args = e.Args[1:]
	case e.Kind == syntax.Array:
		e.Args = e.Args[min(1, len(e.Args)):]
	case (e.Kind == syntax.Any || e.Kind == syntax.All) && b.chance(60):
		e.Args[1] = b.node(syntax.Number, "1")
	case e.Kind == syntax.Op && e.Text != "||", e.Kind == syntax.Any, e.Kind == syntax.All:
		e.Text = pick(b, []string{"~~", "~<~"})
	case e.Kind == syntax.Cast && (e.Args[0].Kind == syntax.String || e.Args[0].Kind == syntax.Number) && b.chance(70):
		b.invalidLiteral(e)
	case e.Kind == syntax.Cast && e.Type.Name != "record", e.Kind == syntax.Number, e.Kind == syntax.Column:
		*e = *b.node(syntax.Bool, "true")
	case e.Kind == syntax.Bool:
		*e = *b.node(syntax.Number, "1")
	}
}

func (b *builder) invalidLiteral(cast *expr) {
	switch text := &cast.Args[0].Text; {
	case b.schema.IsScalar(cast.Type):
		cast.Args[0].Kind = syntax.String
		if edge.Refused[cast.Type.Name] != nil {
			*text = pick(b, edge.Refused[cast.Type.Name])
		}
	case b.chance(30):
		*text = (*text)[:len(*text)-1]
	case cast.Type.Array:
		*text = pick(b, []string{"{{NULL},{NULL,NULL}}", "{,}", "[1:2]={NULL}", "[2:1]={}", "{NULL}x", "{{}}", "{{}}", "{{NULL},{{NULL}}}"})
	default:
		*text = pick(b, []string{"()", "(,,)", "(,)x"})
	}
}

var styles = []syntax.Style{syntax.Short, syntax.Alternate, syntax.Alternate, syntax.Qualified, syntax.Escaped, syntax.Dollar, syntax.Lower, syntax.Comment}

// decorate varies the spelling, and never the meaning.
func (b *builder) decorate(e *expr) {
	if e.Kind == syntax.Column || e.Kind == syntax.Param {
		return
	}
	if style := pick(b, styles); b.chance(50) && e.Text != "===" && e.Text != "||" {
		e.Style |= style
	}
	if e.Kind == syntax.Cast {
		if e.Args[0].Kind != syntax.String || e.Type.Array || e.Type.Fields != "" {
			e.Style &^= syntax.Short
		}
		if t := feature.TypeNamed(e.Type.Name); t != nil {
			e.Type = feature.Spell(e.Type, pick(b, t.Names).Text)
		}
	}
	if e.Kind == syntax.Array && !slices.ContainsFunc(e.Args, func(item *expr) bool { return item.Kind != syntax.Array }) && b.chance(50) {
		for _, item := range e.Args {
			item.Style |= syntax.Short
		}
	}
	for _, arg := range e.Args {
		b.decorate(arg)
	}
}

// preferKeywords writes most LIKE operators as words.
func (b *builder) preferKeywords(root *expr) {
	if root.Kind >= syntax.Op && tree.Negated[root.Text] != "" && isLike(root.Text) && b.chance(75) {
		root.Style |= syntax.Keyword
	}
}
