package parallel

import (
	"slices"
	"testing"
)

func TestRangesCoverEachIndexOnce(t *testing.T) {
	for _, n := range []int{0, 1, 2, 3, 1000} {
		visits := make([]int, n)
		Ranges(n, func(from, to int) {
			for i := from; i < to; i++ {
				visits[i]++
			}
		})
		RangesOf(3, n, func(from, to int) {
			for i := from; i < to; i++ {
				visits[i] += 2
			}
		})
		if !slices.Equal(visits, slices.Repeat([]int{3}, n)) {
			t.Errorf("of %d indices, the visits were %v", n, visits)
		}
	}
}

func TestPanicReachesTheCallerAfterTheOtherPartHasEnded(t *testing.T) {
	for _, panicking := range []int{0, 1} {
		// Each waits for the other to begin, so one is on another goroutine.
		begun, ended := make(chan struct{}), false
		parts := []func(){
			func() { <-begun; panic("fault") },
			func() { begun <- struct{}{}; ended = true },
		}
		func() {
			defer func() {
				if fault := recover(); fault != "fault" || !ended {
					t.Errorf("recovered %v, and the other part's end is %v", fault, ended)
				}
			}()
			Both(parts[panicking], parts[1-panicking])
		}()
	}
}
