package types

import (
	"strconv"

	"github.com/pgconform/pgconform/impl/internal/fail"
)

// Reading says how a server differs from the one that the input functions model. Where
// that could change a value, they give up.
type Reading uint8

// The differences.
const (
	Zoned Reading = 1 << iota // TimeZone is not UTC
	Live                      // it is in use, so its types may have changed and its sessions have settings
	Later                     // its version is not 10
)

// Has reports whether r includes the difference.
func (r Reading) Has(difference Reading) bool { return r&difference != 0 }

// ReadAs is Read for a server that differs as r says.
func (t *Type) ReadAs(text string, mod Mod, r Reading) Datum {
	mod.reading = r
	return t.Read(text, mod)
}

// CastAs is FindCast for a server that differs as r says.
func CastAs(from, to *Type, r Reading) *Cast {
	cast := FindCast(from, to)
	if cast == nil || !r.Has(Live) {
		return cast
	}
	changed := *cast
	switch {
	case cast.Textual, from == Numeric && to == Float4:
		changed.Apply = func(d Datum) Datum { return to.ReadAs(from.write(d), Mod{}, r) }
	case cast.Mapped:
		elem := CastAs(from.Elem, to.Elem, r)
		changed.Apply = func(d Datum) Datum { return mapArray(d, to.Elem, elem.Apply) }
	}
	return &changed
}

// readOtherwise gives up on text that version 10 accepts, but not each later one with the same value.
func readOtherwise(typeName, text string) {
	fail.Unsupported("the %s %.80q, which versions after 10 may read otherwise", typeName, text)
}

// readFloat4 rounds twice, by way of a float8. From version 12 the server rounds once.
func readFloat4(text string, mod Mod) Datum {
	d := toFloat4(readFloat(text, Mod{}))
	if mod.reading.Has(Later) {
		if once, err := strconv.ParseFloat(trimBlanks(text), 32); err == nil && compareFloats(Float(once), d) != 0 {
			readOtherwise("float4", text)
		}
	}
	return d
}
