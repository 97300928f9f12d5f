package types

import (
	"strings"

	"github.com/pgconform/pgconform/impl/internal/fail"
)

// Record is the type of an anonymous composite. Its values carry their own fields.
var Record = &Type{
	Name: "record", Category: PseudoCategory, align: 8, stableRead: true, stableWrite: true, write: writeComposite,
	read: func(string, Mod) Datum {
		fail.With(fail.FeatureNotSupported, "input of anonymous composite types is not implemented")
		return Datum{}
	},
}

// NewComposite makes a named composite type.
func NewComposite(name string, fields []Field) *Type {
	t := &Type{
		Name: name, Category: CompositeCategory, Fields: fields, align: 8,
		stableRead: true, stableWrite: true, write: writeComposite,
	}
	t.read = func(text string, mod Mod) Datum { return readComposite(t, text, mod.reading) }
	return withArray(t)
}

// NewRow makes a value of the named composite type t.
func NewRow(t *Type, items []Datum) Datum { return boxed(&Box{Of: t, Fields: t.Fields, Items: items}) }

// readComposite converts each field as soon as it has read it, so a bad value is
// reported before bad punctuation after it.
func readComposite(t *Type, text string, reading Reading) Datum {
	c := cursor{rest: skipBlanks(text)}
	check := func() {
		if c.bad {
			fail.With(fail.InvalidText, "malformed record literal: %.80q", text)
		}
	}
	c.expect("(")
	items := make([]Datum, len(t.Fields))
	for i, f := range t.Fields {
		if i > 0 {
			c.expect(",")
		}
		check()
		if !strings.HasPrefix(c.rest, ",") && !strings.HasPrefix(c.rest, ")") {
			field := c.field()
			check()
			items[i] = f.Type.ReadAs(field, f.Mod, reading)
		}
	}
	c.expect(")")
	c.bad = c.bad || skipBlanks(c.rest) != ""
	check()
	return NewRow(t, items)
}

// field reads up to a comma or closing parenthesis outside quotes. Blanks are kept.
func (c *cursor) field() string {
	for n := 0; n < len(c.rest) && c.rest[n] != '"' && c.rest[n] != '\\'; n++ {
		if text := c.rest[:n]; c.rest[n] == ',' || c.rest[n] == ')' {
			c.rest = c.rest[n:]
			return text
		}
	}
	var text []byte
	for s, quoted := c.rest, false; s != ""; s = s[1:] {
		switch {
		case !quoted && (s[0] == ',' || s[0] == ')'):
			c.rest = s
			return string(text)
		case s[0] == '\\' && len(s) > 1, quoted && strings.HasPrefix(s, `""`):
			s = s[1:]
			text = append(text, s[0])
		case s[0] == '"':
			quoted = !quoted
		default:
			text = append(text, s[0])
		}
	}
	c.bad = true
	return ""
}

var fieldEscaper = strings.NewReplacer(`\`, `\\`, `"`, `""`)

func writeComposite(d Datum) string {
	var b strings.Builder
	b.WriteByte('(')
	for i, item := range d.Box.Items {
		if i > 0 {
			b.WriteByte(',')
		}
		if item.Valid {
			text := d.Box.Fields[i].Type.write(item)
			if text == "" || strings.ContainsAny(text, `"\(),`+blanks) {
				text = `"` + fieldEscaper.Replace(text) + `"`
			}
			b.WriteString(text)
			Bounded(b.String())
		}
	}
	return b.String() + ")"
}
