package syntax

import (
	"strconv"
	"strings"
	"sync"

	"github.com/pgconform/pgconform/internal/text/scan"
)

// String returns e as SQL. It puts parentheses wherever a reader, or an engine with
// another precedence table, might need them.
func (e *Expr) String() string {
	space := buffers.Get().(*[]byte)
	defer buffers.Put(space)
	*space = appendExpr((*space)[:0], e)
	return string(*space)
}

var buffers = sync.Pool{New: func() any { return new([]byte) }}

// String returns t as SQL.
func (t *Type) String() string { return string(appendType(nil, t)) }

func appendType(b []byte, t *Type) []byte {
	if t.Spelling != "" {
		b = append(b, t.Spelling...)
	} else {
		if t.Name == "bpchar" && t.Mods != nil {
			b = append(b, "char"...)
		} else {
			b = append(b, t.Name...)
		}
		if t.Fields != "" {
			b = append(append(b, ' '), t.Fields...)
		}
		for i, mod := range t.Mods {
			b = strconv.AppendInt(append(b, "(,"[min(i, 1)]), int64(mod), 10)
		}
		if len(t.Mods) > 0 {
			b = append(b, ')')
		}
	}
	if t.Array {
		b = append(b, "[]"...)
	}
	return b
}

func appendExpr(b []byte, e *Expr) []byte {
	if e.Style&Comment != 0 {
		b = append(b, "/* c */ "...)
	}
	switch e.Kind {
	case Null:
		return keyword(b, e, "NULL")
	case Bool, Number:
		return append(b, e.Text...)
	case String:
		return appendString(b, e)
	case Column:
		return appendName(appendQualifiers(b, e), e.Text)
	case Param:
		return append(append(b, '$'), e.Text...)
	case Cast:
		return appendCast(b, e)
	case Collate:
		return appendName(keyword(operand(b, e.Args[0], precCollate), e, " COLLATE "), strings.TrimPrefix(e.Text, catalogPrefix))
	case Row:
		if e.Style&Short == 0 || len(e.Args) < 2 {
			b = keyword(b, e, "ROW")
		}
		return appendList(b, e.Args)
	case Array:
		return appendBrackets(keyword(b, e, "ARRAY"), e)
	case Call:
		if e.Names == nil && isPlain(e.Text) {
			return appendList(keyword(b, e, strings.ToUpper(e.Text)), e.Args)
		}
		return appendList(appendName(appendQualifiers(b, e), e.Text), e.Args)
	case Subquery:
		return appendSubquery(b, e.Args[0])
	case ArraySubquery:
		return appendSubquery(keyword(b, e, "ARRAY"), e.Args[0])
	case Exists:
		return appendSubquery(keyword(b, e, "EXISTS "), e.Args[0])
	case Select, Values, UnionAll, ValuesRow, Star, Alias, From, Table, Where:
		return appendQuery(b, e)
	case Sign:
		return operand(append(b, e.Text...), e.Args[0], precSign)
	case Not:
		return operand(keyword(b, e, "NOT "), e.Args[0], precPower)
	case And, Or:
		word := " AND "
		if e.Kind == Or {
			word = " OR "
		}
		for i, x := range e.Args {
			if i > 0 {
				b = keyword(b, e, word)
			}
			b = operand(b, x, precAnd)
		}
		return b
	}
	return appendComparison(operand(b, e.Args[0], precPower), e)
}

// appendComparison writes what follows the left operand.
func appendComparison(b []byte, e *Expr) []byte {
	switch e.Kind {
	case In, InSubquery:
		return appendList(keyword(negation(b, e), e, " IN "), e.Args[1:])
	case Between:
		b = keyword(negation(b, e), e, " BETWEEN ")
		if e.Text != "" {
			b = keyword(b, e, "SYMMETRIC ")
		} else if e.Style&Alternate != 0 {
			b = keyword(b, e, "ASYMMETRIC ")
		}
		return operand(keyword(operand(b, e.Args[1], precCollate), e, " AND "), e.Args[2], precPower)
	case Distinct:
		return operand(keyword(negation(keyword(b, e, " IS"), e), e, " DISTINCT FROM "), e.Args[1], precPower)
	case Is:
		if e.Style&Short == 0 || e.Text != "null" {
			return keyword(append(negation(keyword(b, e, " IS"), e), ' '), e, strings.ToUpper(e.Text))
		}
		if e.Negated {
			return keyword(b, e, " NOTNULL")
		}
		return keyword(b, e, " ISNULL")
	}
	b = append(appendOperator(append(b, ' '), e), ' ')
	switch {
	case e.Kind == Op:
		return operand(b, e.Args[1], precPower)
	case e.Kind == All, e.Kind == AllSubquery:
		b = keyword(b, e, "ALL ")
	case e.Style&Alternate != 0:
		b = keyword(b, e, "SOME ")
	default:
		b = keyword(b, e, "ANY ")
	}
	return appendList(b, e.Args[1:])
}

