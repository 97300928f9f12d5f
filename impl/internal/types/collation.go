package types

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/pgconform/pgconform/impl/internal/fail"
)

// Collation tells collations apart as far as an outcome can be known. The order of a
// locale comes from the server's C library or from ICU, and is not modelled.
type Collation uint8

// The collations. The three after the default order by bytes, and still conflict with each other.
const (
	DefaultCollation Collation = iota // the database's
	CCollation
	POSIXCollation
	UCSBasicCollation
	LocaleCollation // a locale with Unicode's usual upper and lower case
	OtherCollation  // any other
	mixedCollations // two that conflict, or two locales, which are not told apart
)

// localeName matches en_US.UTF-8, de-x-icu and C.utf8, and captures the language.
var localeName = regexp.MustCompile(`^(?:([a-z]{2,3})(?:_[A-Z]{2}|-.*x-icu$|-[A-Z]{2}$)|C\.)`)

// ownCaseLanguages have locales with rules of their own, such as lowering I to ı.
var ownCaseLanguages = []string{"az", "crh", "ku", "lt", "tr", "tt"}

// CollationNamed classifies the name of a collation or locale.
func CollationNamed(name string) Collation {
	switch name {
	case "", "default":
		return DefaultCollation
	case "C":
		return CCollation
	case "POSIX":
		return POSIXCollation
	case "ucs_basic":
		return UCSBasicCollation
	}
	match := localeName.FindStringSubmatch(name)
	if match == nil || slices.Contains(ownCaseLanguages, match[1]) {
		return OtherCollation
	}
	return LocaleCollation
}

// Bytewise reports whether c orders by bytes and knows the case of ASCII letters alone.
// The default of a database that declares none does.
func (c Collation) Bytewise() bool { return c < LocaleCollation }

// Mixed reports whether c stands for two collations that may conflict.
func (c Collation) Mixed() bool { return c == mixedCollations }

// Merge combines the implicit collations of two operands. The default yields.
func (c Collation) Merge(other Collation) Collation {
	switch {
	case other == DefaultCollation, c == other && c.Bytewise():
		return c
	case c == DefaultCollation:
		return other
	}
	return mixedCollations
}

// Lower is the function lower. It gives up on a letter whose lower case under c is not known.
func (c Collation) Lower(s string) string { return c.mapCase(s, unicode.ToLower) }

// Upper is the same for the function upper.
func (c Collation) Upper(s string) string { return c.mapCase(s, unicode.ToUpper) }

func (c Collation) mapCase(s string, to func(rune) rune) string {
	if c == mixedCollations {
		fail.Unsupported("the case of text from two collations, which may conflict")
	}
	return strings.Map(func(r rune) rune {
		switch {
		case c.Bytewise() && r >= utf8.RuneSelf:
			return r
		case !c.Bytewise() && !c.knowsCase(r):
			fail.Unsupported("the case of %q, which depends on the locale", r)
		}
		return to(r)
	}, s)
}

// knowsCase holds for characters without case, and for the Latin and Cyrillic letters on
// which the C library and ICU agree.
func (c Collation) knowsCase(r rune) bool {
	switch {
	case r < utf8.RuneSelf:
		return c == LocaleCollation || r != 'i' && r != 'I'
	case unicode.ToLower(r) == unicode.ToUpper(r) && !unicode.In(r, unicode.Upper, unicode.Lower, unicode.Title):
		return unicode.IsGraphic(r)
	}
	return c == LocaleCollation && (r < 0x180 || r >= 0x400 && r < 0x460) && !strings.ContainsRune("µßİıŉſ", r)
}
