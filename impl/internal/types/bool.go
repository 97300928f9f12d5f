package types

import "strings"

// Bool is boolean.
var Bool = &Type{
	Name: "bool", Category: 'B', Preferred: true, length: 1, align: 1,
	Compare: compareN, ByN: true, read: readBool,
	write: func(d Datum) string { return "ft"[d.N : d.N+1] },
}

// Truth makes a boolean datum.
func Truth(b bool) Datum {
	if b {
		return Int(1)
	}
	return Int(0)
}

// IsTrue reports whether the boolean d is true, and so not NULL.
func (d Datum) IsTrue() bool { return d.Valid && d.N != 0 }

func readBool(text string, _ Mod) Datum {
	switch word := lowerASCII(trimBlanks(text)); {
	case word == "" || word == "o":
	case word == "1", word == "on", strings.HasPrefix("true", word), strings.HasPrefix("yes", word):
		return Truth(true)
	case word == "0", strings.HasPrefix("off", word), strings.HasPrefix("false", word), strings.HasPrefix("no", word):
		return Truth(false)
	}
	badInput("boolean", text)
	return Datum{}
}
