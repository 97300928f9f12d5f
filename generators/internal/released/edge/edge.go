// Package edge holds the values of the released generator, as they were released.
package edge

import (
	"slices"
	"strings"

	"github.com/pgconform/pgconform/impl/syntax"
	"github.com/pgconform/pgconform/internal/sql/feature"
)

// Types lists the built-in scalar types, the plainest first.
var Types = strings.Fields("int4 text bool int8 int2 numeric float8 float4 varchar bpchar date timestamp timestamptz interval time uuid bytea jsonb json")

// Value is a value in its text form.
type Value struct {
	Text  string
	Rank  int    // its place in the order of its family
	Twin  bool   // not the first spelling on its rank
	Risky bool   // it can raise an error while rows are being filtered
	Edge  bool   // conversion is apt to change it
	Bare  string // the type that it has without quotes, if it can stand so
}

// Pair is two values for the two sides of a comparison.
type Pair struct{ A, B *Value }

type family struct {
	types, plain, ranks []string
	lookalikes          [][2]string
	holds               func(typeName, text string) bool // nil if every type holds every value
	apart               bool                             // the types share their values, but do not compare
}

func newValue(text string, rank int, twin bool) *Value {
	v := &Value{Rank: rank, Twin: twin}
	text, v.Edge = strings.CutPrefix(text, "^")
	v.Text, v.Risky = strings.CutPrefix(text, "!")
	if e, err := syntax.Parse(v.Text); err == nil && e.Text == v.Text && (e.Kind == syntax.Number || e.Kind == syntax.Bool) && v.Text != "-0" {
		v.Bare = feature.LiteralType(e)
	}
	return v
}

var (
	// Patterns stand to the right of LIKE.
	Patterns []*Value
	// Regexes stand to the right of ~. They mean the same to every engine that has any.
	Regexes []*Value

	values   = map[string][]*Value{}
	familyOf = map[string]*family{}
)

func init() {
	for _, text := range patterns {
		Patterns = append(Patterns, newValue(text, -1, false))
	}
	for _, text := range regexes {
		Regexes = append(Regexes, &Value{Text: text, Rank: -1})
	}
	for i, l := range families {
		for rank, spellings := range l.ranks {
			for n, text := range strings.Split(spellings, "≡") {
				v := newValue(text, rank, n > 0)
				for _, name := range l.types {
					familyOf[name] = &families[i]
					if l.holds == nil || l.holds(name, v.Text) {
						values[name] = append(values[name], v)
					}
				}
			}
		}
	}
}

// Values returns the values of a type in ascending order.
func Values(typeName string) []*Value { return values[typeName] }

// Plain returns two or three everyday values of a type, in ascending order.
func Plain(typeName string) []*Value {
	return slices.DeleteFunc(slices.Clone(values[typeName]), func(v *Value) bool { return !slices.Contains(familyOf[typeName].plain, v.Text) })
}

// Family returns the types that a type compares with, itself among them.
func Family(typeName string) []string {
	if l := familyOf[typeName]; !l.apart {
		return l.types
	}
	return []string{typeName}
}

// Pairs matches each value of the left type with its twins in the right type, with the
// next rank up and down there, and with its lookalikes.
func Pairs(left, right string) (pairs []Pair) {
	lookalikes, others := familyOf[left].lookalikes, values[right]
	for _, a := range values[left] {
		below := -1
		for i, b := range others {
			if b.Rank < a.Rank && (below < 0 || b.Rank > others[below].Rank) {
				below = i
			}
		}
		above := slices.IndexFunc(others, func(b *Value) bool { return b.Rank > a.Rank })
		for i, b := range others {
			alike := slices.Contains(lookalikes, [2]string{a.Text, b.Text}) || slices.Contains(lookalikes, [2]string{b.Text, a.Text})
			if a.Rank == b.Rank || alike || !a.Twin && (i == below || i == above) {
				pairs = append(pairs, Pair{a, b})
			}
		}
	}
	return pairs
}
