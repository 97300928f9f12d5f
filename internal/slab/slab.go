// Package slab hands out small objects from blocks that can be used again, which
// keeps the garbage collector out of loops that build one short-lived tree a turn.
package slab

// Slab allocates values of type T. The zero value is ready for use.
type Slab[T any] struct {
	block []T
	used  int
}

// New returns a pointer to a T with arbitrary contents.
func (s *Slab[T]) New() *T {
	if s.used == len(s.block) {
		s.grow(1)
	}
	s.used++
	return &s.block[s.used-1]
}

func (s *Slab[T]) grow(n int) {
	s.block, s.used = make([]T, max(n, 16, min(2*len(s.block), 4096))), 0
}

// Make returns n values with arbitrary contents.
func (s *Slab[T]) Make(n int) []T {
	if s.used+n > len(s.block) {
		s.grow(n)
	}
	s.used += n
	return s.block[s.used-n : s.used : s.used]
}

// Copy returns a copy of values.
func (s *Slab[T]) Copy(values []T) []T {
	out := s.Make(len(values))
	if len(values) == 1 { // as most are, for which copy is slow
		out[0] = values[0]
	} else {
		copy(out, values)
	}
	return out
}

// Reset lets later calls overwrite everything handed out so far.
func (s *Slab[T]) Reset() { s.used = 0 }
