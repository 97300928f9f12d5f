package types

import (
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/pgconform/pgconform/impl/internal/fail"
)

// arrayReader reads an array literal in two passes, as version 10 does: it checks the
// punctuation and measures, then it places the elements. The first pass compares only
// neighbouring lists of one depth, so some ragged literals get through; their
// elements land where the counters of the second pass happen to point.
type arrayReader struct {
	literal string
	later   bool // only what later versions read alike will do
}

// arrayToken is a brace, a comma, or an element ('e').
type arrayToken struct {
	kind byte
	null bool
	text string
}

var tokenBuffers = sync.Pool{New: func() any { return new([]arrayToken) }}

// maxRagged bounds the NULLs that a ragged literal can conjure from a short text.
const maxRagged = 1 << 20

func readArray(elem *Type, text string, mod Mod) Datum {
	space := tokenBuffers.Get().(*[]arrayToken)
	defer tokenBuffers.Put(space)
	r := arrayReader{literal: text, later: mod.reading.Has(Later)}
	given, body := r.bounds(skipBlanks(text))
	if !strings.HasPrefix(body, "{") {
		r.malformed()
	}
	tokens, lengths, depth := r.measure(body, (*space)[:0])
	*space = tokens
	if depth <= 1 && given == nil {
		return readList(elem, tokens, mod)
	}
	dims, size := make([]Dim, depth), 1
	for i, n := range lengths[:depth] {
		dims[i], size = (Dim{n, 1}), size*n
		if size > max(maxRagged, len(text)) {
			fail.Unsupported("a ragged array literal of this size")
		}
	}
	if r.later && !isRectangular(tokens, dims) {
		readOtherwise("ragged array", text)
	}
	if given != nil {
		if !slices.EqualFunc(given, dims, func(a, b Dim) bool { return a.Length == b.Length }) {
			r.malformed()
		}
		dims = given
	}
	array := shapedArray(elem, dims, nil)
	if len(dims) == 0 || size == 0 {
		return NewArray(elem, nil)
	}
	array.Box.Items = make([]Datum, size)
	r.place(tokens, array.Box, mod)
	return array
}

// isRectangular reports whether each list has the length of its dimension, and only the
// innermost ones hold elements. From version 17 the server insists on it.
func isRectangular(tokens []arrayToken, dims []Dim) bool {
	var items [MaxDims + 1]int // so far, in the open list at each depth
	depth := 0
	for _, t := range tokens {
		switch t.kind {
		case '{':
			items[depth]++
			depth++
			items[depth] = 0
		case '}':
			if items[depth] != dims[depth-1].Length {
				return false
			}
			depth--
		case 'e':
			if depth != len(dims) {
				return false
			}
			items[depth]++
		}
	}
	return true
}

// readList is the second pass for one dimension, where every other token is an element.
func readList(elem *Type, tokens []arrayToken, mod Mod) Datum {
	items := make([]Datum, len(tokens)/2)
	for i := range items {
		if t := &tokens[2*i+1]; !t.null {
			items[i] = elem.Read(t.text, mod)
		}
	}
	return NewArray(elem, items)
}

func (r *arrayReader) malformed() {
	fail.With(fail.InvalidText, "malformed array literal: %.80q", r.literal)
}

// bounds reads the prefix of [1:2][3]={…}.
func (r *arrayReader) bounds(s string) (dims []Dim, body string) {
	c := cursor{rest: s}
	bound := func() int {
		rest := strings.TrimLeft(c.rest, "+-0123456789")
		word := c.rest[:len(c.rest)-len(rest)]
		c.rest = rest
		if word == "" {
			r.malformed()
		}
		_, unsigned := cutSign(word)
		digits, junk := cutDigits(unsigned)
		if r.later && (digits == "" || junk != "") {
			readOtherwise("array", r.literal)
		}
		n, err := strconv.ParseInt(word[:len(word)-len(junk)], 10, 32)
		if err != nil && digits != "" {
			fail.Unsupported("an array bound outside int4")
		}
		return int(n)
	}
	for ; c.accept("["); c.spaces() {
		if len(dims) == MaxDims {
			tooManyDims()
		}
		lower, upper := 1, bound()
		if c.accept(":") {
			lower, upper = upper, bound()
		}
		if !c.accept("]") {
			r.malformed()
		}
		if upper < lower {
			fail.With(fail.ArraySubscript, "upper bound cannot be less than lower bound")
		}
		dims = append(dims, Dim{upper - lower + 1, lower})
	}
	if dims != nil && !c.accept("=") {
		r.malformed()
	}
	return dims, skipBlanks(c.rest)
}

