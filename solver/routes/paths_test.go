package routes

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"

	"lodm/solver"
)

// The roads of twoWays.
const (
	northIn, northOut, southIn, southOut = 2, 3, 4, 5
)

// twoWays has two scanners, and between them a road to the north and one as long to the south. All 200 sampled
// vehicles were guessed to have gone north, and they are a fifth of the traffic.
func twoWays(north, south float64) *solver.Problem {
	g := &solver.Graph{Nodes: 6, Scanners: []int32{4, 5}, Links: []solver.Link{
		{From: 4, To: 0}, {From: 3, To: 5},
		{From: 0, To: 1, LengthM: 500}, {From: 1, To: 3, LengthM: 500},
		{From: 0, To: 2, LengthM: 500}, {From: 2, To: 3, LengthM: 500},
		{From: 0, To: 4}, {From: 5, To: 3},
	}}
	return &solver.Problem{
		Graph: g, Weights: solver.DefaultWeights(), Eta: 0.2,
		Trajectories: []solver.Trajectory{{Origin: 0, Destination: 1, Vehicles: 200, Links: []int32{0, northIn, northOut, 1}}},
		Counts:       []solver.Count{{Link: northIn, Vehicles: north}, {Link: southIn, Vehicles: south}},
	}
}

func TestCountsCorrectAGuessedPath(t *testing.T) {
	guessed, banned := Hearing{GuessedPaths: true}, Settings{BannedTurns: [][2]int32{{southIn, southOut}}}
	for name, c := range map[string]struct {
		settings                Settings
		hearing                 Hearing
		north, south, low, high float64
	}{
		"half go south":   {hearing: guessed, north: 500, south: 500, low: 300, high: 550},
		"the guess holds": {hearing: guessed, north: 1000, south: 0, low: 0, high: 25},
		"paths are exact": {north: 500, south: 500},
		"south is banned": {settings: banned, hearing: guessed, north: 500, south: 500},
	} {
		p := twoWays(c.north, c.south)
		e := estimateWith(t, New(c.settings, nil), p, c.hearing)
		checkFeasible(t, p, &e.Solution)
		if got := e.LinkFlows[southOut]; !(got >= c.low && got <= c.high) {
			t.Errorf("%s: %.0f of %.0f trips go south", name, got, e.Trips)
		}
	}
}

func TestRoutesCarryTheDiversionThatLinksAreGiven(t *testing.T) {
	p := window(0)
	d, err := New(Settings{}, nil).DemandWith(p, Hearing{GuessedPaths: true})
	if err != nil {
		t.Fatal(err)
	}
	quick, err := New(Settings{}, nil).FitLinks(t.Context(), d, p.Counts, 0)
	if err != nil {
		t.Fatal(err)
	}
	whole := estimateWith(t, New(Settings{}, nil), p, Hearing{GuessedPaths: true})
	asSampled := estimateWith(t, New(Settings{}, nil), p, Hearing{})
	apart, diverted := floats.Distance(quick.LinkFlows, whole.LinkFlows, 2), floats.Distance(asSampled.LinkFlows, whole.LinkFlows, 2)
	if apart > diverted/3 || math.Abs(quick.Trips-whole.Trips) > 1e-6 {
		t.Errorf("the links' flows are %.1f apart, of %.1f diverted, with %v and %v trips", apart, diverted, quick.Trips, whole.Trips)
	}
}

func TestWaysAreFoundOnTheGraphAsItIsNow(t *testing.T) {
	m, p := New(Settings{}, nil), twoWays(500, 500)
	estimateWith(t, m, p, Hearing{GuessedPaths: true})
	p.Graph.Links[southOut].LengthM = 50_000
	if e := estimateWith(t, m, p, Hearing{GuessedPaths: true}); e.LinkFlows[southOut] > 0 {
		t.Errorf("%.0f trips take a road that has become a hundred times as long", e.LinkFlows[southOut])
	}
}

// Each of many pairs has one sampled vehicle, and every one of them turns back once on the way. The borrowed
// paths alone would leave a fifth of the trips doing so.
func TestTripsThatTurnBackAreNotSmoothedAway(t *testing.T) {
	const side, there, back, onward = 12, 0, 1, 2
	g := &solver.Graph{Nodes: 3 + 2*side, Links: []solver.Link{
		{From: 0, To: 1, LengthM: 300}, {From: 1, To: 0, LengthM: 300}, {From: 0, To: 2, LengthM: 300},
	}}
	for s := range int32(2 * side) {
		g.Scanners = append(g.Scanners, 3+s)
		virtual := solver.Link{From: 3 + s, To: 0}
		if s >= side {
			virtual = solver.Link{From: 2, To: 3 + s}
		}
		g.Links = append(g.Links, virtual)
	}
	p := &solver.Problem{Graph: g, Weights: solver.DefaultWeights(), Eta: 0.2}
	for origin := range int32(side) {
		for destination := int32(side); destination < 2*side; destination++ {
			links := []int32{3 + origin, there, back, onward, 3 + destination}
			p.Trajectories = append(p.Trajectories, solver.Trajectory{Origin: origin, Destination: destination, Vehicles: 1, Links: links})
		}
	}
	e := estimateWith(t, New(Settings{}, nil), p, Hearing{})
	if share := e.LinkFlows[back] / e.Trips; share < 0.6 {
		t.Errorf("only %.2f of the trips turn back", share)
	}
}

