package pipeline

import (
	"slices"
	"testing"

	"lodm/dedup"
	"lodm/stream"
	"lodm/trip"
)

func TestRelayBuildsEveryTrackOnceAndInOrder(t *testing.T) {
	for _, n := range []int{0, 1, lotSize - 1, lotSize, lotSize + 1, 2 * lotSize, 50_000} {
		var want, got []stream.Device
		build := func(tracks []dedup.Track) (trips []trip.Trip) {
			for _, track := range tracks {
				trips = append(trips, trip.Trip{Devices: track.Devices})
			}
			return trips
		}
		r := relay{build: build}
		for _, r.concurrent = range []bool{false, true, true, false} {
			for device := range stream.Device(n) {
				want = append(want, device)
				r.add(dedup.Track{Devices: []stream.Device{device}})
			}
			for _, built := range slices.Concat(r.finish()...) {
				got = append(got, built.Devices...)
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("%d tracks gave %d trips, or gave them out of order", len(want), len(got))
		}
	}
}
