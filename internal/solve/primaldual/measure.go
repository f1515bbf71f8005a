package primaldual

import (
	"math"

	"lodm/internal/solve/primaldual/kernel"
	"lodm/solver"
)

// measure is part of the objective and of the gap.
type measure struct {
	terms solver.Terms
	gap   float64
}

// measureTile sets t.measured, and leaves in perLink the surcharge that covers each counted link's deficits.
// The measure holds if it returns 1. Otherwise it holds only once the duals are shrunk by the factor it returns.
func (s *state[T]) measureTile(w *worker[T], t *tile[T], fit []float64) (shrink float64) {
	t.measured = s.measureFlows(w, t, fit)
	s.measureNodes(w, t)
	s.measureEdges(w, t)
	return s.measureSlopes(w, t)
}

// measureFlows fills w.flow with the point, and returns the terms that take one cell at a time.
func (s *state[T]) measureFlows(w *worker[T], t *tile[T], fit []float64) measure {
	n := len(t.Flow)
	w.flow = sized(w.flow, n)
	current, outside, slot, flow := t.Flow[:n], t.outside[:n], t.slot[:n], w.flow[:n]
	var vehicles, variation float64
	for k, b := range t.sample[:n] {
		x := fitted(float64(current[k]), b, fit[slot[k]])
		flow[k] = x
		vehicles, variation = vehicles+x, variation+outside[k]*x
	}
	return measure{terms: solver.Terms{P: s.eta*vehicles - logSum(flow, t.sample, s.eta), TV: variation}}
}

func (s *state[T]) measureNodes(w *worker[T], t *tile[T]) {
	n := len(t.Flow)
	w.joined = zeroed(w.joined, n)
	flow, joined, potential := w.flow[:n], w.joined[:n], w.duals.potential[:n]
	for _, j := range t.entering {
		joined[j.Other] += flow[j.Cell]
	}
	for _, j := range t.leaving {
		joined[j.Other] -= flow[j.Cell]
	}
	var squares, misses float64
	softness, ground := s.softness(), s.ground
	for k, node := range t.node[:n-1] {
		if node != ground {
			excess := flow[k] - flow[k+1] + joined[k]
			miss := excess - potential[k]*softness
			squares, misses = squares+excess*excess, misses+miss*miss
		}
	}
	t.measured.terms.K = squares
	t.measured.gap += s.Weights.K * misses
}

func (s *state[T]) measureEdges(w *worker[T], t *tile[T]) {
	for r, run := range t.runs {
		var variation, paid float64
		a, b := w.flow[run.A:][:run.Length], w.flow[run.B:][:run.Length]
		for k, dual := range w.duals.dual[r*kernel.Width:][:run.Length] {
			difference := a[k] - b[k]
			variation, paid = variation+math.Abs(difference), paid+dual*difference
		}
		variation *= t.runWeight(r)
		t.measured.terms.TV += variation
		t.measured.gap += s.Weights.TV*variation - paid
	}
}

// measureSlopes adds the cells' terms of the gap.
func (s *state[T]) measureSlopes(w *worker[T], t *tile[T]) (shrink float64) {
	n := len(t.Flow)
	flow, slopes, sample, potential := w.flow[:n], w.joined[:n], t.sample[:n], w.duals.potential[:n]
	force, slot, price, weight := w.duals.force[:n], t.slot[:n], s.price, s.Weights.P
	for k := 1; k < n; k++ {
		slopes[k] = force[k] + potential[k] - potential[k-1] + price[slot[k]]
	}
	exact := kernel.Portable[float64]()
	exact.Spread(t.entering, potential, slopes, 1)
	exact.Spread(t.leaving, potential, slopes, -1)
	shrink = 1
	clear(t.perLink)
	for k, slope := range slopes {
		if (slope < 0 || 4*slope*flow[k] < weight*sample[k]) && t.link[k] != s.noLink {
			raised, cost, factor := s.coverDeficit(t, k, flow[k], slope)
			slopes[k], shrink = raised, min(shrink, factor)
			t.measured.gap += cost
		}
	}
	gap := 0.0
	for k, b := range sample {
		if weight*b > 0 {
			gap += poissonGap(flow[k], b, slopes[k], weight)
		} else {
			gap += slopes[k] * (flow[k] - b)
		}
	}
	t.measured.gap += gap
	return shrink
}

// coverDeficit raises a cell's slope to the least it may be: 0, or a little more under a logarithm. It returns that,
// and what justifies it: a cost to the gap, or a factor to shrink the duals by. On a counted link it is a surcharge.
func (s *state[T]) coverDeficit(t *tile[T], k int, x, slope float64) (raised, cost, shrink float64) {
	least := 0.0
	if t.sample[k] > 0 {
		least = min(s.basePrice/2, s.Weights.P*t.sample[k]/(4*x))
	}
	switch deficit, slot := least-slope, int(t.slot[k]); {
	case deficit <= 0:
		return slope, 0, 1
	case slot < len(s.counts):
		t.perLink[slot] = max(t.perLink[slot], deficit)
	case s.basePrice == 0:
		return least, deficit * positive(s.ceiling-x), 1
	case deficit > s.rounding():
		room := s.Weights.TV*t.outside[k] + s.basePrice - least
		return least, 0, room / (room + deficit)
	}
	return least, 0, 1
}

// poissonGap bounds from above how far f(x) = slope·x − weight·b·log x is above its least value over x ≥ b.
// It needs no logarithm, as t − 1 − log t ≤ (t − 1)² / 2 min(t, 1).
func poissonGap(x, b, slope, weight float64) float64 {
	pull := min(slope, weight)
	has, wants := x*pull, weight*b
	return (slope-pull)*(x-b) + (has-wants)*(has-wants)/(2*min(has, wants))
}

// logSum adds up b(1 + log(ηx/b)). Along a route b seldom changes, so it multiplies and takes few logarithms.
func logSum(flow, sample []float64, eta float64) (sum float64) {
	for k := 0; k < len(sample); {
		b, first := sample[k], k
		if b == 0 {
			k++
			continue
		}
		scale, product := eta/b, 1.0
		for ; k < len(sample) && sample[k] == b && product < 1e100 && product > 1e-100; k++ {
			product *= flow[k] * scale
		}
		sum += b * (float64(k-first) + math.Log(product))
	}
	return sum
}
