package heap

import (
	"runtime"

	"golang.org/x/sys/unix"
)

// askForHugePages matters where the kernel gives them only on request. It marks the addresses of some slices, and frees
// those for later allocations, which then take fewer page faults.
func askForHugePages(parts, bytes int) {
	marked := make([][]byte, parts)
	for k := range marked {
		marked[k] = make([]byte, bytes)
		_ = unix.Madvise(marked[k], unix.MADV_HUGEPAGE) // A kernel without them refuses, which is harmless.
	}
	runtime.GC()
}
