package heap

import (
	"runtime"

	"golang.org/x/sys/unix"
)

// askForHugePages matters where the kernel gives them only on request. It marks the addresses of a slice, and frees
// those for later allocations, which then take fewer page faults.
func askForHugePages(bytes int) {
	_ = unix.Madvise(make([]byte, bytes), unix.MADV_HUGEPAGE) // A kernel without them refuses, which is harmless.
	runtime.GC()
}
