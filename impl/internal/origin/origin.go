// Package origin lets package pgxrow tell package impl where a column or a value comes
// from, so that a value is only ever taken for the column that it was read from.
package origin

// Column is a column of a result, as the server announced it.
type Column struct {
	Name     string
	Relation uint32 // 0 if the query computed it
	Type     uint32 // of a domain, its base type
	Modifier int32

	Table *Table // set for the column of a table that was described
}

// Table is a table that was described.
type Table struct {
	Schema, Name string
	Relations    map[uint32]bool // its own identifier, and those of its partitions and heirs
}

// Takes reports whether a value of the column sent is one for the described column c.
func (c *Column) Takes(sent *Column) bool {
	return sent.Name == c.Name && sent.Type == c.Type && sent.Modifier == c.Modifier &&
		(sent.Relation == 0 || sent.Relation == c.Relation || c.Table.Relations[sent.Relation])
}

// Mark is embedded in impl.Value and impl.Variable. It has no exported name, so it adds
// nothing to what their users see.
type Mark struct{ column *Column }

func (m *Mark) mark() *Mark { return m }

// Marked is a pointer to a type that embeds a Mark.
type Marked interface{ mark() *Mark }

// Set says where v comes from.
func Set(v Marked, column *Column) { v.mark().column = column }

// Of returns what Set said, or nil.
func Of(m Mark) *Column { return m.column }
