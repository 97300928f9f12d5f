package types

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pgconform/pgconform/impl/internal/fail"
)

// Dim is one dimension of an array.
type Dim struct{ Length, Lower int }

// MaxDims is the most dimensions that an array can have.
const MaxDims = 6

// withArray gives t its array type.
func withArray(t *Type) *Type {
	t.Array = &Type{
		Name: t.Name + "[]", Category: ArrayCategory, Elem: t, align: max(4, t.align),
		stableRead: true, stableWrite: true, modifier: t.modifier, write: writeArray,
		read: func(text string, mod Mod) Datum { return readArray(t, text, mod) },
		fit: func(d Datum, mod Mod, explicit bool) Datum {
			return mapArray(d, t, func(item Datum) Datum { return t.Fit(item, mod, explicit) })
		},
	}
	return t
}

// NewArray makes an array of one dimension that starts at 1.
func NewArray(elem *Type, items []Datum) Datum {
	v := &struct {
		box  Box
		dims [1]Dim
	}{Box{Elem: elem, Items: items}, [1]Dim{{len(items), 1}}}
	if len(items) > 0 {
		v.box.Dims = v.dims[:]
	}
	return boxed(&v.box)
}

func shapedArray(elem *Type, dims []Dim, items []Datum) Datum {
	if len(dims) > MaxDims {
		tooManyDims()
	}
	for _, dim := range dims {
		if dim.Lower+dim.Length > math.MaxInt32 {
			fail.With(fail.ProgramLimit, "array lower bound is too large: %d", dim.Lower)
		}
	}
	return boxed(&Box{Elem: elem, Dims: dims, Items: items})
}

func tooManyDims() {
	fail.With(fail.ProgramLimit, "number of array dimensions exceeds the maximum allowed (%d)", MaxDims)
}

func mapArray(d Datum, elem *Type, f func(Datum) Datum) Datum {
	items := make([]Datum, len(d.Box.Items))
	for i, item := range d.Box.Items {
		if item.Valid {
			items[i] = f(item)
		}
	}
	return boxed(&Box{Elem: elem, Dims: d.Box.Dims, Items: items, Stacked: d.Box.Stacked})
}

// Stack builds ARRAY[a, b] from arrays. NULL counts as an empty array, and only if
// all are empty may any be.
func Stack(elem *Type, arrays []Datum) Datum {
	var dims []Dim
	var items []Datum
	empty := false
	mismatch := func() {
		fail.With(fail.ArraySubscript, "multidimensional arrays must have array expressions with matching dimensions")
	}
	for _, a := range arrays {
		switch {
		case a.Valid && a.Box.Elem != elem:
			fail.With(fail.DatatypeMismatch, "cannot merge incompatible arrays")
		case !a.Valid || len(a.Box.Dims) == 0:
			empty = true
			continue
		case dims == nil:
			dims = append([]Dim{{len(arrays), 1}}, a.Box.Dims...)
			if len(dims) > MaxDims {
				tooManyDims()
			}
		case !slices.Equal(dims[1:], a.Box.Dims):
			mismatch()
		}
		checkJoined(len(items) + len(a.Box.Items))
		items = append(items, a.Box.Items...)
	}
	if empty && dims != nil {
		mismatch()
	}
	stacked := shapedArray(elem, dims, items)
	stacked.Box.Stacked = true
	return stacked
}

// Concat is array || array. It ignores a NULL or empty operand, and takes an operand
// with one dimension less as one more slice of the other.
func Concat(a, b Datum) Datum {
	switch {
	case !b.Valid:
		return a
	case !a.Valid || len(a.Box.Dims) == 0:
		return b
	case len(b.Box.Dims) == 0:
		return a
	}
	x, y := a.Box.Dims, b.Box.Dims
	if len(x) < len(y) {
		x, y = y, x
	}
	added := 1
	if len(x) == len(y) {
		added, y = y[0].Length, y[1:]
	}
	if !slices.Equal(x[1:], y) {
		fail.With(fail.ArraySubscript, "cannot concatenate incompatible arrays")
	}
	checkJoined(len(a.Box.Items) + len(b.Box.Items))
	dims := slices.Clone(x)
	dims[0].Length += added
	return shapedArray(a.Box.Elem, dims, slices.Concat(a.Box.Items, b.Box.Items))
}

// Extend is array || element, or element || array. The lower bound stays.
func Extend(elem *Type, array, item Datum, front bool) Datum {
	if !array.Valid || len(array.Box.Dims) == 0 {
		return NewArray(elem, []Datum{item})
	}
	if len(array.Box.Dims) > 1 {
		fail.With(fail.DataException, "argument must be empty or one-dimensional array")
	}
	dim, at := array.Box.Dims[0], len(array.Box.Items)
	if dim.Lower == math.MinInt32 || dim.Lower+dim.Length >= math.MaxInt32 {
		fail.Unsupported("extending an array whose bounds are at the limit of int4")
	}
	dim.Length++
	if front {
		at = 0
	}
	return shapedArray(elem, []Dim{dim}, slices.Insert(slices.Clone(array.Box.Items), at, item))
}

func writeArray(d Datum) string {
	var b strings.Builder
	if slices.ContainsFunc(d.Box.Dims, func(dim Dim) bool { return dim.Lower != 1 }) {
		for _, dim := range d.Box.Dims {
			b.WriteString("[" + strconv.Itoa(dim.Lower) + ":" + strconv.Itoa(dim.Lower+dim.Length-1) + "]")
		}
		b.WriteByte('=')
	}
	writeSlice(&b, d.Box.Elem, d.Box.Dims, d.Box.Items)
	return b.String()
}

var elementEscaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`)

func writeSlice(b *strings.Builder, elem *Type, dims []Dim, items []Datum) {
	b.WriteByte('{')
	for i := 0; len(dims) > 0 && i < dims[0].Length; i++ {
		if i > 0 {
			b.WriteByte(',')
		}
		switch size := len(items) / dims[0].Length; {
		case len(dims) > 1:
			writeSlice(b, elem, dims[1:], items[i*size:(i+1)*size])
		case !items[i].Valid:
			b.WriteString("NULL")
		default:
			text := elem.write(items[i])
			if text == "" || lowerASCII(text) == "null" || strings.ContainsAny(text, `"\{},`+blanks) {
				text = `"` + elementEscaper.Replace(text) + `"`
			}
			b.WriteString(text)
		}
		Bounded(b.String())
	}
	b.WriteByte('}')
}
