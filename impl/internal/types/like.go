package types

import (
	"strings"
	"unicode/utf8"

	"github.com/pgconform/pgconform/impl/internal/fail"
)

// Like matches text against a pattern, character by character.
func Like(text, pattern string) bool { return like(text, pattern, runeWidth) }

// ILike is Like without regard to the case of ASCII letters.
func ILike(text, pattern string) bool { return Like(lowerASCII(text), lowerASCII(pattern)) }

// LikeBytes is Like for bytea.
func LikeBytes(data, pattern string) bool { return like(data, pattern, byteWidth) }

// LikeEscape rewrites a pattern with the given escape character, or none, to use the backslash.
func LikeEscape(pattern, escape string) string { return likeEscape(pattern, escape, runeWidth) }

// LikeEscapeBytes is LikeEscape for bytea.
func LikeEscapeBytes(pattern, escape string) string { return likeEscape(pattern, escape, byteWidth) }

func likeEscape(pattern, escape string, width func(string) int) string {
	if escape != "" && width(escape) != len(escape) {
		fail.With(fail.InvalidEscape, "invalid escape string: it must be empty or one character")
	}
	if escape == `\` {
		return pattern
	}
	var b strings.Builder
	for escaped := false; pattern != ""; {
		c := pattern[:width(pattern)]
		pattern = pattern[len(c):]
		switch {
		case escaped:
			escaped = false
		case c == escape:
			c, escaped = `\`, true
		case c == `\`:
			c = `\\`
		}
		b.WriteString(c)
	}
	return Bounded(b.String())
}

func byteWidth(string) int { return 1 }

func runeWidth(s string) int {
	_, n := utf8.DecodeRuneInString(s)
	return n
}

// like retries from the latest % alone, which is enough and takes no stack. A pattern
// that ends in a lone backslash is an error only if the match gets that far.
func like(text, pattern string, width func(string) int) bool {
	var retryText, retryPattern string
	for text != "" {
		switch {
		case pattern == `\`:
			loneEscape()
		case pattern != "" && pattern[0] == '%':
			for ; pattern != "" && (pattern[0] == '%' || pattern[0] == '_'); pattern = pattern[1:] {
				if pattern[0] == '_' {
					if text == "" {
						return false
					}
					text = text[width(text):]
				}
			}
			if pattern == "" {
				return true
			}
			if pattern == `\` {
				loneEscape()
			}
			retryText, retryPattern = text, pattern
		case pattern != "" && pattern[0] == '_':
			text, pattern = text[width(text):], pattern[1:]
		case pattern != "" && pattern[0] == '\\' && pattern[1] == text[0]:
			text, pattern = text[1:], pattern[2:]
		case pattern != "" && pattern[0] != '\\' && pattern[0] == text[0]:
			text, pattern = text[1:], pattern[1:]
		case retryText == "":
			return false
		default:
			retryText = retryText[width(retryText):]
			text, pattern = retryText, retryPattern
		}
	}
	for pattern != "" && pattern[0] == '%' {
		pattern = pattern[1:]
	}
	return pattern == ""
}

func loneEscape() { fail.With(fail.InvalidEscape, "LIKE pattern must not end with escape character") }
