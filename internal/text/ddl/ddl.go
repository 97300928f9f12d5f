// Package ddl reads the CREATE statements that a case may depend on.
package ddl

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pgconform/pgconform/internal/text/scan"
)

// Statement is a CREATE statement, read as far as its name.
type Statement struct {
	Object string // "type", "domain", "collation", "function" or "operator"
	Name   string
	Rest   Tokens // after the name

	written string // the name as in the text
}

// Tokens is a part of a statement.
type Tokens struct {
	src  string
	List []scan.Token
	from int // the end of the last token taken
}

// NewTokens returns all the tokens of sql.
func NewTokens(sql string) Tokens { return Tokens{src: sql, List: scan.All(sql)} }

// Parse reads one statement. It refuses a qualified name, which would put the object
// outside the scratch schema.
func Parse(sql string) (Statement, error) {
	rest := NewTokens(sql)
	if n := len(rest.List); n > 0 && rest.List[n-1].Is(";") {
		rest.List = rest.List[:n-1]
	}
	ok := rest.Take("create")
	rest.Take("or", "replace")
	if !ok || len(rest.List) < 2 || !slices.ContainsFunc([]string{"type", "domain", "function", "operator", "collation"}, rest.List[0].Is) {
		return Statement{}, errors.New("the only definitions that can be used are CREATE TYPE, DOMAIN, COLLATION, FUNCTION and OPERATOR")
	}
	object, name := rest.List[0].Text, rest.List[1]
	rest.List = rest.List[2:]
	switch {
	case rest.Take("."):
		return Statement{}, fmt.Errorf("CREATE %s names the schema %s; leave the schema out", strings.ToUpper(object), name.Text)
	case object == "operator" && name.Kind != scan.Operator, object != "operator" && !name.IsName():
		return Statement{}, fmt.Errorf("CREATE %s needs a name", strings.ToUpper(object))
	case slices.ContainsFunc(rest.List, func(t scan.Token) bool { return t.Is(";") }):
		return Statement{}, errors.New("a definition must be a single statement")
	}
	return Statement{Object: object, Name: name.Text, Rest: rest, written: sql[name.Pos:name.End]}, nil
}

// Drop returns the statement that undoes s.
func (s Statement) Drop() string {
	drop := "DROP " + strings.ToUpper(s.Object) + " " + s.written
	switch s.Object {
	case "function":
		var types []string
		for _, arg := range s.Rest.Group() {
			types = append(types, arg.String())
		}
		drop += "(" + strings.Join(types, ", ") + ")"
	case "operator":
		options := s.Rest.Options()
		side := func(name string) string {
			if t, ok := options[name]; ok {
				return t.String()
			}
			return "NONE"
		}
		drop += " (" + side("leftarg") + ", " + side("rightarg") + ")"
	}
	return drop
}

// String returns the text that the tokens span.
func (t Tokens) String() string {
	if len(t.List) == 0 {
		return ""
	}
	return t.src[t.List[0].Pos:t.List[len(t.List)-1].End]
}

// Expression is String, with a comment that stands between the last Take and the tokens.
func (t Tokens) Expression() string {
	if len(t.List) == 0 {
		return ""
	}
	return t.src[scan.WithComment(t.src, t.from, t.List[0].Pos):t.List[len(t.List)-1].End]
}

// Take consumes the given words if all of them come next.
func (t *Tokens) Take(words ...string) bool {
	for i, word := range words {
		if i >= len(t.List) || !t.List[i].Is(word) {
			return false
		}
	}
	t.List, t.from = t.List[len(words):], t.List[len(words)-1].End
	return true
}

// TakeLast is Take at the other end.
func (t *Tokens) TakeLast(words ...string) bool {
	from := len(t.List) - len(words)
	if from < 0 || !(&Tokens{List: t.List[from:]}).Take(words...) {
		return false
	}
	t.List = t.List[:from]
	return true
}

// Group consumes a parenthesised list and returns its items, or nil if none comes next.
func (t *Tokens) Group() []Tokens {
	items, depth, start := []Tokens{}, 0, 1
	for i, token := range t.List {
		switch {
		case token.Is("("):
			depth++
		case depth == 0:
			return nil
		case token.Is(")") && depth == 1:
			if i > 1 {
				items = append(items, Tokens{src: t.src, List: t.List[start:i]})
			}
			t.List = t.List[i+1:]
			return items
		case token.Is(")"):
			depth--
		case token.Is(",") && depth == 1:
			items, start = append(items, Tokens{src: t.src, List: t.List[start:i]}), i+1
		}
	}
	return nil
}

// Options consumes a list of the form (name = value, flag, …).
func (t *Tokens) Options() map[string]Tokens {
	options := map[string]Tokens{}
	for _, item := range t.Group() {
		if len(item.List) > 0 {
			name := item.List[0].Text
			item.List = item.List[1:]
			item.Take("=")
			options[name] = item
		}
	}
	return options
}
