package heap

import (
	"runtime"
	"runtime/metrics"
	"testing"
)

func goal() int {
	runtime.GC()
	sample := []metrics.Sample{{Name: "/gc/heap/goal:bytes"}}
	metrics.Read(sample)
	return int(sample[0].Value.Uint64())
}

func TestWidenLastsUntilReleasedAndYieldsToTheUser(t *testing.T) {
	for _, limit := range []string{"", "1GiB"} {
		t.Setenv("GOGC", "")
		t.Setenv("GOMEMLIMIT", limit)
		release := Widen(10_000)
		widened := goal()
		release()
		if gain := widened - goal(); (gain > mostHeadroom) != (limit == "") || gain > 3*mostHeadroom {
			t.Errorf("with GOMEMLIMIT=%q the collector's goal rose by %d bytes", limit, gain)
		}
	}
}
