package pipeline

import (
	"flag"
	"os"
	"reflect"
	"slices"
	"testing"
	"time"

	"lodm/internal/config"
	"lodm/network"
	"lodm/stream"
)

var update = flag.Bool("update", false, "rewrite the stored fixture")

// oneCarAMinute sends cars from scanner A to B, past a loop, for an hour from 8:00.
func oneCarAMinute() (batches []stream.Batch) {
	for car := range 60 {
		start, device := time.Date(2026, 3, 2, 8, car, 0, 0, time.UTC), stream.Device(car+1)
		batches = append(batches, stream.Batch{
			Sightings: []stream.Sighting{
				{Time: start.Add(5 * time.Second), Scanner: "A", Device: device},
				{Time: start.Add(30 * time.Second), Scanner: "B", Device: device},
			},
			Counts:    []stream.Count{{Time: start.Add(-time.Minute), Interval: time.Minute, Site: "L", Vehicles: float64(4 + car%3)}},
			Watermark: start.Add(time.Minute),
		})
	}
	return batches
}

// The fixture was saved at 8:30, with some trips closed and others open.
func TestVersion1StateStillResumes(t *testing.T) {
	const path, saved = "testdata/pipeline-v1.bin", 30
	net := must(network.ReadDir("../../network/testdata/v1"))
	cfg := must(config.Parse([]byte("region: test\ntimezone: UTC\nseries: [{name: hourly, length: 1h}]"), "lodm.yaml"))
	batches, undisturbed := oneCarAMinute(), must(New(cfg, net))
	for _, batch := range batches[:saved] {
		undisturbed.Push(batch)
	}
	if *update {
		if err := os.WriteFile(path, must(undisturbed.MarshalBinary()), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	restored := must(New(cfg, net))
	if err := restored.UnmarshalBinary(must(os.ReadFile(path))); err != nil {
		t.Fatal(err)
	}
	if got, want := restored.Status(), undisturbed.Status(); !reflect.DeepEqual(got, want) {
		t.Errorf("the status is %+v, want %+v", got, want)
	}
	got, want := run(restored, batches[saved:]), run(undisturbed, batches[saved:])
	if !reflect.DeepEqual(got, want) {
		t.Fatalf("the %d windows differ from the %d of an undisturbed run", len(got), len(want))
	}
	last := got[len(got)-1]
	if !last.Final || len(last.Routes) != 1 || len(last.Routes[0].Departures) != len(batches) || !slices.Contains(last.Routes[0].Links, 0) {
		t.Errorf("the last window is %+v, want a final one with every car on link 0", last)
	}
}
