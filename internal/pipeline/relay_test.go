package pipeline

import (
	"slices"
	"testing"

	"lodm/dedup"
	"lodm/stream"
	"lodm/trip"
)

func TestRelayBuildsEveryTrackOnceAndInOrder(t *testing.T) {
	for _, n := range []int{0, 1, 15, 16, 17, 32, 50_000} {
		var want, got []stream.Device
		find := func(yield func(dedup.Track)) {
			for device := range stream.Device(n) {
				want = append(want, device)
				yield(dedup.Track{Devices: []stream.Device{device}})
			}
		}
		build := func(tracks []dedup.Track) (trips []trip.Trip) {
			for _, track := range tracks {
				trips = append(trips, trip.Trip{Devices: track.Devices})
			}
			return trips
		}
		for _, built := range relay(find, build) {
			got = append(got, built.Devices...)
		}
		if !slices.Equal(got, want) {
			t.Errorf("%d tracks gave %d trips, or gave them out of order", n, len(got))
		}
	}
}
