package window_test

import (
	"fmt"
	"log"
	"time"

	"lodm/network"
	"lodm/stream"
	"lodm/trip"
	"lodm/window"
)

func Example() {
	net := &network.Network{
		Nodes: make([]network.Node, 2),
		Links: []network.Link{{From: 0, To: 1}},
		Sites: []network.Site{{ID: "bridge"}},
	}
	hourly := window.Series{Name: "hourly", Length: time.Hour, Step: time.Hour}
	builder, err := window.NewBuilder(net, window.Options{Series: []window.Series{hourly}})
	if err != nil {
		log.Fatal(err)
	}
	eight := time.Date(2026, 3, 2, 8, 0, 0, 0, time.UTC)
	builder.AddTrip(trip.Trip{Mode: trip.Vehicle, Start: eight, Links: []int32{0}, Reach: []float32{0}})
	builder.AddCount(stream.Count{Time: eight, Interval: time.Hour, Site: "bridge", Vehicles: 5})

	nine := eight.Add(time.Hour)
	for _, w := range builder.Advance(nine, nine, nil) {
		fmt.Println(w.Start.Format("15:04"), "final:", w.Final, "routes:", len(w.Routes), "count:", w.Counts[0].Raw)
	}
	// Output: 08:00 final: true routes: 1 count: 5
}
