package syntax

import (
	"strings"

	"github.com/pgconform/pgconform/internal/text/scan"
)

// The server's precedence levels, loosest first.
const (
	precOr = iota + 1
	precAnd
	precNot
	precIs
	precCompare
	precIn
	precOperator
	precAdd
	precMultiply
	precPower
	precCollate
	precSign
	precCast
)

func operatorPrecedence(op string) int {
	switch op {
	case "=", "<>", "<", "<=", ">", ">=":
		return precCompare
	case "+", "-":
		return precAdd
	case "*", "/", "%":
		return precMultiply
	case "^":
		return precPower
	case "=>":
		return 0
	}
	return precOperator
}

// precedence is that of the current token after an operand, or 0 if the token ends it.
func (p *Parser) precedence() int {
	switch p.tok.Kind {
	case scan.Operator:
		return operatorPrecedence(p.tok.Text)
	case scan.Punct:
		if c := p.tok.Text[0]; len(p.tok.Text) == 2 {
			return precCast
		} else if c == '[' || c == '.' {
			p.unsupported("subscripts and field selection")
		}
	case scan.Word:
		switch p.tok.Text {
		case "or":
			return precOr
		case "and":
			return precAnd
		case "is", "isnull", "notnull":
			return precIs
		case "in", "between", "like", "ilike", "not":
			return precIn
		case "operator":
			return precOperator
		case "collate":
			return precCollate
		case "at", "similar", "overlaps", "intersect", "except":
			p.unsupported(strings.ToUpper(p.tok.Text))
		}
	}
	return 0
}

// expr parses an operand of a rule with the given precedence. The lower bound of
// BETWEEN is restricted, so that the AND after it cannot be read as a conjunction.
func (p *Parser) expr(rule int, restricted bool) *Expr {
	outer := p.depth
	p.deeper()
	e := p.prefixed(restricted)
	for {
		prec := p.precedence()
		if prec == rule && prec >= precIs && prec <= precIn {
			p.unexpected() // these do not chain
		}
		if prec <= rule || restricted && (prec <= precAnd || prec == precIn || prec == precCollate) {
			p.depth = outer
			return e
		}
		p.deeper()
		e = p.suffixed(e, prec, restricted)
	}
}

func (p *Parser) prefixed(restricted bool) *Expr {
	switch {
	case p.tok.Kind != scan.Word && p.tok.Kind != scan.Operator:
		return p.primary()
	case p.tok.Is("not") && !restricted:
		e := p.node(Not, "")
		p.next()
		return p.with(e, p.expr(precNot, false))
	case p.tok.Kind != scan.Operator:
		return p.primary()
	case p.tok.Text == "+" || p.tok.Text == "-":
		e := p.node(Sign, p.tok.Text)
		p.next()
		x := p.expr(precSign, restricted)
		if e.Text == "+" || x.Kind != Number {
			return p.with(e, x)
		}
		// The sign joins the literal, which makes -2147483648 an int4.
		if positive, was := strings.CutPrefix(x.Text, "-"); was {
			x.Text = positive
		} else {
			x.Text = "-" + x.Text
		}
		x.Offset = e.Offset
		return x
	case operatorPrecedence(p.tok.Text) == precOperator || p.lastEnd == 0 && p.tok.Text == "*":
		p.unsupported("the prefix operator " + p.tok.Text)
	}
	p.unexpected()
	return nil
}

func (p *Parser) suffixed(x *Expr, prec int, restricted bool) *Expr {
	switch prec {
	case precOr:
		return p.junction(Or, x, prec)
	case precAnd:
		return p.junction(And, x, prec)
	case precIs:
		return p.test(x, restricted)
	case precIn:
		return p.membership(x)
	case precCollate:
		e := p.node(Collate, "")
		p.next()
		e.Text = p.catalogName()
		if strings.HasPrefix(e.Text, publicPrefix) {
			p.unsupported("the collation " + e.Text)
		}
		return p.with(e, x)
	case precCast:
		e := p.node(Cast, "")
		p.next()
		e.Type = p.typeName()
		return p.with(e, x)
	}
	e := p.node(Op, p.tok.Text)
	if p.scanner.Src[p.tok.Pos:p.tok.End] == "!=" {
		e.Style |= Alternate
	}
	if p.accept("operator") {
		p.expect("(")
		if p.accept("pg_catalog") {
			p.expect(".")
			e.Style |= Qualified
		}
		e.Text = p.tok.Text
		if p.tok.Kind != scan.Operator || e.Text == "=>" {
			p.unsupported("an operator outside pg_catalog")
		}
		p.next()
		p.expect(")")
	} else {
		p.next()
	}
	if prec == precOperator && !p.startsOperand() {
		p.unsupported("the postfix operator " + e.Text)
	}
	return p.right(e, x, prec, restricted)
}

