//go:build !purego

package prefetch

import "unsafe"

//go:noescape
func fetch(start unsafe.Pointer, bytes uintptr)
