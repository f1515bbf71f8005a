// Package heap suits Go's memory manager to a replay, which makes much garbage and keeps little.
package heap

import (
	"os"
	"runtime"
)

const (
	// A window's garbage grows with the city. Beyond mostHeadroom, what is live makes collections rare enough.
	headroomPerScanner, mostHeadroom = 448 << 10, 192 << 20
	// A middling city's heap stays within this many times its headroom.
	heapPerHeadroom = 4
)

// Widen allows more garbage between collections until release is called. It leaves alone a collector that the user
// has tuned.
func Widen(scanners int) (release func()) {
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return func() {}
	}
	// The collector counts this as live, but it is never touched and so takes no memory.
	headroom := make([]byte, min(headroomPerScanner*scanners, mostHeadroom))
	askForHugePages(heapPerHeadroom, len(headroom))
	return func() { runtime.KeepAlive(headroom) }
}
