package background

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"lodm/solver"
)

// corridors are separate one-way streets of three links, with a scanner at each end of the middle one. On each,
// 100 equipped trips run between the two, and lone more pass only the first. One vehicle in five is equipped.
func corridors(n int32, lone float64) (g *solver.Graph, flows []float64, counts []solver.Count) {
	g = &solver.Graph{Nodes: int(6 * n)}
	for k := range n {
		node, link := 6*k, int32(len(g.Links))
		g.Scanners = append(g.Scanners, node+4, node+5)
		g.Links = append(g.Links, solver.Link{From: node, To: node + 1, LengthM: 10},
			solver.Link{From: node + 1, To: node + 2, LengthM: 2000}, solver.Link{From: node + 2, To: node + 3, LengthM: 10},
			solver.Link{From: node + 4, To: node + 1}, solver.Link{From: node + 1, To: node + 4},
			solver.Link{From: node + 5, To: node + 2}, solver.Link{From: node + 2, To: node + 5})
		flows = append(flows, 0, 100, 0, 100, 0, 0, 100)
		counts = append(counts, solver.Count{Link: link, Vehicles: 5 * (100 + lone)}, solver.Count{Link: link + 1, Vehicles: 500})
	}
	return g, flows, counts
}

func TestExpansionAllowsForTrafficOutsideTrips(t *testing.T) {
	for _, lone := range []float64{0, 50} {
		g, flows, counts := corridors(10, lone)
		if e := NewRoads(g).Expander(Equipped{Flows: flows, Lone: lone / 100})(counts); math.Abs(e.Factor/5-1) > 0.02 || e.Most < 5 {
			t.Errorf("with %v lone vehicles the factor is %v, and at most %v", lone, e.Factor, e.Most)
		}
	}
}

func TestAWildLoopWeighsLess(t *testing.T) {
	g, flows, counts := corridors(10, 0)
	counts[1].Vehicles *= 3
	roads := NewRoads(g)
	plain := roads.compareNear(0, Equipped{Flows: flows}, roads.Shapes(flows), counts).Factor
	if e := roads.Expander(Equipped{Flows: flows})(counts); e.Factor < 5 || e.Factor-5 > 0.9*(plain-5) {
		t.Errorf("the factor is %v for 5, and a plain ratio gives %v", e.Factor, plain)
	}
}

func TestFewerCountsGiveAWiderSpread(t *testing.T) {
	g, flows, counts := corridors(100, 0)
	roads, equipped := NewRoads(g), Equipped{Flows: flows}
	many, few := roads.Expander(equipped)(counts), roads.Expander(equipped)(counts[:10])
	if few.Spread < 1.5*many.Spread {
		t.Errorf("the spread is %v with few counts and %v with many", few.Spread, many.Spread)
	}
}

func TestAThinSampleDoesNotLowerTheFactor(t *testing.T) {
	const roads, meanSampled, factor = 4000, 1, 25
	draw := distuv.Poisson{Lambda: meanSampled, Src: rand.NewPCG(1, 2)}
	g := &solver.Graph{Nodes: roads + 1}
	equipped := Equipped{Grain: 1}
	var counts []solver.Count
	for l := range int32(roads) {
		g.Links = append(g.Links, solver.Link{From: l, To: l + 1, LengthM: 100})
		equipped.Flows = append(equipped.Flows, draw.Rand())
		counts = append(counts, solver.Count{Link: l, Vehicles: factor * meanSampled})
	}
	// Leaving out only the roads with no sampled trip would give 16.
	if e := NewRoads(g).Expander(equipped)(counts); math.Abs(e.Factor/factor-1) > 0.06 {
		t.Errorf("the factor is %v, not %v", e.Factor, factor)
	}
}

func TestVolumeIsNotBelowFlow(t *testing.T) {
	// The loops beyond the fork count next to nothing, which conservation would carry back.
	flows, counts := []float64{400, 0, 0, 0, 400, 0, 0, 400}, []solver.Count{{Link: 1, Vehicles: 10}, {Link: 2, Vehicles: 5}}
	if v := NewRoads(fork).Load(flows).Volumes(counts, nil)[0]; v.Mean < 400 || v.High < 400 {
		t.Errorf("a link with a flow of 400 has %+v", v)
	}
}