func TestGradientsOfPathChoice(t *testing.T) {
	p := town.Window(0, 300)
	d, err := New(Settings{}, nil).DemandWith(p, Hearing{GuessedPaths: true})
	if err != nil {
		t.Fatal(err)
	}
	ones := func(n int) []float64 { return slices.Repeat([]float64{1}, n) }
	turns := newTurning(d.routes, d.spans, d.roads)
	turns.aim(d.routes, pooled{trips: d.pairs.mean, exposure: d.pairs.exposure})
	diverted := newDiversion(d.all.legs(), d.all.legs().load(slices.Repeat([]float64{leastOpenVehicles}, len(d.routes))), countsByLink(p.Counts, len(p.Graph.Links)))
	diverted.explain(ones(len(p.Counts)), ones(len(p.Counts)))
	for name, c := range map[string]struct {
		f    smoothFunction
		size int
	}{"turns": {turns.negativeDual, len(turns.target)}, "diversion": {diverted.negativeDual, len(p.Counts)}} {
		x, got, scratch := make([]float64, c.size), make([]float64, c.size), make([]float64, c.size)
		for k := range x {
			x[k] = math.Sin(float64(k)) / 50
		}
		c.f(x, got)
		want := fd.Gradient(nil, func(x []float64) float64 { return c.f(x, scratch) }, x, &fd.Settings{Formula: fd.Central})
		if distance := floats.Distance(got, want, 2) / floats.Norm(want, 2); !(distance < 1e-4) {
			t.Errorf("the gradient of the %s is off by %v", name, distance)
		}
	}
}

func TestManyCountsThatBearTheGuessesOutLeaveThemAlone(t *testing.T) {
	// The town's trajectories are its vehicles' true paths.
	p := town.Window(0, 30_000)
	asGuesses := estimateWith(t, New(Settings{}, nil), p, Hearing{GuessedPaths: true})
	asExact := estimateWith(t, New(Settings{}, nil), p, Hearing{})
	if !slices.Equal(asGuesses.LinkFlows, asExact.LinkFlows) {
		t.Errorf("the links' flows are %.1f apart", floats.Distance(asGuesses.LinkFlows, asExact.LinkFlows, 2))
	}
}

func TestTurnsThatAPairSharesAreCountedOnce(t *testing.T) {
	d, err := New(Settings{}, nil).Demand(town.Window(0, 300), nil)
	if err != nil {
		t.Fatal(err)
	}
	turns := newTurning(d.routes, d.spans, d.roads)
	got, want := make([]float64, d.roads.turnCount), make([]float64, d.roads.turnCount)
	turns.load(got, turns.prior)
	for _, s := range turns.spans {
		for _, r := range d.routes[s.first:s.end] {
			addAlong(want, d.roads.appendTurns(nil, r.roads()), r.rate)
		}
	}
	if !floats.EqualApprox(got, want, 1e-9) || floats.Sum(turns.shared) == 0 {
		t.Errorf("the turns carry %v, %v of it shared; want %v", floats.Sum(got), floats.Sum(turns.shared), floats.Sum(want))
	}
}

func TestBinOfIsTheLogarithm(t *testing.T) {
	for x := 1.0; x < 1e9; x *= 1.0137 {
		if got, want := binOf(x), int(binsPerOctave*math.Log2(x)); got != want {
			t.Fatalf("%v is in bin %d; want %d", x, got, want)
		}
	}
}

func TestMinimiseLeavesTheFunctionAtItsBestPoint(t *testing.T) {
	var calls []float64
	steep := func(x, gradient []float64) float64 {
		calls, gradient[0] = append(calls, x[0]), 2*x[0]
		return x[0] * x[0]
	}
	// The first step overshoots, and is the last.
	x := []float64{0.1}
	minimise(steep, x, []float64{1}, 5, func() bool { return len(calls) >= 2 })
	if !slices.Equal(calls, []float64{0.1, -0.9, 0.1}) || x[0] != 0.1 {
		t.Errorf("it tried %v and ended at %v", calls, x)
	}
}
