package trip_test

import (
	"fmt"
	"time"

	"github.com/paulmach/orb"

	"lodm/dedup"
	"lodm/network"
	"lodm/stream"
	"lodm/trip"
)

func Example() {
	west, east := orb.Point{0, 0}, orb.Point{0.01, 0}
	net := &network.Network{
		Nodes: []network.Node{{Point: west}, {Point: east}, {Point: west}, {Point: east}},
		Links: []network.Link{
			{From: 0, To: 1, LengthM: 1112, FreeFlowS: 80},
			{From: 2, To: 0, Virtual: true}, {From: 0, To: 2, Virtual: true},
			{From: 3, To: 1, Virtual: true}, {From: 1, To: 3, Virtual: true},
		},
		Scanners: []network.Scanner{{ID: "West", Point: west, RangeM: 100, Node: 2}, {ID: "East", Point: east, RangeM: 100, Node: 3}},
	}
	start := time.Date(2026, 3, 2, 8, 0, 0, 0, time.UTC)
	cleaner, builder := dedup.New(net, dedup.Options{}), trip.NewBuilder(net, trip.Options{})
	cleaner.Add(stream.Sighting{Time: start, Scanner: "West", Device: 1})
	cleaner.Add(stream.Sighting{Time: start.Add(90 * time.Second), Scanner: "East", Device: 1})

	for _, t := range builder.Close(cleaner.Advance(start.Add(time.Hour))) {
		fmt.Println(t.Mode, "from", net.Scanners[t.Origin].ID, "to", net.Scanners[t.Destination].ID, "by", t.Links, "at", t.Reach)
	}
	// Output: vehicle from West to East by [1 0 4] at [0 45 90]
}
