package primaldual

import (
	"maps"
	"math"
	"reflect"
	"testing"

	"lodm/internal/solve/primaldual/kernel"
	"lodm/internal/test/problemtest"
	"lodm/solver"
)

func solved(t *testing.T, p *solver.Problem, o Options) *Result {
	t.Helper()
	r, err := Solve(t.Context(), p, nil, o)
	if err != nil || r.Status != solver.Converged {
		t.Fatalf("%+v, %v", r, err)
	}
	return r
}

func town(seed uint64) *solver.Problem {
	return problemtest.City{Seed: seed, Side: 8, Scanners: 16, Penetration: 0.2}.Window(0, 3000)
}

func TestGrowthComesNearTheOptimumOverAllCells(t *testing.T) {
	for seed := range uint64(4) {
		grown := solved(t, town(seed), Options{layout: workingSet})
		all := solved(t, town(seed), Options{layout: everyCell, Gap: 1e-5})
		excess := grown.Objective/all.Objective - 1
		if excess > 1e-3 || excess < -all.Gap || 5*grown.WorkingSet > all.WorkingSet {
			t.Errorf("seed %d: %v over %d cells, %v over all %d",
				seed, grown.Objective, grown.WorkingSet, all.Objective, all.WorkingSet)
		}
	}
}

func TestScalarPathAgrees(t *testing.T) {
	tuned := solved(t, town(1), Options{layout: workingSet})
	scalar := solved(t, town(1), Options{layout: workingSet, Scalar: true})
	if math.Abs(tuned.Objective/scalar.Objective-1) > 1e-5 {
		t.Errorf("tuned %v, scalar %v", tuned.Objective, scalar.Objective)
	}
}

// begun returns a cold run on a working set, with the given loops.
func begun(p *solver.Problem, kernels kernel.Set[float32]) *run {
	eta, _ := p.WorkingEta()
	r := newRun(p, eta, Options{layout: workingSet})
	r.start(seeded(r, kernels, &WarmStart{}))
	return r
}

func TestVectorLoopsDoNotChangeTheAnswer(t *testing.T) {
	fastest, portable := begun(town(2), kernel.Fastest()), begun(town(2), kernel.Portable[float32]())
	fastest.converge(t.Context())
	portable.converge(t.Context())
	got, want := fastest.result(), portable.result()
	if !reflect.DeepEqual(got.Solution, want.Solution) || !reflect.DeepEqual(got.Warm, want.Warm) {
		t.Errorf("objective %v with vector loops, %v without", got.Objective, want.Objective)
	}
}

// Edges are found round by round, and none may be missed or found twice.
func TestGrownTilesHaveEachEdgeOnce(t *testing.T) {
	p := town(3)
	p.Weights = solver.SecondWeights()
	r := begun(p, kernel.Fastest())
	r.converge(t.Context())
	if rounds := maxRounds - r.roundsLeft; rounds < 2 {
		t.Fatalf("only %d rounds of growth", rounds)
	}
	type pairLink struct {
		od
		link int32
	}
	for _, tile := range r.engine.(*state[float32]).tiles {
		position, edges := map[pairLink]int32{}, map[[2]int32]int{}
		for _, span := range tile.spans {
			for k := span.first; k < span.end; k++ {
				if tile.link[k] != r.noLink {
					position[pairLink{tile.pairs[span.pair].od, tile.link[k]}] = k
				}
			}
		}
		for c, a := range position {
			for neighbour := range r.neighbours(c.od) {
				if b, present := position[pairLink{neighbour, c.link}]; present && c.key() < neighbour.key() {
					edges[[2]int32{a, b}] = 1
				}
			}
		}
		found := map[[2]int32]int{}
		for _, run := range tile.runs {
			for k := range run.Length {
				found[[2]int32{run.A + k, run.B + k}]++
			}
		}
		if len(position) != tile.cells || len(edges) == 0 || !maps.Equal(found, edges) {
			t.Errorf("%d cells and %d edges; want %d and %d", tile.cells, len(found), len(position), len(edges))
		}
	}
}

// By Moreau's identity, the dual step is right if the flow it implies minimises the primal prox.
func TestNextPriceIsTheProxOfACount(t *testing.T) {
	const eta, count, step, old = 0.2, 100, 0.01, 0.15
	w := solver.DefaultWeights()
	for _, background := range []bool{true, false} {
		s := &state[float64]{
			instance: &instance{
				Problem: &solver.Problem{Weights: w}, basePrice: eta, background: background,
				counts: []solver.Count{{Vehicles: count}},
			},
			market: &market{price: []float64{old}},
		}
		for _, lead := range []float64{0, 80, 99, 100, 130} {
			centre := lead + old/step
			cost := func(flow float64) float64 {
				residual, unattributed := solver.SplitResidual(count-flow, w, eta, background)
				return w.TC*residual*residual + eta*(flow+unattributed) + step*(flow-centre)*(flow-centre)/2
			}
			if flow := centre - s.nextPrice(0, lead, step)/step; min(cost(flow-1e-4), cost(flow+1e-4)) < cost(flow) {
				t.Errorf("background %v, lead %v: %v is not the minimum", background, lead, flow)
			}
		}
	}
}

func TestPoissonGapIsATightBound(t *testing.T) {
	const b, weight = 3, 0.8
	for _, slope := range []float64{0.01, 0.2, 0.8, 5} {
		f := func(x float64) float64 { return slope*x - weight*b*math.Log(x) }
		best := max(b, weight*b/slope)
		for _, x := range []float64{b, best, 1.01 * best, 9 * best} {
			got, want := poissonGap(x, b, slope, weight), f(x)-f(best)
			if got < want-1e-12 || x >= best && x < 2*best && got > 1.01*want+1e-12 {
				t.Errorf("slope %v, flow %v: bound %v for %v", slope, x, got, want)
			}
		}
	}
}
