package routes

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"lodm/solver"
)

func TestAnIncidenceServesAnyPartOfItsCounts(t *testing.T) {
	p := town.Window(0, 300)
	all := p.Counts
	p.Counts = all[1:]
	d, err := New(Settings{}, nil).Demand(p, nil)
	if err != nil {
		t.Fatal(err)
	}
	for name, counts := range map[string][]solver.Count{
		"all": all[1:], "some, out of order": {all[9], all[2], all[5]}, "none": nil, "one that is new": all[:3],
	} {
		got, want := make([]float64, len(counts)+1), make([]float64, len(counts)+1)
		d.all.meeting(counts).a.load(got, d.all.demand)
		newIncidence(d.routes, counts, len(p.Graph.Links)).load(want, d.all.demand)
		if !floats.EqualApprox(got, want, 1e-9) {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
}

func TestCalibratingOnASampleOfRoutesComesToTheSame(t *testing.T) {
	p := window(0)
	d, err := New(Settings{}, nil).Demand(p, nil)
	if err != nil {
		t.Fatal(err)
	}
	calibrated := func() []float64 {
		c := newCalibration(&d.demand, p.Counts, d.expand(p.Counts))
		c.run(t.Context(), roundsAsGuessed+1)
		return c.flow
	}
	want, unadjusted := calibrated(), slices.Clone(d.all.demand)
	floats.Scale(floats.Sum(want)/floats.Sum(unadjusted), unadjusted)
	few := sampleRoutes(d.routes, len(d.routes)/3)
	d.few = newCrossings(few, p, nil)
	got := calibrated()
	apart, adjusted := floats.Distance(got, want, 2), floats.Distance(unadjusted, want, 2)
	if len(few) > len(d.routes)/3+1 || apart > adjusted/3 || math.Abs(floats.Sum(got)/floats.Sum(want)-1) > 0.01 {
		t.Errorf("with %d of %d routes the flows are %.1f apart, of %.1f adjusted, and sum to %.0f for %.0f",
			len(few), len(d.routes), apart, adjusted, floats.Sum(got), floats.Sum(want))
	}
}

func TestBucketsGiveNodesInOrderOfCost(t *testing.T) {
	var q bucketQueue
	for range 2 {
		q.reset()
		costs := []float32{3, 0, 250.5, 0.5, 1}
		for node, cost := range costs {
			q.push(int32(node), cost)
		}
		var order []int32
		for node, found := q.pop(); found; node, found = q.pop() {
			order = append(order, node)
			if node == 4 {
				q.push(5, 1)
			}
		}
		if want := []int32{1, 3, 4, 5, 0, 2}; !slices.Equal(order, want) {
			t.Errorf("got %v, want %v", order, want)
		}
	}
}
