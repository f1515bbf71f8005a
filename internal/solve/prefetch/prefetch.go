// Package prefetch asks the processor for memory that will soon be read, and does not wait for it.
//
// A city's tracks and routes do not fit the processor's cache, so work on one after another would be mostly waiting.
// These are hints: they change no result, and do nothing on processors other than amd64.
package prefetch

import "unsafe"

// Value fetches what a pointer points to.
func Value[T any](p *T) { fetch(unsafe.Pointer(p), unsafe.Sizeof(*p)) }

// Slice fetches all the elements of a slice, which should be short.
func Slice[T any](s []T) {
	first := unsafe.SliceData(s)
	fetch(unsafe.Pointer(first), uintptr(len(s))*unsafe.Sizeof(*first))
}
