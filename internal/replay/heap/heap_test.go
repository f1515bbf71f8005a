package heap

import (
	"runtime"
	"runtime/metrics"
	"testing"
	"time"
)

// allowed is the garbage that may gather before the next collection.
func allowed() int {
	samples := []metrics.Sample{{Name: "/gc/heap/goal:bytes"}, {Name: "/gc/heap/live:bytes"}}
	metrics.Read(samples)
	return int(samples[0].Value.Uint64() - samples[1].Value.Uint64())
}

// awaitAllowed collects, and waits for the adjustment that follows.
func awaitAllowed(t *testing.T, want int) {
	t.Helper()
	const megabyte, patience = 1 << 20, time.Minute
	runtime.GC()
	for began := time.Now(); max(allowed()-want, want-allowed()) > 20*megabyte; time.Sleep(time.Millisecond) {
		if time.Since(began) > patience {
			t.Fatalf("%d MB of garbage are allowed, want about %d", allowed()/megabyte, want/megabyte)
		}
	}
}

func TestWidenKeepsTheFloorAsTheHeapGrowsUntilReleased(t *testing.T) {
	t.Setenv("GOGC", "")
	t.Setenv("GOMEMLIMIT", "")
	release := Widen(10_000)
	awaitAllowed(t, mostFloor)
	quarter := make([]byte, mostFloor/4)
	awaitAllowed(t, mostFloor-len(quarter))
	half := make([]byte, mostFloor/2)
	awaitAllowed(t, len(quarter)+len(half))
	runtime.KeepAlive(quarter)
	runtime.KeepAlive(half)
	awaitAllowed(t, 2*(mostFloor/4+mostFloor/2))
	release()
	awaitAllowed(t, 0)
}

func TestWidenYieldsToTheUser(t *testing.T) {
	t.Setenv("GOMEMLIMIT", "1GiB")
	defer Widen(10_000)()
	awaitAllowed(t, 0)
}
