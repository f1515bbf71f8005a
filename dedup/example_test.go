package dedup_test

import (
	"fmt"
	"time"

	"github.com/paulmach/orb"

	"lodm/dedup"
	"lodm/network"
	"lodm/stream"
)

// A phone and a car radio pass three scanners together, and each is missed once.
func Example() {
	net := &network.Network{
		Nodes: make([]network.Node, 3),
		Scanners: []network.Scanner{
			{ID: "A", Point: orb.Point{0, 0}, RangeM: 100, Node: 0},
			{ID: "B", Point: orb.Point{0.01, 0}, RangeM: 100, Node: 1},
			{ID: "C", Point: orb.Point{0.02, 0}, RangeM: 100, Node: 2},
		},
	}
	const phone, radio = 1, 2
	start := time.Date(2026, 3, 2, 8, 0, 0, 0, time.UTC)
	cleaner := dedup.New(net, dedup.Options{})
	cleaner.Add(stream.Sighting{Time: start, Scanner: "A", Device: phone})
	cleaner.Add(stream.Sighting{Time: start.Add(90 * time.Second), Scanner: "B", Device: phone})
	cleaner.Add(stream.Sighting{Time: start.Add(90 * time.Second), Scanner: "B", Device: radio})
	cleaner.Add(stream.Sighting{Time: start.Add(180 * time.Second), Scanner: "C", Device: radio})

	for _, track := range cleaner.Advance(start.Add(time.Hour)) {
		fmt.Println(len(track.Devices), "devices,", len(track.Visits), "visits")
	}
	// Output: 2 devices, 3 visits
}