var operatorWords = map[string]string{"~~": "LIKE", "!~~": "NOT LIKE", "~~*": "ILIKE", "!~~*": "NOT ILIKE"}

func appendOperator(b []byte, e *Expr) []byte {
	switch {
	case e.Style&Qualified != 0:
		return append(append(append(keyword(b, e, "OPERATOR("), catalogPrefix...), e.Text...), ')')
	case e.Style&Keyword != 0 && operatorWords[e.Text] != "":
		return keyword(b, e, operatorWords[e.Text])
	case e.Style&Alternate != 0 && e.Text == "<>" && e.Kind != Any && e.Kind != AnySubquery:
		return append(b, "!="...)
	}
	return append(b, e.Text...)
}

func appendCast(b []byte, e *Expr) []byte {
	x := e.Args[0]
	switch {
	case e.Style&Alternate != 0:
		b = appendExpr(keyword(b, e, "CAST("), x)
		return append(appendType(keyword(b, e, " AS "), e.Type), ')')
	case e.Style&Short != 0 && x.Kind == String && !e.Type.Array && e.Type.Fields == "":
		return appendExpr(append(appendType(b, e.Type), ' '), x)
	}
	return appendType(append(operand(b, x, precSign), "::"...), e.Type)
}

// operand writes e, in parentheses unless it binds tighter than the given level.
func operand(b []byte, e *Expr, level int) []byte {
	prec := precCast
	switch e.Kind {
	case And, Or:
		prec = precAnd
	case Not, Op, Any, All, In, Between, Distinct, Is, InSubquery, AnySubquery, AllSubquery:
		prec = precNot
	case Collate:
		prec = precCollate
	case Sign:
		prec = precSign
	case Number:
		if strings.HasPrefix(e.Text, "-") {
			prec = precSign
		}
	}
	if prec > level {
		return appendExpr(b, e)
	}
	return append(appendExpr(append(b, '('), e), ')')
}

func appendList(b []byte, items []*Expr) []byte {
	b = append(b, '(')
	for i, x := range items {
		if i > 0 {
			b = append(b, ", "...)
		}
		b = appendExpr(b, x)
	}
	return append(b, ')')
}

func appendBrackets(b []byte, e *Expr) []byte {
	short := true // the grammar wants ARRAY on all inner lists or on none
	for _, x := range e.Args {
		short = short && x.Kind == Array && x.Style&Short != 0
	}
	b = append(b, '[')
	for i, x := range e.Args {
		if i > 0 {
			b = append(b, ", "...)
		}
		if short {
			b = appendBrackets(b, x)
		} else {
			b = appendExpr(b, x)
		}
	}
	return append(b, ']')
}

func negation(b []byte, e *Expr) []byte {
	if e.Negated {
		return keyword(b, e, " NOT")
	}
	return b
}

func keyword(b []byte, e *Expr, upper string) []byte {
	if e.Style&Lower != 0 {
		upper = strings.ToLower(upper)
	}
	return append(b, upper...)
}

// appendString keeps the literal on one line.
func appendString(b []byte, e *Expr) []byte {
	plain, broken := true, false
	for i := range len(e.Text) {
		c := e.Text[i]
		plain, broken = plain && c != '\'', broken || c == '\n' || c == '\r'
	}
	text := e.Text
	switch {
	case e.Style&Escaped != 0 || broken:
		b, text = append(b, 'E'), scan.Escaper.Replace(text)
	case e.Style&Dollar != 0 && !strings.Contains(text, "$"):
		return append(append(append(b, "$$"...), text...), "$$"...)
	case !plain:
		text = strings.ReplaceAll(text, "'", "''")
	}
	return append(append(append(b, '\''), text...), '\'')
}

func appendQualifiers(b []byte, e *Expr) []byte {
	for _, name := range e.Names {
		b = append(appendName(b, name), '.')
	}
	return b
}

// isPlain reports whether name reads the same without quotes, unless it is a keyword.
func isPlain(name string) bool {
	return name != "" && name[0] > '9' && strings.Trim(name, "abcdefghijklmnopqrstuvwxyz_0123456789") == ""
}

func appendName(b []byte, name string) []byte {
	if isPlain(name) && classOf(name) == 0 {
		return append(b, name...)
	}
	return append(append(append(b, '"'), strings.ReplaceAll(name, `"`, `""`)...), '"')
}
