// Package parallel shares independent work among the processors, and waits for it.
package parallel

import (
	"runtime"
	"sync"
)

// Ranges divides [0, n) among the processors. The parts must not depend on each other.
func Ranges(n int, work func(from, to int)) {
	parts := min(runtime.GOMAXPROCS(0), n)
	if parts == 1 {
		work(0, n)
		return
	}
	var group sync.WaitGroup
	for part := range parts {
		group.Go(func() { work(part*n/parts, (part+1)*n/parts) })
	}
	group.Wait()
}

// Both runs two functions that do not depend on each other.
func Both(a, b func()) {
	var group sync.WaitGroup
	group.Go(a)
	b()
	group.Wait()
}
