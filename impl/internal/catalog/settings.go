package catalog

import (
	"maps"
	"strings"

	"github.com/pgconform/pgconform/impl/internal/types"
)

// Settings say how a database differs from one of version 10 with the C collation and TimeZone UTC.
type Settings struct {
	Collation     types.Collation // the default
	HasCollations bool            // the default is a locale, or a column, field or domain has its own
	Reading       types.Reading
}

// ownName strips the schema in which the user's types are taken to stand.
func ownName(name string) string { return strings.TrimPrefix(name, "public.") }

// Lacking returns a copy of c to which a type exists but is unsupported, unless c has it.
func (c Catalog) Lacking(name string) Catalog {
	name = ownName(name)
	if _, defined := c.types[name]; !defined {
		c.types = maps.Clone(c.types)
		c.AddType(name, nil)
	}
	return c
}
