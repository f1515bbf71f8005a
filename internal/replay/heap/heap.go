// Package heap suits Go's memory manager to a replay, which makes much garbage and keeps little.
package heap

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
)

const (
	// A window's garbage grows with the city. Beyond mostFloor, what is live raises the floor enough. A higher
	// floor saves collections, but memory costs time when it is first touched. By the benchmarks.
	floorPerScanner, mostFloor = 1 << 20, 420 << 20
	// usualPercent is Go's default growth of the heap between collections.
	usualPercent = 100
	// Go hands memory back to the system, and soon asks for it again, unless what lies unused between large objects is
	// under a tenth of the heap. Ballast of so many floors makes that tenth enough.
	ballastFloors = 2
	// It is made in pieces, as Go clears, and so touches, the whole of one that begins in memory that was used before.
	ballastPiece = 8 << 20
)

// Widen puts off each collection until the heap has reached a floor, or the most that Go would have let it reach
// so far, until release is called. It leaves alone a collector that the user has tuned.
func Widen(scanners int) (release func()) {
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return func() {}
	}
	k := &keeper{floor: min(floorPerScanner*scanners, mostFloor)}
	for range ballastFloors * k.floor / ballastPiece {
		k.ballast = append(k.ballast, make([]byte, ballastPiece))
	}
	runtime.GC()
	k.adjust()
	return k.release
}

// keeper holds the collector's goal at a floor, which Go has no setting for.
type keeper struct {
	floor int
	// ballast counts as live, but is not touched and so takes no memory.
	ballast  [][]byte
	mu       sync.Mutex
	released bool
}

// adjust sets the growth for what is live now, and has itself called again after the next collection.
func (k *keeper) adjust() {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.released {
		return
	}
	sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(sample)
	marked := int(sample[0].Value.Uint64())
	live := marked - len(k.ballast)*ballastPiece
	// Memory that was needed once will be again, and would be dear to hand back and touch anew.
	k.floor = max(k.floor, live+live*usualPercent/100)
	debug.SetGCPercent((k.floor - live) / (marked / 100))
	// It holds a pointer so that it is not allocated together with others, which would keep it alive.
	runtime.AddCleanup(new(*byte), (*keeper).adjust, k)
}

func (k *keeper) release() {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.released, k.ballast = true, nil
	debug.SetGCPercent(usualPercent)
}
