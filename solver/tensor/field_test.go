package tensor_test

import (
	"testing"

	"lodm/solver"
)

const (
	a, b, c = 0, 1, 2
	// The links of corridor.
	roadAB, roadBC, fromA, fromB, toC = 0, 1, 2, 3, 4
)

// corridor is a one-way road through three junctions, each with a scanner.
func corridor(counts []solver.Count, trips ...solver.Trajectory) *solver.Problem {
	return &solver.Problem{
		Graph: &solver.Graph{
			Nodes: 6, Scanners: []int32{3, 4, 5},
			Links: []solver.Link{{From: 0, To: 1}, {From: 1, To: 2}, {From: 3, To: 0}, {From: 4, To: 1}, {From: 2, To: 5}},
		},
		Weights: solver.DefaultWeights(), Counts: counts, Trajectories: trips,
	}
}

func aToC(vehicles float64) solver.Trajectory {
	return solver.Trajectory{Origin: a, Destination: c, Vehicles: vehicles, Links: []int32{fromA, roadAB, roadBC, toC}}
}

func bToC(vehicles float64) solver.Trajectory {
	return solver.Trajectory{Origin: b, Destination: c, Vehicles: vehicles, Links: []int32{fromB, roadBC, toC}}
}

var contradictory = []solver.Count{{Link: roadAB, Vehicles: 100}, {Link: roadBC, Vehicles: 140}}

func TestCountsThatContradictAreEachAccountedFor(t *testing.T) {
	p := corridor(contradictory, aToC(20))
	s := converge(t, cold(), p)
	flows := p.Graph.LinkFlows(s.Cells)
	for _, count := range p.Counts {
		if explained := flows[count.Link] + s.Unattributed[count.Link]; !near(explained, count.Vehicles, 1e-3) {
			t.Errorf("link %d: %v of %v explained", count.Link, explained, count.Vehicles)
		}
	}
	if s.Unattributed[roadAB] != 0 || s.Unattributed[roadBC] < 10 {
		t.Errorf("unattributed %v; much of the extra 40 belongs to no sampled trip", s.Unattributed)
	}
}

func TestCountsWithoutTripsAreAllUnattributed(t *testing.T) {
	s := converge(t, cold(), corridor(contradictory))
	if len(s.Cells) != 0 || s.Unattributed[roadAB] != 100 || s.Unattributed[roadBC] != 140 || s.EtaAssumed {
		t.Errorf("got %+v", s)
	}
}

func TestTripsWithoutCountsAreTheBareSampleOrUseTheGivenEta(t *testing.T) {
	for eta, want := range map[float64]float64{0: 20, 0.25: 80} {
		p := corridor(nil, aToC(20))
		p.Eta = eta
		s := converge(t, cold(), p)
		if trips, _ := p.Graph.TripEnds(s.Cells); !near(trips, want, 1e-4) || s.EtaAssumed != (eta == 0) {
			t.Errorf("eta %v: %v trips, assumed %v", eta, trips, s.EtaAssumed)
		}
	}
}

func TestEmptyProblem(t *testing.T) {
	for _, p := range []*solver.Problem{corridor(nil), {Graph: &solver.Graph{}}} {
		if s := converge(t, cold(), p); len(s.Cells) != 0 || s.Objective != 0 {
			t.Errorf("got %+v", s)
		}
	}
}

func TestSharedLinkHoldsBothFlows(t *testing.T) {
	p := corridor([]solver.Count{{Link: roadBC, Vehicles: 100}}, aToC(6), bToC(14))
	for _, m := range []solver.Model{cold(), solver.Uniform()} {
		s := converge(t, m, p)
		flows := p.Graph.LinkFlows(s.Cells)
		if !near(flows[roadAB], 30, 1e-4) || !near(flows[fromB], 70, 1e-4) || !near(flows[roadBC], 100, 1e-4) {
			t.Errorf("%T: link flows %v", m, flows)
		}
	}
}
