package syntax

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/pgconform/pgconform/internal/slab"
	"github.com/pgconform/pgconform/internal/text/scan"
)

// Parse parses one expression. Its error is an [*Error].
func Parse(text string) (*Expr, error) { return new(Parser).Parse(text) }

// ParseType parses a type name, such as "character varying(3)[]". Its error is an [*Error].
func ParseType(text string) (_ *Type, err error) {
	var p Parser
	defer catch(&err)
	p.start(text)
	t := p.typeName()
	p.finish()
	return t, nil
}

// Parser parses expression after expression without allocating. Each call of Parse
// overwrites the tree of the last. The zero value is ready for use.
type Parser struct {
	scanner scan.Scanner
	tok     scan.Token
	lastEnd int // where the token before tok ended
	depth   int
	nodes   slab.Slab[Expr]
	lists   slab.Slab[*Expr]
	types   slab.Slab[Type]
	stack   []*Expr // items of the lists that are still open
}

// Parse is like the function [Parse].
func (p *Parser) Parse(text string) (_ *Expr, err error) {
	defer catch(&err)
	p.start(text)
	e := p.expr(0, false)
	p.finish()
	return e, nil
}

func catch(err *error) {
	switch r := recover().(type) {
	case nil:
	case *Error:
		*err = r
	default:
		panic(r)
	}
}

func (p *Parser) start(text string) {
	p.scanner, p.tok, p.depth, p.stack = scan.Scanner{Src: text}, scan.Token{}, 0, p.stack[:0]
	p.nodes.Reset()
	p.lists.Reset()
	p.types.Reset()
	switch {
	case len(text) > MaxLength:
		p.unsupported(fmt.Sprintf("the expression is longer than the limit of %d MiB", MaxLength>>20))
	case strings.IndexByte(text, 0) >= 0:
		p.unsupported("a NUL byte")
	case !utf8.ValidString(text):
		p.fail("22021", `invalid byte sequence for encoding "UTF8"`)
	}
	p.next()
}

// finish leaves to the server whatever could be the rest of a SELECT statement.
func (p *Parser) finish() {
	if p.tok.IsName() || p.tok.Is(",") || p.tok.Is(";") {
		p.unsupported("text after the expression")
	}
	if p.tok.Kind != scan.EOF {
		p.unexpected()
	}
}

func (p *Parser) fail(state, message string) {
	panic(&Error{SQLState: state, Message: message, Position: p.position(p.tok.Pos)})
}

// position turns a byte offset into the Position of an error.
func (p *Parser) position(offset int) int { return utf8.RuneCountInString(p.scanner.Src[:offset]) + 1 }

func (p *Parser) unsupported(what string) { p.fail("", what) }

func (p *Parser) unexpected() {
	if p.tok.Kind == scan.EOF {
		p.fail("42601", "syntax error at end of input")
	}
	p.fail("42601", fmt.Sprintf("syntax error at or near %.40q", p.scanner.Src[p.tok.Pos:p.tok.End]))
}

func (p *Parser) next() {
	p.lastEnd = p.tok.End
	p.scanner.Scan(&p.tok)
	if p.tok.Kind >= scan.Exotic || len(p.tok.Text) > scan.MaxName {
		p.vet()
	}
}

func (p *Parser) vet() {
	switch p.tok.Kind {
	case scan.Invalid:
		p.fail(p.scanner.State, p.tok.Text)
	case scan.Exotic:
		p.unsupported("bit strings, national strings and U& escapes")
	case scan.Word, scan.Quoted, scan.Operator:
		p.unsupported("a name longer than 63 bytes")
	}
}

func (p *Parser) peek() scan.Token {
	ahead := p.scanner
	return ahead.Next()
}

func (p *Parser) accept(text string) bool {
	if len(p.tok.Text) != len(text) || p.tok.Text[0] != text[0] || !p.tok.Is(text) {
		return false
	}
	p.next()
	return true
}

func (p *Parser) expect(text string) {
	if !p.accept(text) {
		p.unexpected()
	}
}

func (p *Parser) deeper() {
	p.depth++
	if p.depth > MaxDepth {
		p.unsupported(fmt.Sprintf("the expression is nested deeper than the limit of %d levels", MaxDepth))
	}
}

// node makes a node that points at the current token.
func (p *Parser) node(kind Kind, text string) *Expr {
	e := p.nodes.New()
	*e = Expr{}
	e.Kind, e.Text, e.Offset = kind, text, int32(p.tok.Pos)
	if p.tok.Pos > p.lastEnd+3 && kind < Sign && strings.Contains(p.scanner.Src[p.lastEnd:p.tok.Pos], "/*") {
		e.Style = Comment
	}
	if p.tok.Kind == scan.EOF {
		return e
	}
	switch first := p.scanner.Src[p.tok.Pos]; {
	case first == '$' && kind == String:
		e.Style |= Dollar
	case first != '\'' && kind == String:
		e.Style |= Escaped
	case first >= 'a' && p.tok.Kind == scan.Word && kind != Bool && kind != Column && (kind != Cast || p.tok.Text == "cast"):
		e.Style |= Lower
	}
	return e
}

func (p *Parser) with(e *Expr, args ...*Expr) *Expr {
	e.Args = p.lists.Copy(args)
	return e
}

// closeList gives e the items pushed since the stack had the given height.
func (p *Parser) closeList(e *Expr, height int) *Expr {
	p.with(e, p.stack[height:]...)
	p.stack = p.stack[:height]
	return e
}

func (p *Parser) push(e *Expr) { p.stack = append(p.stack, e) }

// pushList pushes one or more expressions separated by commas.
func (p *Parser) pushList() {
	for ok := true; ok; ok = p.accept(",") {
		p.push(p.expr(0, false))
	}
}
