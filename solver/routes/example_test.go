package routes_test

import (
	"context"
	"fmt"
	"log"

	"lodm/solver"
	"lodm/solver/routes"
)

func Example() {
	// One road, with a scanner at each end and a loop that counts 100 vehicles, of which 20 were sampled.
	p := &solver.Problem{
		Graph: &solver.Graph{
			Nodes: 4, Scanners: []int32{2, 3},
			Links: []solver.Link{{From: 2, To: 0}, {From: 0, To: 1, LengthM: 800}, {From: 1, To: 3}},
		},
		Counts:       []solver.Count{{Link: 1, Vehicles: 100}},
		Trajectories: []solver.Trajectory{{Origin: 0, Destination: 1, Vehicles: 20, Links: []int32{0, 1, 2}}},
	}
	history := routes.NewHistory(routes.DefaultRetention)
	solution, err := routes.New(routes.Settings{}, history).Solve(context.Background(), p)
	if err != nil {
		log.Fatal(err)
	}
	history.Add(p)

	trips, _ := p.Graph.TripEnds(solution.Cells)
	fmt.Printf("%s: %.0f trips, penetration %.1f\n", solution.Status, trips, solution.Eta)
	// Output: converged: 100 trips, penetration 0.2
}
