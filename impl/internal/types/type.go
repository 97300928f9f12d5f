// Package types holds PostgreSQL's data types: how each reads, prints, compares,
// converts and is stored. A new type is one file and one line in the table below.
package types

import (
	"slices"

	"github.com/cockroachdb/apd/v3"

	"github.com/pgconform/pgconform/impl/internal/fail"
)

// Category groups the types among which the server converts on its own.
type Category byte

// The categories that the rules refer to by name.
const (
	ArrayCategory     Category = 'A'
	CompositeCategory Category = 'C'
	EnumCategory      Category = 'E'
	NumberCategory    Category = 'N'
	PseudoCategory    Category = 'P'
	StringCategory    Category = 'S'
)

// Type is a data type. Types are equal if their pointers are.
type Type struct {
	Name      string
	ID        int // below MaxID; 0 for the user's types
	Category  Category
	Preferred bool
	Elem      *Type    // of an array
	Array     *Type    // of this type, if there is one
	Fields    []Field  // of a named composite
	Labels    []string // of an enum

	// Compare is the B-tree order of a scalar type, or nil if it has none.
	Compare func(a, b Datum) int
	// ByN says that Compare looks at Datum.N alone, as a signed integer.
	ByN bool

	read     func(text string, mod Mod) Datum
	write    func(Datum) string
	modifier func(mods []int, fields string) Mod
	fit      func(d Datum, mod Mod, explicit bool) Datum

	// The planner folds only immutable functions; the others depend on settings.
	stableRead, stableWrite bool

	length int // in bytes; 0 if it varies
	align  int
	store  func(b []byte, d Datum) []byte // nil if the low bytes of Datum.N are the image
}

// Field describes a field of a composite value.
type Field struct {
	Type      *Type
	Mod       Mod
	Collation Collation
	Domain    DomainID
}

// DomainID tells the domains of a catalog apart. Zero is none.
type DomainID uint16

// Holds reports whether test holds for f, or for any element or named field within it.
func (f Field) Holds(test func(Field) bool) bool {
	if test(f) {
		return true
	}
	if f.Type.Elem != nil {
		return Field{Type: f.Type.Elem, Collation: f.Collation}.Holds(test)
	}
	return slices.ContainsFunc(f.Type.Fields, func(inner Field) bool { return inner.Holds(test) })
}

// Mod is a type modifier. The zero value is none.
type Mod struct {
	Size  int32 // length or precision; -1 for an interval with fields alone
	Scale int16 // of a numeric, or the least field of an interval
	Set   bool

	reading Reading // travels with the modifier to each input function; see ReadAs
}

// Datum is a value whose type is known from elsewhere. The zero value is NULL.
type Datum struct {
	N, M  int64  // fixed-width types
	S     string // strings, bytea, json
	Box   *Box
	Valid bool
}

// Box holds the values that need more room.
type Box struct {
	Items  []Datum // elements in storage order, or fields
	Dims   []Dim   // of an array; none if it is empty
	Elem   *Type   // of an array
	Fields []Field // of a composite
	Of     *Type   // of a composite: its named type, or Record

	// Stacked marks an array that ARRAY[…] built from arrays. Version 10 does not clear
	// the memory for it, so the padding after a bitmap of NULLs holds anything.
	Stacked bool

	decimal *apd.Decimal
	json    *jsonValue
}

// Int makes a datum of a type that is held in N.
func Int(n int64) Datum { return Datum{N: n, Valid: true} }

// String makes a datum of a type that is held in S.
func String(s string) Datum { return Datum{S: s, Valid: true} }

func boxed(b *Box) Datum { return Datum{Box: b, Valid: true} }

// Unknown is the type of a literal or NULL that nothing has given a type yet.
// The others stand in the signatures of polymorphic operators.
var (
	Unknown     = &Type{Name: "unknown", Category: 'X', read: readText, write: writeText}
	AnyArray    = &Type{Name: "anyarray", Category: PseudoCategory}
	AnyElement  = &Type{Name: "anyelement", Category: PseudoCategory}
	AnyNonArray = &Type{Name: "anynonarray", Category: PseudoCategory}
	AnyEnum     = &Type{Name: "anyenum", Category: PseudoCategory}
	AnyRange    = &Type{Name: "anyrange", Category: PseudoCategory}
)

