// Package syntax parses and prints the part of PostgreSQL 10's expression grammar
// that row and array comparisons need. The grammar stands in grammar.txt.
//
// The parser climbs precedence with the server's table. It reports a syntax error
// only where the server's grammar has no continuation either; valid SQL outside the
// grammar, such as CASE or a join, is unsupported instead.
package syntax

import "errors"

// Kind says what an [Expr] is, and so what its fields mean.
type Kind uint8

// The kinds of expression. "x" is Args[0].
const (
	Null     Kind = iota + 1
	Bool          // Text is "true" or "false"
	Number        // Text as written, with its minus sign
	String        // Text is the value
	Column        // Text is the name, and Names its qualifiers: "t" in t.c
	Param         // Text is the digits after $
	Cast          // x::Type
	Collate       // x COLLATE Text
	Row           // ROW(Args…)
	Array         // ARRAY[Args…]
	Sign          // Text x, where Text is "+" or "-"
	Op            // x Text Args[1]; LIKE is "~~" and != is "<>"
	Any           // x Text ANY (Args[1])
	All           // x Text ALL (Args[1])
	In            // x [NOT] IN (Args[1:]…)
	Between       // x [NOT] BETWEEN Args[1] AND Args[2]; Text is "" or "symmetric"
	Distinct      // x IS [NOT] DISTINCT FROM Args[1]
	Is            // x IS [NOT] Text: "null", "true", "false" or "unknown"
	And           // two or more Args
	Or            // two or more Args
	Not           // NOT x
	Call          // Text(Args…), and Names its schema; ESCAPE and TRIM become calls, as on the server

	// The expressions that hold a query. An Op whose operands are a Row and a Subquery
	// compares the row with all the query's columns.
	Subquery      // (x), where x is a query
	ArraySubquery // ARRAY(x)
	Exists        // EXISTS (x)
	InSubquery    // x [NOT] IN (Args[1]), where Args[1] is a query
	AnySubquery   // x Text ANY (Args[1])
	AllSubquery   // x Text ALL (Args[1])

	// The queries, and their parts. None of these is an expression.
	Select    // Args are the select list, then perhaps a From, then perhaps a Where
	Values    // VALUES Args…, each a ValuesRow
	UnionAll  // two or more queries
	ValuesRow // (Args…)
	Star      // * in a select list, and Names its qualifier
	Alias     // x AS Text in a select list
	From      // FROM x [AS Text [(Names…)]], where x is a Table or a query
	Table     // Text is the name, and Names its qualifier
	Where     // WHERE x
)

// Style chooses between spellings. A flag that does not fit its node is ignored.
type Style uint16

// The spellings.
const (
	Short     Style = 1 << iota // (a, b) without ROW, inner […] without ARRAY, ISNULL, NOTNULL, type 'literal'
	Alternate                   // CAST(x AS t), SOME, !=, ASYMMETRIC
	Keyword                     // LIKE and ILIKE for ~~ and ~~*
	Qualified                   // OPERATOR(pg_catalog.=), which finds built-in operators only
	Escaped                     // E'…'
	Dollar                      // $$…$$
	Lower                       // keywords in lower case
	Comment                     // a block comment before the node; its words are not kept
)

// Expr is a node of a syntax tree.
type Expr struct {
	Kind    Kind
	Negated bool // the NOT of In, InSubquery, Between, Distinct and Is
	Style   Style
	Offset  int32 // in bytes, of the token that the server would point at
	Text    string
	Type    *Type
	Args    []*Expr
	Names   []string
}

// Type is a type name.
type Type struct {
	Name     string // in the catalog: "int4" for integer, "bpchar" for char
	Mods     []int  // type modifiers: 5, 2 in numeric(5,2)
	Fields   string // of an interval: "day", "hour to second"
	Array    bool
	Spelling string // as written, without the array suffix; if empty, the other fields spell it
}

// Error is an error as the server would raise it, or, with an empty SQLState, the
// reason why the input is unsupported. The latter matches [errors.ErrUnsupported].
type Error struct {
	SQLState string
	Message  string
	Position int // in characters from 1, or 0 if no place is to blame
}

func (e *Error) Error() string {
	if e.SQLState == "" {
		return "unsupported: " + e.Message
	}
	return e.Message + " (SQLSTATE " + e.SQLState + ")"
}

// Is reports whether target is [errors.ErrUnsupported] and e has no SQLSTATE.
func (e *Error) Is(target error) bool { return e.SQLState == "" && target == errors.ErrUnsupported }

// Text past these limits is unsupported.
const (
	MaxLength = 16 << 20 // bytes in one expression
	MaxDepth  = 500      // levels of nesting
)
