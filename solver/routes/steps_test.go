package routes

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"

	"lodm/solver"
)

func TestGradients(t *testing.T) {
	p := town.Window(0, 300)
	d, err := New(Settings{}, nil).Demand(p, nil)
	if err != nil {
		t.Fatal(err)
	}
	expansion := d.expand(p.Counts)
	c := newCalibration(&d.demand, p.Counts, expansion)
	c.run(t.Context(), roundsAsGuessed)
	f := newFit(&d.demand, c, p.Counts)
	f.solve(t.Context(), make([]float64, len(f.remaining)), &Settings{Gap: 1e-9, MaxIterations: 1})
	for name, test := range map[string]struct {
		f smoothFunction
		x []float64
	}{"calibration": {c.loss, c.x}, "dual": {f.negativeDual, append([]float64(nil), f.best...)}} {
		got, scratch := make([]float64, len(test.x)), make([]float64, len(test.x))
		test.f(test.x, got)
		want := fd.Gradient(nil, func(x []float64) float64 { return test.f(x, scratch) }, test.x, &fd.Settings{Formula: fd.Central})
		if distance := floats.Distance(got, want, 2) / floats.Norm(want, 2); distance > 1e-4 {
			t.Errorf("the %s gradient is off by %v", name, distance)
		}
	}
}

func TestIncidenceAgreesWithRouteByRouteSums(t *testing.T) {
	// The routes share prefixes, repeat links, cross no count at all, and fill more than one block.
	random, counts := rand.New(rand.NewPCG(1, 3)), []solver.Count{{Link: 0}, {Link: 1}, {Link: 2}}
	routes, prices := make([]route, 2*blockRoutes+5), []float64{2, 3, 5, 7}
	flows, wantSums, wantTotals := make([]float64, len(routes)), make([]float64, len(routes)), make([]float64, 4)
	for k := range routes {
		flows[k], wantSums[k] = float64(random.IntN(9)), prices[3]
		wantTotals[3] += flows[k]
		for range random.IntN(8) {
			l := random.Int32N(5)
			if routes[k].links = append(routes[k].links, l); l < 3 {
				wantSums[k] += prices[l]
				wantTotals[l] += flows[k]
			}
		}
	}
	a, sums, totals := newIncidence(routes, counts, 5), make([]float64, len(routes)), make([]float64, 4)
	a.each(func(_ int, b *block) { b.gather(sums, prices) })
	if !slices.Equal(sums, wantSums) {
		t.Error("the routes' sums are wrong")
	}
	if a.load(totals, flows); !slices.Equal(totals, wantTotals) {
		t.Errorf("the counts' totals are %v, want %v", totals, wantTotals)
	}
}

func TestMissedEndsAreMovedOutward(t *testing.T) {
	// Every vehicle drives past scanners 0, 1 and 2, which each hear 80% of them.
	g := &solver.Graph{Nodes: 6, Scanners: []int32{3, 4, 5}, Links: []solver.Link{
		{From: 0, To: 1, LengthM: 500}, {From: 1, To: 2, LengthM: 500},
		{From: 3, To: 0}, {From: 4, To: 1}, {From: 1, To: 4}, {From: 2, To: 5},
	}}
	p := &solver.Problem{Graph: g, Counts: []solver.Count{{Link: 0, Vehicles: 5000}, {Link: 1, Vehicles: 5000}}}
	p.Trajectories = []solver.Trajectory{
		{Origin: 0, Destination: 2, Vehicles: 640, Links: []int32{2, 0, 1, 5}},
		{Origin: 0, Destination: 1, Vehicles: 128, Links: []int32{2, 0, 4}},
		{Origin: 1, Destination: 2, Vehicles: 128, Links: []int32{3, 1, 5}},
	}
	wholeWay := func(detection []float64) float64 {
		flows := estimate(t, nil, p, detection).Flows(nil)
		return flows[1].Flow / (flows[0].Flow + flows[1].Flow + flows[2].Flow)
	}
	if plain, corrected := wholeWay(nil), wholeWay([]float64{0.8, 0.8, 0.8}); plain > 0.75 || corrected < 0.85 {
		t.Errorf("the share going the whole way is %.2f, and %.2f once corrected", plain, corrected)
	}

	// The same sample, from scanners that miss no one passing, and a fifth of those who begin or end at the outer two.
	m := New(Settings{}, nil)
	d, err := m.DemandWith(p, Hearing{EndOdds: func(scanner, _ int32, arriving bool) float64 {
		if scanner == 0 && !arriving || scanner == 2 && arriving {
			return 0.25
		}
		return 0
	}})
	if err != nil {
		t.Fatal(err)
	}
	if share := d.routes[1].demand / d.demanded; share < 0.85 {
		t.Errorf("with the ends' own odds, the share going the whole way is %.2f", share)
	}
}

func TestThinningKeepsTheTotal(t *testing.T) {
	random, thin := rand.New(rand.NewPCG(1, 2)), thinning{least: 0.5}
	var given, listed float64
	count := 0
	for range 1000 {
		rate := 0.2 * random.Float64()
		given += rate
		for _, r := range thin.divide([]route{{rate: 1}, {rate: 3}}, rate) {
			listed, count = listed+r.rate, count+1
		}
	}
	if math.Abs(given-listed) > thin.least || count > 220 {
		t.Errorf("%d routes carry %v of %v", count, listed, given)
	}
}

func TestCountInterval(t *testing.T) {
	for _, c := range []struct{ mean, variance, low, high float64 }{
		{0, 0, 0, 0}, {0.1, 0.1, 0, 0}, {1, 1, 0, 1}, {9, 9, 5, 12}, {10000, 10000, 9872, 10128},
	} {
		if low, high := countInterval(c.mean, c.variance); math.Round(low) != c.low || math.Round(high) != c.high {
			t.Errorf("%+v: got %v to %v", c, low, high)
		}
	}
}

func TestIntervalsHoldFourInFive(t *testing.T) {
	h := historyOf(4)
	var held, all float64
	for k := 4; k < 7; k++ {
		want := pairCounts(truth(k).Trajectories, town.Scanners)
		for _, f := range estimate(t, h, window(k), nil).Flows(nil) {
			if n := want[int(f.Origin)*town.Scanners+int(f.Destination)]; f.Low <= n && n <= f.High {
				held++
			}
			all++
		}
	}
	if coverage := held / all; coverage < 0.75 || coverage > 0.87 {
		t.Errorf("the coverage is %.3f", coverage)
	}
}
