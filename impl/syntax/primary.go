package syntax

import (
	"strings"

	"github.com/pgconform/pgconform/internal/text/scan"
)

func (p *Parser) primary() *Expr {
	switch p.tok.Kind {
	case scan.Number:
		return p.leaf(Number)
	case scan.String:
		return p.leaf(String)
	case scan.Param:
		return p.leaf(Param)
	case scan.Quoted:
		return p.named()
	case scan.Word:
		return p.word()
	}
	e, height := p.node(Row, ""), len(p.stack)
	if query := p.queryOrList(); query != nil {
		e.Kind = Subquery
		return p.with(e, query)
	}
	p.expect(")")
	p.closeList(e, height)
	if len(e.Args) == 1 {
		return e.Args[0]
	}
	e.Style |= Short
	return e
}

func (p *Parser) leaf(kind Kind) *Expr {
	e := p.node(kind, p.tok.Text)
	p.next()
	return e
}

func (p *Parser) word() *Expr {
	switch word := p.tok.Text; word {
	case "null":
		e := p.leaf(Null)
		e.Text = ""
		return e
	case "true", "false":
		return p.leaf(Bool)
	case "array":
		e := p.node(Array, "")
		p.next()
		if p.tok.Is("(") {
			e.Kind = ArraySubquery
			return p.with(e, p.query())
		}
		return p.brackets(e)
	case "exists":
		if next := p.peek(); next.Is("(") {
			e := p.node(Exists, "")
			p.next()
			return p.with(e, p.query())
		}
	case "cast":
		e := p.node(Cast, "")
		p.next()
		p.expect("(")
		x := p.expr(0, false)
		p.expect("as")
		e.Style, e.Type = e.Style|Alternate, p.typeName()
		p.expect(")")
		return p.with(e, x)
	case "row":
		e, height := p.node(Row, ""), len(p.stack)
		p.next()
		if !p.accept("(") {
			e.Kind, e.Text = Column, word
			return e
		}
		if !p.tok.Is(")") {
			p.pushList()
		}
		p.expect(")")
		return p.closeList(e, height)
	case "select", "with", "table", "values":
		p.unsupported(strings.ToUpper(word) + " in this place")
	case "case", "default", "unique", "user", "session_user", "localtime", "localtimestamp":
		p.unsupported(strings.ToUpper(word))
	default:
		if functionOnly(word) && p.callFollows() {
			p.unsupported("the function " + word)
		}
		if functionOnly(word) || reserved(word) && (p.lastEnd == 0 || strings.HasPrefix(word, "current_")) {
			p.unsupported(strings.ToUpper(word) + " in this place")
		}
		if reserved(word) {
			p.unexpected()
		}
	}
	return p.named()
}

func (p *Parser) brackets(e *Expr) *Expr {
	height := len(p.stack)
	p.deeper()
	p.expect("[")
	if p.tok.Is("[") {
		for ok := true; ok; ok = p.accept(",") {
			inner := p.node(Array, "")
			inner.Style |= Short
			p.push(p.brackets(inner))
		}
	} else if !p.tok.Is("]") {
		p.pushList()
	}
	p.expect("]")
	p.depth--
	return p.closeList(e, height)
}

// named parses a column, or a type name followed by its literal.
func (p *Parser) named() *Expr {
	next := p.peek()
	if next.Is(".") && p.qualifiedColumnFollows() {
		return p.qualifiedColumn()
	}
	if next.Kind != scan.String && !next.Is("(") && !next.Is(".") && !continuesType(&next) {
		return p.leaf(Column)
	}
	if p.callFollows() {
		return p.call()
	}
	e := p.node(Cast, "")
	e.Style, e.Type = e.Style|Short, p.baseType(true)
	if p.tok.Kind != scan.String {
		p.unsupported("a qualified or compound name")
	}
	p.with(e, p.leaf(String))
	if strings.EqualFold(e.Type.Spelling, "interval") {
		p.intervalFields(e.Type)
		e.Type.Spelling = ""
	}
	return e
}

// qualifiedColumnFollows tells t.c from a qualified type or function.
func (p *Parser) qualifiedColumnFollows() bool {
	ahead := p.scanner
	t := ahead.Next()
	for t.Is(".") {
		name := ahead.Next()
		if !name.IsName() {
			return false
		}
		t = ahead.Next()
	}
	return t.Kind != scan.String && !t.Is("(")
}

// qualifiedColumn takes any keyword as a name after a dot, as the server does.
func (p *Parser) qualifiedColumn() *Expr {
	e := p.leaf(Column)
	for p.accept(".") {
		if p.tok.Is("not") && p.negatesMembership() { // the server takes the two words as one
			p.unexpected()
		}
		e.Names, e.Text = append(e.Names, e.Text), p.tok.Text
		p.next()
	}
	return e
}

func continuesType(t *scan.Token) bool {
	switch t.Text {
	case "precision", "varying", "with", "without", "character", "char":
		return t.Kind == scan.Word
	}
	return false
}

// callFollows tells a call, such as auth.uid(), from a literal such as numeric(5,2) '1'.
func (p *Parser) callFollows() bool {
	ahead := p.scanner
	t := ahead.Next()
	for t.Is(".") {
		if name := ahead.Next(); !name.IsName() {
			return false
		}
		t = ahead.Next()
	}
	if !t.Is("(") {
		return false
	}
	for t.Is("(") || t.Is(",") || t.Kind == scan.Number {
		t = ahead.Next()
	}
	after := ahead.Next()
	return !t.Is(")") || after.Kind != scan.String && !continuesType(&after)
}