func (p *Parser) startsOperand() bool {
	switch p.tok.Kind {
	case scan.EOF:
		return false
	case scan.Punct:
		return p.tok.Text == "("
	case scan.Operator:
		return p.tok.Text == "+" || p.tok.Text == "-"
	case scan.Word:
		switch p.tok.Text {
		case "null", "true", "false", "array", "cast", "any", "some", "all":
			return true
		case "not":
			return !p.negatesMembership()
		case "between", "at", "escape":
			return false
		}
		return !reserved(p.tok.Text)
	}
	return true
}

// negatesMembership reports whether the current NOT belongs to the word after it.
func (p *Parser) negatesMembership() bool {
	next := p.peek()
	return next.Is("in") || next.Is("between") || next.Is("like") || next.Is("ilike") || next.Is("similar")
}

// right parses what follows the operator of e: an operand, or a quantifier and an array or a query.
func (p *Parser) right(e, x *Expr, prec int, restricted bool) *Expr {
	if p.tok.Kind == scan.Word && !restricted {
		switch p.tok.Text {
		case "any":
			e.Kind, e.Style = Any, e.Style&^Alternate
		case "some":
			e.Kind, e.Style = Any, e.Style|Alternate
		case "all":
			e.Kind = All
		}
	}
	if e.Kind == Op {
		return p.with(e, x, p.expr(prec, restricted))
	}
	if p.scanner.Src[p.tok.Pos] >= 'a' {
		e.Style |= Lower
	}
	p.next()
	height := len(p.stack)
	p.push(x)
	query := p.queryOrList()
	switch {
	case query == nil && len(p.stack) > height+2:
		p.fail("42601", "ANY and ALL take one array, not a list")
	case query == nil:
		p.expect(")")
	case e.Kind == Any:
		e.Kind = AnySubquery
		p.push(query)
	default:
		e.Kind = AllSubquery
		p.push(query)
	}
	return p.closeList(e, height)
}

func (p *Parser) junction(kind Kind, x *Expr, prec int) *Expr {
	e, word, height := p.node(kind, ""), p.tok.Text, len(p.stack)
	p.push(x)
	for p.accept(word) {
		p.push(p.expr(prec, false))
	}
	return p.closeList(e, height)
}

func (p *Parser) test(x *Expr, restricted bool) *Expr {
	e := p.node(Is, "null")
	if p.accept("is") {
		e.Negated, e.Text = p.accept("not"), ""
		if p.tok.Kind == scan.Word {
			e.Text = p.tok.Text
		}
	} else {
		e.Negated, e.Style = p.tok.Text == "notnull", e.Style|Short
	}
	switch e.Text {
	case "distinct":
		e.Kind, e.Text = Distinct, ""
		p.next()
		p.expect("from")
		return p.with(e, x, p.expr(precIs, restricted))
	case "of", "document":
		p.unsupported("IS " + strings.ToUpper(e.Text))
	case "null", "true", "false", "unknown":
		if !restricted {
			p.next()
			return p.with(e, x)
		}
	}
	p.unexpected()
	return nil
}

// membership parses IN, BETWEEN, LIKE and ILIKE, each with an optional NOT.
func (p *Parser) membership(x *Expr) *Expr {
	e := p.node(In, "")
	negated := p.accept("not")
	switch {
	case p.accept("in"):
		height := len(p.stack)
		p.push(x)
		if query := p.queryOrList(); query != nil {
			e.Kind = InSubquery
			p.push(query)
		} else {
			p.expect(")")
		}
		e.Negated = negated
		return p.closeList(e, height)
	case p.accept("between"):
		e.Kind, e.Negated = Between, negated
		if p.accept("symmetric") {
			e.Text = "symmetric"
		} else if p.accept("asymmetric") {
			e.Style |= Alternate
		}
		low := p.expr(0, true)
		p.expect("and")
		return p.with(e, x, low, p.expr(precIn, false))
	case p.accept("like"):
		e.Text = "!~~"
	case p.accept("ilike"):
		e.Text = "!~~*"
	case p.tok.Is("similar"):
		p.unsupported("SIMILAR")
	default:
		p.unexpected()
	}
	e.Kind, e.Style = Op, e.Style|Keyword
	if !negated {
		e.Text = e.Text[1:]
	}
	p.right(e, x, precIn, false)
	if e.Kind == Op && p.tok.Is("escape") {
		e.Args[1] = p.escaped(e.Args[1])
	}
	return e
}