// MaxID bounds Type.ID.
const MaxID = 48

// Scalars lists the built-in types that have values and no parts.
var Scalars = []*Type{
	Bool, Int2, Int4, Int8, Numeric, Float4, Float8, Text, Varchar, Bpchar, Bytea,
	Date, Time, Timestamp, Timestamptz, Interval, UUID, JSON, JSONB,
}

var builtin = map[string]*Type{}

func init() {
	Unknown.ID = 1
	for i, t := range append([]*Type{Record}, Scalars...) {
		builtin[t.Name] = withArray(t)
		builtin["_"+t.Name] = t.Array
		byEnds[endsOf(t.Name)] = append(byEnds[endsOf(t.Name)], t)
		t.ID, t.Array.ID = 2*i+2, 2*i+3
	}
	Record.Array.Category = PseudoCategory
	initCasts()
}

// Builtin finds a built-in type by its catalog name.
func Builtin(name string) *Type {
	if name != "" {
		for _, t := range byEnds[endsOf(name)] {
			if t.Name == name {
				return t
			}
		}
	}
	return builtin[name]
}

// byEnds finds the scalar types in a third of the time that the map takes.
var byEnds [256][]*Type

func endsOf(name string) byte { return name[0]*7 + name[len(name)-1] }

// Read is the type's input function.
func (t *Type) Read(text string, mod Mod) Datum {
	if !mod.Set {
		return t.read(text, mod)
	}
	return t.Fit(t.read(text, mod), mod, false)
}

// Write is the type's output function. The datum is not NULL.
func (t *Type) Write(d Datum) string { return t.write(d) }

// Fit applies a type modifier. Only an explicit cast may cut a string short.
func (t *Type) Fit(d Datum, mod Mod, explicit bool) Datum {
	if !mod.Set || !d.Valid {
		return d
	}
	return t.fit(d, mod, explicit)
}

// Modifier checks and encodes what stands in parentheses after the type's name.
func (t *Type) Modifier(mods []int, fields string) Mod {
	if mods == nil && fields == "" {
		return Mod{}
	}
	if t.modifier == nil {
		fail.With(fail.Syntax, "type modifier is not allowed for type %q", t.Name)
	}
	return t.modifier(mods, fields)
}

// IsRow reports whether values of t have fields.
func (t *Type) IsRow() bool { return t == Record || t.Category == CompositeCategory }

// Polymorphic reports whether t stands for other types.
func (t *Type) Polymorphic() bool { return t.read == nil }

// Collatable reports whether COLLATE applies to t.
func (t *Type) Collatable() bool {
	return t.Category == StringCategory || t.Elem != nil && t.Elem.Category == StringCategory
}

func oneModifier(mods []int) int {
	if len(mods) != 1 {
		fail.With(fail.InvalidParameter, "invalid type modifier")
	}
	return mods[0]
}

func badInput(typeName, text string) {
	fail.With(fail.InvalidText, "invalid input syntax for type %s: %.80q", typeName, text)
}

// blanks are what C's isspace accepts.
const blanks = " \t\n\r\v\f"

func isBlank(c byte) bool { return c == ' ' || c >= '\t' && c <= '\r' }
func isDigit(c byte) bool { return c >= '0' && c <= '9' }

func trimBlanks(s string) string {
	s = skipBlanks(s)
	for s != "" && isBlank(s[len(s)-1]) {
		s = s[:len(s)-1]
	}
	return s
}

func skipBlanks(s string) string {
	for s != "" && isBlank(s[0]) {
		s = s[1:]
	}
	return s
}

// cutDigits splits s after its leading digits.
func cutDigits(s string) (digits, rest string) {
	n := 0
	for n < len(s) && isDigit(s[n]) {
		n++
	}
	return s[:n], s[n:]
}

// cutSign splits s after its sign, if it has one.
func cutSign(s string) (negative bool, rest string) {
	if s != "" && (s[0] == '-' || s[0] == '+') {
		return s[0] == '-', s[1:]
	}
	return false, s
}
