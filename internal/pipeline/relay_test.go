package pipeline

import (
	"slices"
	"testing"

	"lodm/dedup"
	"lodm/stream"
)

func TestRelayDoesEveryJobOnceAndInOrder(t *testing.T) {
	var r relay
	var want, got []int
	for _, n := range []int{0, 1, 2, 50_000, 1} {
		for job := range n {
			want = append(want, job)
			[]func(func()){r.leave, r.post}[job%2](func() { got = append(got, job) })
		}
		r.wait()
		if !slices.Equal(got, want) {
			t.Fatalf("%d of %d jobs were done, or they were out of order", len(got), len(want))
		}
	}
}

func TestRelayWaitsForItsHelpersToo(t *testing.T) {
	var r relay
	for range 200 {
		done := make([]int, 100)
		for job := range done {
			r.post(func() { done[job]++ })
		}
		helped := make(chan struct{})
		go func() {
			defer close(helped)
			r.help()
		}()
		r.wait()
		if slices.Min(done) != 1 || slices.Max(done) != 1 {
			t.Fatalf("the jobs were done %v times", done)
		}
		<-helped
	}
}

func TestLotsHoldEveryTrackInOrder(t *testing.T) {
	for _, n := range []stream.Device{0, 1, lotSize - 1, lotSize, lotSize + 1, 2 * lotSize} {
		var lots [][]dedup.Track
		var want, got []stream.Device
		inLots(func(yield func(dedup.Track)) {
			for device := range n {
				want = append(want, device)
				yield(dedup.Track{Devices: []stream.Device{device}})
			}
		}, func(lot []dedup.Track) { lots = append(lots, lot) })
		for _, track := range slices.Concat(lots...) {
			got = append(got, track.Devices...)
		}
		if !slices.Equal(got, want) {
			t.Errorf("%d tracks came out as %v", n, got)
		}
	}
}
