package tensor_test

import (
	"context"
	"fmt"
	"log"

	"lodm/solver"
	"lodm/solver/tensor"
)

func Example() {
	// One road, from node 0 to node 1, with a scanner at each end. 20 of its 100 vehicles were sampled.
	p := &solver.Problem{
		Graph: &solver.Graph{
			Nodes: 4, Scanners: []int32{2, 3},
			Links: []solver.Link{{From: 2, To: 0}, {From: 0, To: 1, LengthM: 800}, {From: 1, To: 3}},
		},
		Weights:      solver.DefaultWeights(),
		Counts:       []solver.Count{{Link: 1, Vehicles: 100}},
		Trajectories: []solver.Trajectory{{Origin: 0, Destination: 1, Vehicles: 20, Links: []int32{0, 1, 2}}},
	}
	s, err := tensor.New(tensor.Settings{}).Solve(context.Background(), p)
	if err != nil {
		log.Fatal(err)
	}
	trips, _ := p.Graph.TripEnds(s.Cells)
	fmt.Printf("%s over %s: %.0f trips\n", s.Status, s.GapOver, trips)
	// Output: converged over all cells: 100 trips
}
