// Package slab cuts many short lists from a few blocks. They then cost little to make and to collect, and lie in
// memory in the order made. A block lives as long as any list in it, so the lists should be of about one age.
package slab

import "unsafe"

// Blocks double in size between these, so that a few lists take little memory.
const leastBlockBytes, mostBlockBytes = 1 << 10, 1 << 16

// Of makes lists of T. The zero value is ready to use. It is not safe for concurrent use.
type Of[T any] struct {
	block []T
	used  int
}

// Take returns n zero values. Appending to them harms no other list.
func (s *Of[T]) Take(n int) []T {
	if s.used+n > len(s.block) {
		size := int(unsafe.Sizeof(s.block[0]))
		usual := min(max(2*len(s.block), leastBlockBytes/size), mostBlockBytes/size)
		s.block, s.used = make([]T, max(n, usual)), 0
	}
	s.used += n
	return s.block[s.used-n : s.used : s.used]
}

// Clone returns a copy of a list.
func (s *Of[T]) Clone(list []T) []T {
	clone := s.Take(len(list))
	copy(clone, list)
	return clone
}

// Shorten keeps the first n values of the list last taken, and takes back the rest.
func (s *Of[T]) Shorten(last []T, n int) []T {
	clear(last[n:])
	s.used -= len(last) - n
	return last[:n:n]
}
