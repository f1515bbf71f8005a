package background

import (
	"math"
	"math/rand/v2"
	"testing"

	"lodm/internal/test/problemtest"
	"lodm/solver"
)

// fork is a road 0→1→2 that divides into 2→3 and 2→4, with scanners at nodes 0 and 1. Links 0 to 3 are roads.
var fork = &solver.Graph{Nodes: 7, Scanners: []int32{5, 6}, Links: []solver.Link{
	{From: 0, To: 1, LengthM: 2000}, {From: 1, To: 2, LengthM: 100}, {From: 2, To: 3, LengthM: 100}, {From: 2, To: 4, LengthM: 100},
	{From: 5, To: 0}, {From: 0, To: 5}, {From: 6, To: 1}, {From: 1, To: 6},
}}

func TestTripsDriveOnPastTheirLastScanner(t *testing.T) {
	ends := NewRoads(fork).Shapes([]float64{100, 0, 0, 0, 100, 0, 0, 100})[TripEnds]
	if ends[0] != 0 || ends[1] < 90 || ends[1] > 100 || ends[2] != ends[3] || 2*ends[2] > ends[1] || ends[2] < 40 {
		t.Errorf("100 trips that end at node 1 go on as %.1f", ends[:4])
	}
}

func TestCountsAreCarriedAlongTheRoads(t *testing.T) {
	counts := []solver.Count{{Link: 0, Vehicles: 1000}, {Link: 2, Vehicles: 300}}
	volumes := NewRoads(fork).Load(make([]float64, len(fork.Links))).Volumes(counts, nil)
	for l, want := range []float64{1000, 1000, 300, 700} {
		if v := volumes[l]; math.Abs(v.Mean/want-1) > 0.07 || v.Low > want || v.High < want {
			t.Errorf("link %d: %+v, want %v", l, v, want)
		}
	}
}

func TestVolumesOfUncountedLinks(t *testing.T) {
	// Only a third of the traffic is known as trips, and the counts must supply the rest.
	city := problemtest.City{Seed: 3, Side: 20, Scanners: 80, Penetration: 1}
	all, known := city.Window(0, 9000), city.Window(0, 3000)
	truth, flows := all.Graph.LinkFlows(all.Sample()), all.Graph.LinkFlows(known.Sample())
	roads := NewRoads(all.Graph)
	var counts []solver.Count
	for _, c := range all.Counts {
		counts = append(counts, solver.Count{Link: c.Link, Vehicles: truth[c.Link]})
	}
	volumes := roads.Load(flows).Volumes(counts, nil)
	var squares, norm, held, busy float64
	for _, l := range roads.road {
		v := volumes[l]
		squares, norm = squares+(v.Mean-truth[l])*(v.Mean-truth[l]), norm+truth[l]*truth[l]
		if busy++; v.Low <= truth[l]+0.5 && truth[l]-0.5 <= v.High {
			held++
		}
	}
	if miss := math.Sqrt(squares / norm); miss > 0.2 || held/busy < 0.75 {
		t.Errorf("the error is %.3f and the coverage %.3f", miss, held/busy)
	}
}

func TestFitNoiseRecoversItsParts(t *testing.T) {
	want, random := Noise{Poisson: 3, Gain: 0.01, Spread: 0.1}, rand.New(rand.NewPCG(1, 1))
	var counts, trips, background []float64
	for range 20000 {
		f, u := math.Exp(8*random.Float64()), math.Exp(6*random.Float64())
		trips, background = append(trips, f), append(background, u)
		counts = append(counts, f+u+math.Sqrt(want.Variance(f, u))*random.NormFloat64())
	}
	got := FitNoise(counts, trips, background)
	for _, ratio := range []float64{got.Poisson / want.Poisson, got.Gain / want.Gain, got.Spread / want.Spread} {
		if math.Abs(ratio-1) > 0.15 {
			t.Fatalf("got %+v, want %+v", got, want)
		}
	}
}

func TestTripsThatEndInRangeDriveNoFurther(t *testing.T) {
	q := Equipped{Flows: []float64{100, 0, 0, 0, 100, 0, 0, 100}}
	all := NewRoads(fork).shapesGiven(q, nil, 1, 1)[TripEnds][1]
	q.EndsInRange = 0.4
	if got := NewRoads(fork).shapesGiven(q, nil, 1, 1)[TripEnds][1]; math.Abs(got/all-0.6) > 1e-6 {
		t.Errorf("%.1f of %.1f trips drive on", got, all)
	}
}

// A street's flow is far below its count. Cutting its middle into short links must not make that flow more believed.
func TestARowOfShortLinksWeighsAsOne(t *testing.T) {
	middle := func(pieces int32) float64 {
		g := &solver.Graph{Nodes: int(pieces) + 45, Links: []solver.Link{{From: 0, To: 1, LengthM: 500}}}
		flows := []float64{1000}
		for k := range pieces {
			g.Links = append(g.Links, solver.Link{From: 1 + k, To: 2 + k, LengthM: 500 / float64(pieces)})
			flows = append(flows, 300)
		}
		counts := []solver.Count{{Link: 0, Vehicles: 1000}}
		// Other streets show that flows are to be believed.
		for k := range int32(20) {
			counts = append(counts, solver.Count{Link: int32(len(g.Links)), Vehicles: float64(950 + 5*k)})
			g.Links = append(g.Links, solver.Link{From: pieces + 2 + 2*k, To: pieces + 3 + 2*k, LengthM: 500})
			flows = append(flows, 1000)
		}
		return NewRoads(g).Load(flows).Volumes(counts, nil)[1+pieces/2].Mean
	}
	if whole, cut := middle(1), middle(10); math.Abs(cut/whole-1) > 0.25 {
		t.Errorf("the volume is %.0f on one link, and %.0f on ten", whole, cut)
	}
}
