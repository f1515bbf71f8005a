package routes

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"lodm/solver"
)

// awkwardCity is a random tangle of one-way roads, with traps, islands, banned turns and scanners that share a
// junction or can only be left or entered.
type awkwardCity struct {
	*rand.Rand
	graph    solver.Graph
	settings Settings
	out      [][]int32
}

func newAwkwardCity(seed uint64) *awkwardCity {
	c := &awkwardCity{Rand: rand.New(rand.NewPCG(seed, 11))}
	junctions, scanners := 3+c.Int32N(12), 2+c.Int32N(7)
	c.graph.Nodes = int(junctions + scanners)
	c.out = make([][]int32, c.graph.Nodes)
	join := func(from, to int32, lengthM float64) {
		c.out[from] = append(c.out[from], int32(len(c.graph.Links)))
		c.graph.Links = append(c.graph.Links, solver.Link{From: from, To: to, LengthM: lengthM})
	}
	for range junctions * (1 + c.Int32N(3)) {
		join(c.Int32N(junctions), c.Int32N(junctions), float64(c.IntN(4)*200))
	}
	for node := junctions; node < junctions+scanners; node++ {
		c.graph.Scanners = append(c.graph.Scanners, node)
		for range c.IntN(3) {
			join(node, c.Int32N(junctions), 0)
		}
		for range c.IntN(3) {
			join(c.Int32N(junctions), node, 0)
		}
	}
	for l, link := range c.graph.Links {
		for _, next := range c.out[link.To] {
			if c.IntN(4) == 0 {
				c.settings.BannedTurns = append(c.settings.BannedTurns, [2]int32{int32(l), next})
			}
		}
	}
	return c
}

// window samples random walks, which ignore the bans, and counts a third of the links.
func (c *awkwardCity) window(walks int) *solver.Problem {
	p, flows := &solver.Problem{Graph: &c.graph, Weights: solver.DefaultWeights()}, make([]float64, len(c.graph.Links))
	for range walks {
		t := solver.Trajectory{Origin: c.Int32N(int32(len(c.graph.Scanners))), Destination: -1, Vehicles: 1}
		for at := c.graph.Scanners[t.Origin]; len(c.out[at]) > 0 && len(t.Links) < 12 && t.Destination < 0; {
			l := c.out[at][c.IntN(len(c.out[at]))]
			t.Links, at = append(t.Links, l), c.graph.Links[l].To
			t.Destination = int32(slices.Index(c.graph.Scanners, at))
			flows[l] += 5
		}
		if t.Destination >= 0 {
			p.Trajectories = append(p.Trajectories, t)
		}
	}
	for l, flow := range flows {
		if c.IntN(3) == 0 {
			p.Counts = append(p.Counts, solver.Count{Link: int32(l), Vehicles: flow})
		}
	}
	return p
}

func TestAwkwardNetworksGiveFiniteFlows(t *testing.T) {
	for seed := range uint64(1000) {
		c, h := newAwkwardCity(seed), NewHistory(0)
		sizes := []int{0, 2, 10, 60, 300}
		h.Add(c.window(sizes[c.IntN(len(sizes))]))
		p, detection := c.window(sizes[c.IntN(len(sizes))]), make([]float64, len(c.graph.Scanners))
		for s := range detection {
			detection[s] = []float64{0, 0.01, 0.8, 1}[c.IntN(4)]
		}
		m := New(c.settings, h)
		d, err := m.DemandWith(p, Hearing{Detection: detection, GuessedPaths: seed%2 == 0, EndsInRange: float64(seed%3) / 2})
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		e, err := m.Fit(t.Context(), d, p.Counts, 0)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		for _, r := range d.routes {
			if !(r.demand >= 0) || math.IsInf(r.demand, 1) {
				t.Fatalf("seed %d: the demand of %v is %v", seed, r.links, r.demand)
			}
		}
		checkFeasible(t, p, &e.Solution)
		for _, f := range e.Flows(nil) {
			if !(f.Low >= 0 && f.Low <= f.Flow && f.Flow <= f.High && f.High < math.Inf(1)) {
				t.Fatalf("seed %d: %+v", seed, f)
			}
		}
	}
}
