package feature

import (
	"iter"
	"slices"
)

// Set is a set of features.
type Set [capacity / 64]uint64

// capacity is how many features there can be.
const capacity = 768

// SetOf makes a set.
func SetOf(features ...Feature) (s Set) {
	s.Add(features...)
	return s
}

// OfClass returns all the features of the given classes.
func OfClass(classes ...Class) (s Set) {
	for f, e := range table {
		if slices.Contains(classes, e.class) {
			s.Add(Feature(f))
		}
	}
	return s
}

// Everything returns all features.
func Everything() Set { return OfClass(Spelling, Type, Construct, Form, Setting, Layout, Shape) }

// Add adds features to s.
func (s *Set) Add(features ...Feature) {
	for _, f := range features {
		s[f/64] |= 1 << (f % 64)
	}
}

// Has reports whether f is in s.
func (s Set) Has(f Feature) bool { return s[f/64]>>(f%64)&1 != 0 }

// Empty reports whether s has no member.
func (s Set) Empty() bool { return s == Set{} }

// Or is the union.
func (s Set) Or(t Set) Set {
	for i := range s {
		s[i] |= t[i]
	}
	return s
}

// And is the intersection.
func (s Set) And(t Set) Set {
	for i := range s {
		s[i] &= t[i]
	}
	return s
}

// Without is the difference.
func (s Set) Without(t Set) Set {
	for i := range s {
		s[i] &^= t[i]
	}
	return s
}

// All yields the members in the order of the table.
func (s Set) All() iter.Seq[Feature] {
	return func(yield func(Feature) bool) {
		for f := range Feature(len(table)) {
			if s.Has(f) && !yield(f) {
				return
			}
		}
	}
}

// Names lists the members.
func (s Set) Names() (names []string) {
	for f := range s.All() {
		names = append(names, f.String())
	}
	return names
}
