package layout

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pgconform/pgconform/cases"
)

// Name is what a table and its columns are called. No two tables share a column's name, so
// that a query needs no qualifiers.
type Name struct {
	Table  string
	ID     string // the column that numbers the rows from 1
	prefix string
}

// Names has one for each table that a case can have.
var Names = []Name{{"t", "id", "c"}, {"u", "uid", "k"}, {"v", "vid", "m"}, {"w", "wid", "n"}}

// Column names the column at a place after the ID, from 0.
func (n Name) Column(place int) string { return n.prefix + strconv.Itoa(place+1) }

// Place returns the index in Names of a table, or -1.
func Place(table string) int {
	return slices.IndexFunc(Names, func(n Name) bool { return n.Table == table })
}

// IsID reports whether a column numbers the rows of its table.
func IsID(column string) bool {
	return slices.ContainsFunc(Names, func(n Name) bool { return n.ID == column })
}

var word = regexp.MustCompile(`\w+`)

// Words lists the words of a piece of SQL, also those within quotes.
func Words(sql string) []string { return word.FindAllString(sql, -1) }

// Renamed returns a piece of SQL with new names for some words, also within quotes.
func Renamed(sql string, names map[string]string) string {
	return word.ReplaceAllStringFunc(sql, func(old string) string {
		if name, renamed := names[old]; renamed {
			return name
		}
		return old
	})
}

// Mentions lists the words in the layout of a table. A user's statements name columns by their
// places, so those before one that they name must stay too.
func Mentions(t cases.Table) (words []string) {
	for _, p := range t.Layout {
		words = append(words, Words(keys(p.Keys))...)
		if !IsOwn(p) {
			words = append(words, Words(strings.Join(p.Values, " "))...)
			continue
		}
		text, named := strings.Join(p.Values, " "), false
		for place, column := range slices.Backward(t.Columns) {
			named = named || slices.Contains(Words(strings.ToLower(text)), Names[0].Column(place)) || place == 0 && p.Keys == nil
			if named {
				words = append(words, column.Name)
			}
		}
	}
	return words
}

// WithNames returns a layout with new names for its columns. A user's statements stay as written.
func WithNames(parts []cases.Part, names map[string]string) []cases.Part {
	parts = slices.Clone(parts)
	for i, p := range parts {
		parts[i].Keys, parts[i].Values = slices.Clone(p.Keys), slices.Clone(p.Values)
		for at, key := range p.Keys {
			parts[i].Keys[at].Column = Renamed(key.Column, names)
		}
		for at, text := range p.Values {
			if !IsOwn(p) {
				parts[i].Values[at] = Renamed(text, names)
			}
		}
	}
	return parts
}

const collate = " COLLATE "

// BaseType returns the type of a column without its collation.
func BaseType(columnType string) string {
	base, _, _ := strings.Cut(columnType, collate)
	return base
}

// Collated adds a collation, which may be "", to a type or a key.
func Collated(text, collation string) string {
	if collation == "" {
		return text
	}
	return text + collate + collation
}

// IsInteger reports whether a type is one of the integers.
func IsInteger(typeName string) bool {
	return IsInt4(typeName) || slices.Contains([]string{"int2", "int8", "smallint", "bigint"}, typeName)
}

// IsInt4 reports whether a type is that of a plain number such as 1.
func IsInt4(typeName string) bool {
	return typeName == "int4" || typeName == "int" || typeName == "integer"
}
