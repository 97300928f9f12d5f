package layout

// Probed is what the target has shown about a user's layout. The generator goes by it.
type Probed struct {
	// Takes has, for each statement with :column or :columns, the types of column for which it
	// works, by their names in the catalog, such as int4, text[], int4_pair or numrange. Such a statement's part gets the chosen
	// columns as its Keys.
	Takes map[string][]string
	// Several has those of them with :columns, which may get more than one.
	Several map[string]bool
	// NoNulls has those of them that fail if their column holds a NULL.
	NoNulls map[string]bool
	// FirstOnly says that the statements work for the table t, and not for a second one beside it.
	FirstOnly bool
	// Alone has the kinds of our own parts that do not go with the user's statements.
	Alone []string
	Types []OwnType
}

// OwnType is a type that a user gives by sample values.
type OwnType struct {
	Name   string
	Values []string // in text form
	// Ranks has the number of values below each. It is nil for a type without a B-tree operator class.
	Ranks []int
	// Operators are those of its operator classes that take two of its values.
	Operators []string
	Hashes    bool // it has a hash operator class
}

// Pair defines the composite of two such values, which cases may use if the type has Ranks.
func (t OwnType) Pair() (name, definition string) {
	name = word.FindString(t.Name) + "_pair"
	return name, "CREATE TYPE " + name + " AS (a " + t.Name + ", b " + t.Name + ")"
}
