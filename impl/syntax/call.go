package syntax

import (
	"strings"

	"github.com/pgconform/pgconform/internal/text/scan"
)

// call parses the plain form of a call. The server's grammar has many more, for aggregates,
// windows and named arguments, so here a syntax error is not sure to be one.
func (p *Parser) call() *Expr {
	quoted := p.tok.Kind == scan.Quoted
	e, height := p.qualifiedColumn(), len(p.stack)
	e.Kind = Call
	if p.scanner.Src[e.Offset] >= 'a' {
		e.Style |= Lower
	}
	name := strings.Join(append(e.Names[:len(e.Names):len(e.Names)], e.Text), ".")
	defer func() {
		r := recover()
		if err, ok := r.(*Error); ok && err.SQLState == "42601" {
			err.SQLState, err.Message = "", "this form of call to the function "+name+": "+err.Message
		}
		if r != nil {
			panic(r)
		}
	}()
	keyword := e.Names == nil && classOf(name) != 0 // such a function has a grammar of its own
	if keyword && (quoted || name != "coalesce" && name != "trim") {
		panic(&Error{Message: "the function " + name, Position: p.position(int(e.Offset))})
	}
	p.expect("(")
	if keyword && name == "trim" {
		p.trimArguments(e)
	} else if keyword || !p.tok.Is(")") {
		p.pushList()
	}
	p.expect(")")
	if p.tok.Kind == scan.String || p.tok.Is("over") || p.tok.Is("filter") || p.tok.Is("within") {
		p.unexpected()
	}
	return p.closeList(e, height)
}

// trimArguments turns TRIM(LEADING 'x' FROM s) into ltrim(s, 'x'), as the server does.
func (p *Parser) trimArguments(e *Expr) {
	e.Names, e.Text = []string{catalogSchema}, "btrim"
	if p.accept("leading") {
		e.Text = "ltrim"
	} else if p.accept("trailing") {
		e.Text = "rtrim"
	} else {
		p.accept("both")
	}
	if p.accept("from") {
		p.pushList()
		return
	}
	first := p.expr(0, false)
	if p.accept("from") {
		p.pushList()
		p.push(first)
		return
	}
	p.push(first)
	if p.accept(",") {
		p.pushList()
	}
}

// escaped reads ESCAPE after the pattern of a LIKE. Like the server, it makes a call of it.
func (p *Parser) escaped(pattern *Expr) *Expr {
	e := p.node(Call, "like_escape")
	e.Names = []string{catalogSchema}
	p.next()
	return p.with(e, pattern, p.expr(precIn, false))
}
