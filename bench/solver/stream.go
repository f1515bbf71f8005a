package main

import (
	"bytes"
	"runtime"
	"sync"
	"time"
)

// stream returns the mean time for all threads to read so many bytes and write some of them back in place, with
// the standard library's vector loops.
func stream(read, written int) time.Duration {
	const passes, cacheLine = 100, 64
	threads := runtime.GOMAXPROCS(0)
	memory := bytes.Repeat([]byte{1}, read)
	began := time.Now()
	for range passes {
		var all sync.WaitGroup
		for thread := range threads {
			part := memory[thread*read/threads : (thread+1)*read/threads]
			all.Go(func() {
				copy(part, part[cacheLine:written/threads])
				if bytes.IndexByte(part[written/threads:], 0) >= 0 {
					panic("the search must read to the end")
				}
			})
		}
		all.Wait()
	}
	return time.Since(began) / passes
}
