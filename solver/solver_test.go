package solver_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"slices"
	"strings"
	"testing"

	"lodm/solver"
)

// fork is a road from node 0 to node 1. Scanners 0 and 1 stand at its start, and scanner 2 at its end.
func fork() *solver.Problem {
	return &solver.Problem{
		Graph: &solver.Graph{
			Nodes: 5, Scanners: []int32{2, 3, 4},
			Links:   []solver.Link{{From: 0, To: 1, LengthM: 800}, {From: 2, To: 0}, {From: 3, To: 0}, {From: 1, To: 4}},
			Similar: []solver.Similarity{{A: 0, B: 1, Weight: 0.5}, {A: 1, B: 0, Weight: 0.25}},
		},
		Weights: solver.DefaultWeights(),
		Counts:  []solver.Count{{Link: 0, Vehicles: 100}},
		Trajectories: []solver.Trajectory{
			{Origin: 1, Destination: 2, Vehicles: 10, Links: []int32{2, 0, 3}},
			{Origin: 0, Destination: 2, Vehicles: 6, Links: []int32{1, 0, 3}},
			{Origin: 1, Destination: 2, Vehicles: 4, Links: []int32{2, 0, 3}},
		},
	}
}

func ExampleUniform() {
	p := fork()
	s, err := solver.Uniform().Solve(context.Background(), p)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(s.Eta, p.Graph.LinkFlows(s.Cells))
	// Output: 0.2 [100 30 70 100]
}

func TestSampleIsOrderedAndMerged(t *testing.T) {
	var want []solver.Cell
	for _, c := range [][3]int32{{0, 0, 6}, {0, 1, 6}, {0, 3, 6}, {1, 0, 14}, {1, 2, 14}, {1, 3, 14}} {
		want = append(want, solver.Cell{Origin: c[0], Destination: 2, Link: c[1], Flow: float64(c[2])})
	}
	if got := fork().Sample(); !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}

func TestEvaluateByHand(t *testing.T) {
	p := fork()
	cells := p.Sample()
	cells[0].Flow = 8
	terms, _ := solver.Evaluate(p, cells, 1, false)
	want := solver.Terms{TC: 78 * 78, P: 2 + 6*math.Log(6.0/8), K: 8, TV: 0.75 * (6 + 6 + 14 + 8)}
	if math.Abs(terms.P-want.P) > 1e-12 || terms.TC != want.TC || terms.K != want.K || terms.TV != want.TV {
		t.Errorf("got %+v, want %+v", terms, want)
	}
	if _, unattributed := solver.Evaluate(p, cells, 1, true); math.Abs(unattributed[0]-(78-1/35.56)) > 1e-12 {
		t.Errorf("unattributed %v", unattributed)
	}
}

func TestValidateNamesThePlace(t *testing.T) {
	for want, spoil := range map[string]func(*solver.Problem){
		"no graph":                                 func(p *solver.Problem) { p.Graph = nil },
		"eta is -1":                                func(p *solver.Problem) { p.Eta = -1 },
		"nodes is 2000000000":                      func(p *solver.Problem) { p.Graph.Nodes = 2e9 },
		"weights.k is NaN":                         func(p *solver.Problem) { p.Weights.K = math.NaN() },
		"scanners[1]: node 2 is already":           func(p *solver.Problem) { p.Graph.Scanners[1] = 2 },
		"links[0]: there is no node 5":             func(p *solver.Problem) { p.Graph.Links[0].To = 5 },
		"similar[1]: there is no scanner -1":       func(p *solver.Problem) { p.Graph.Similar[1].B = -1 },
		"counts[0]: the count of link 0 is NaN":    func(p *solver.Problem) { p.Counts[0].Vehicles = math.NaN() },
		"counts[1]: link 0 is counted twice":       func(p *solver.Problem) { p.Counts = append(p.Counts, p.Counts[0]) },
		"trajectories[1]: link 3 starts at node 1": func(p *solver.Problem) { p.Trajectories[1].Links = []int32{1, 3} },
		"trajectories[2]: the path ends at node 1": func(p *solver.Problem) { p.Trajectories[2].Links = []int32{2, 0} },
		"trajectories[0]: the number of vehicles":  func(p *solver.Problem) { p.Trajectories[0].Vehicles = math.Inf(1) },
	} {
		p := fork()
		spoil(p)
		if err := p.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