// measure splits the body into tokens and finds the length of each dimension.
func (r *arrayReader) measure(s string, tokens []arrayToken) (_ []arrayToken, counts [MaxDims]int, deepest int) {
	var commas, lastItems [MaxDims]int
	depth, empty := 0, true
	var last, beforeLast byte
	for {
		s = skipBlanks(s)
		if s == "" {
			r.malformed()
		}
		t, ok := arrayToken{kind: s[0]}, false
		switch t.kind {
		case '{':
			ok = last == 0 || last == '{' || last == ',' && beforeLast == '}'
			if ok {
				if depth == MaxDims {
					tooManyDims()
				}
				counts[depth] = 0
				depth++
				deepest = max(deepest, depth)
			}
		case '}':
			depth--
			items := commas[depth] + 1
			ok = (last == 'e' || last == '}' || last == '{' && depth == 0) && (lastItems[depth] == 0 || lastItems[depth] == items)
			lastItems[depth], commas[depth] = items, 0
			if depth > 0 {
				counts[depth-1]++
			}
		case ',':
			ok = last == 'e' || last == '}'
			commas[depth-1]++
			counts[deepest-1]++
		default:
			ok, empty = last == '{' || last == ',' && beforeLast == 'e', false
		}
		if !ok {
			r.malformed()
		}
		if t.kind == '{' || t.kind == '}' || t.kind == ',' {
			s = s[1:]
		} else {
			t, s = r.element(s)
		}
		tokens, last, beforeLast = append(tokens, t), t.kind, last
		if depth == 0 {
			break
		}
	}
	if skipBlanks(s) != "" {
		r.malformed()
	}
	counts[deepest-1]++
	if empty {
		return nil, counts, 0
	}
	return tokens, counts, deepest
}

// element reads one element, quoted as a whole or not at all. Blanks around an
// unquoted one are dropped unless a backslash protects them.
func (r *arrayReader) element(s string) (_ arrayToken, rest string) {
	quoted := s[0] == '"'
	if quoted {
		s = s[1:]
	}
	var unescaped []byte
	for i := 0; i < len(s); i++ {
		switch c := s[i]; {
		case c == '\\' && i+1 < len(s):
			unescaped = append(append(unescaped, s[:i]...), s[i+1])
			s, i = s[i+2:], -1
		case quoted && c == '"':
			return arrayToken{kind: 'e', text: string(unescaped) + s[:i]}, s[i+1:]
		case !quoted && (c == ',' || c == '}' || c == '{' || c == '"'):
			end := i
			for end > 0 && isBlank(s[end-1]) {
				end--
			}
			text := s[:end]
			if unescaped != nil {
				text = string(unescaped) + text
			}
			return arrayToken{kind: 'e', text: text, null: unescaped == nil && len(text) == 4 && strings.EqualFold(text, "null")}, s[i:]
		}
	}
	r.malformed()
	return arrayToken{}, ""
}

// place stores each element at the comma or final brace after it. Its position is
// fixed earlier, by the first comma or closing brace that follows it.
func (r *arrayReader) place(tokens []arrayToken, array *Box, mod Mod) {
	var index [MaxDims]int
	var pending arrayToken
	depth, offset := 0, -1
	for _, t := range tokens {
		if offset < 0 && (t.kind == '}' || t.kind == ',') {
			offset = 0
			for i, dim := range array.Dims {
				offset = offset*dim.Length + index[i]
			}
		}
		switch t.kind {
		case 'e':
			pending = t
			continue
		case '{':
			index[depth] = 0
			depth++
			continue
		case '}':
			depth--
			index[depth] = 0
			if depth > 0 {
				index[depth-1]++
				continue
			}
		default:
			index[len(array.Dims)-1]++
		}
		if offset >= len(array.Items) {
			r.malformed()
		}
		array.Items[offset] = (Datum{})
		if !pending.null {
			array.Items[offset] = array.Elem.Read(pending.text, mod)
		}
		offset = -1
	}
}
