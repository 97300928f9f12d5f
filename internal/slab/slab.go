// Package slab hands out small objects from blocks that can be used again, which
// keeps the garbage collector out of loops that build one short-lived tree a turn.
package slab

// Slab allocates values of type T. The zero value is ready for use.
type Slab[T any] struct{ block []T }

// New returns a pointer to a T with arbitrary contents.
func (s *Slab[T]) New() *T { return &s.Make(1)[0] }

// Make returns n values with arbitrary contents.
func (s *Slab[T]) Make(n int) []T {
	used := len(s.block)
	if used+n > cap(s.block) {
		s.block, used = make([]T, 0, max(n, 16, min(2*cap(s.block), 4096))), 0
	}
	s.block = s.block[:used+n]
	return s.block[used : used+n : used+n]
}

// Copy returns a copy of values.
func (s *Slab[T]) Copy(values []T) []T {
	out := s.Make(len(values))
	copy(out, values)
	return out
}

// Reset lets later calls overwrite everything handed out so far.
func (s *Slab[T]) Reset() { s.block = s.block[:0] }
