package stored

import (
	"os"

	"golang.org/x/sys/unix"
)

// Uncache tells the system that it need not keep a synced file in memory.
func Uncache(file *os.File) {
	_ = unix.Fadvise(int(file.Fd()), 0, 0, unix.FADV_DONTNEED) // It is only advice.
}
