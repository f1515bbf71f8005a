package primaldual

import (
	"math"

	"lodm/internal/solve/primaldual/kernel"
	"lodm/solver"
)

// certificate is a feasible point and a bound on how far its objective is above the optimum over the working set.
//
// The bound is the duality gap, summed as one Fenchel-Young term for each cell, node, edge and count. No term is
// negative, so nothing cancels. It is computed in float64 from the exact data, whatever the iteration's precision.
type certificate struct {
	measure
	objective float64
	// fit is the factor on the unsampled flow of each link's cells that gives the point.
	fit          []float64
	unattributed []float64
}

// measure is part of the objective and of the gap.
type measure struct {
	terms solver.Terms
	gap   float64
}

func (s *state[T]) certify() certificate {
	if s.background {
		for slot, price := range s.price {
			s.price[slot] = max(0, price)
		}
	}
	c := certificate{fit: s.fitCounts(), unattributed: make([]float64, len(s.Graph.Links))}
	s.each(func(w *worker[T], t *tile[T], _ int) {
		s.repair(t, &w.duals)
		if factor := s.measureTile(w, t, c.fit); factor < 1 {
			w.duals.shrink(factor, s.Weights.TV, t.outside)
			s.measureTile(w, t, c.fit)
		}
	})
	surcharge := make([]float64, len(s.counts))
	for _, t := range s.tiles {
		c.terms.P += t.measured.terms.P
		c.terms.K += t.measured.terms.K
		c.terms.TV += t.measured.terms.TV
		c.gap += t.measured.gap
		for slot := range surcharge {
			surcharge[slot] = max(surcharge[slot], t.perLink[slot])
		}
	}
	for slot, count := range s.counts {
		flow, price := s.sample[slot]+c.fit[slot]*s.total[slot], s.price[slot]+surcharge[slot]
		residual, unattributed := solver.SplitResidual(count.Vehicles-flow, s.Weights, s.eta, s.background)
		c.unattributed[count.Link] = unattributed
		c.terms.TC += residual * residual
		c.terms.P += s.eta * unattributed
		miss := residual - (s.basePrice-price)/(2*s.Weights.TC)
		c.gap += s.Weights.TC*miss*miss + price*unattributed + surcharge[slot]*flow
	}
	c.terms.P = max(0, c.terms.P)
	c.objective = c.terms.Objective(s.Weights)
	return c
}

// fitCounts returns the factor that brings each link's flow to its count, and leaves the unsampled flow in total.
// f_TC is by far the stiffest term: without this, an error of one part in 10⁵ in the totals would keep the gap open.
func (s *state[T]) fitCounts() []float64 {
	// Scaling a link's cells alone is this much stiffer than their dual step assumes.
	const stiffer = 3
	s.each(func(_ *worker[T], t *tile[T], _ int) {
		clear(t.perLink)
		for _, j := range t.counted {
			t.perLink[j.Other] += positive(float64(t.Flow[j.Cell]) - t.sample[j.Cell])
		}
	})
	s.sumPerLink()
	fit := make([]float64, s.slots())
	for slot, unsampled := range s.total {
		fit[slot] = 1
		if unsampled > 1e-30 {
			step := stiffer * s.step[slot]
			change := (s.price[slot] - s.nextPrice(slot, s.sample[slot]+unsampled, step)) / step
			fit[slot] = max(0, 1+change/unsampled)
		}
	}
	return fit
}

// fitted is a feasible flow: the sample, and the rest scaled by its link's fit.
func fitted(flow, sample, fit float64) float64 { return sample + fit*positive(flow-sample) }

// positive is max(v, 0) without the cost of ordering NaN and signed zeros.
func positive(v float64) float64 { return (v + math.Abs(v)) / 2 }

// measureTile sets t.measured, and leaves in perLink the surcharge that covers each counted link's deficits.
// The measure holds if it returns 1. Otherwise it holds only once the duals are shrunk by the factor it returns.
func (s *state[T]) measureTile(w *worker[T], t *tile[T], fit []float64) (shrink float64) {
	n := len(t.Flow)
	w.flow, w.excess, w.slope = sized(w.flow, n), zeroed(w.excess, n), sized(w.slope, n)
	exact := kernel.Portable[float64]()
	copy(w.slope, w.duals.force)
	exact.Spread(t.entering, w.duals.potential, w.slope, 1)
	exact.Spread(t.leaving, w.duals.potential, w.slope, -1)
	t.measured, shrink = s.measureCells(w, t, fit)
	exact.Collect(t.entering, w.flow, w.excess, 1)
	exact.Collect(t.leaving, w.flow, w.excess, -1)
	var squares, misses float64
	flow, potential, softness := w.flow, w.duals.potential, s.softness()
	for k, node := range t.node {
		if node != s.ground {
			excess := flow[k] - flow[k+1] + w.excess[k]
			miss := excess - potential[k]*softness
			squares, misses = squares+excess*excess, misses+miss*miss
		}
	}
	t.measured.terms.K = squares
	t.measured.gap += s.Weights.K * misses
	for r, run := range t.runs {
		var variation, paid float64
		for k, dual := range w.duals.dual[r*kernel.Width:][:run.Length] {
			difference := w.flow[int(run.A)+k] - w.flow[int(run.B)+k]
			variation, paid = variation+math.Abs(difference), paid+dual*difference
		}
		variation *= t.runWeight(r)
		t.measured.terms.TV += variation
		t.measured.gap += s.Weights.TV*variation - paid
	}
	return shrink
}

func (s *state[T]) measureCells(w *worker[T], t *tile[T], fit []float64) (m measure, shrink float64) {
	n := len(t.Flow)
	current, outside, slot := t.Flow[:n], t.outside[:n], t.slot[:n]
	flow, force, potential := w.flow[:n], w.slope[:n], w.duals.potential[:n]
	price, weight := s.price, s.Weights.P
	var vehicles, variation, gap float64
	logs := logSum{eta: s.eta}
	shrink = 1
	clear(t.perLink)
	for k, b := range t.sample[:n] {
		x := fitted(float64(current[k]), b, fit[slot[k]])
		flow[k] = x
		if t.link[k] == s.noLink {
			continue
		}
		vehicles, variation = vehicles+x, variation+outside[k]*x
		slope := force[k] + potential[k] - potential[k-1] + price[slot[k]]
		if slope < 0 || 4*slope*x < weight*b {
			var cost, factor float64
			slope, cost, factor = s.coverDeficit(t, k, x, slope)
			gap, shrink = gap+cost, min(shrink, factor)
		}
		if b > 0 {
			if b != logs.b || logs.product > 1e100 || logs.product < 1e-100 {
				logs.restart(b)
			}
			logs.count++
			logs.product *= x * logs.scale
		}
		if weight*b > 0 {
			gap += poissonGap(x, b, slope, weight)
		} else {
			gap += slope * (x - b)
		}
	}
	logs.restart(1)
	return measure{solver.Terms{P: s.eta*vehicles - logs.sum, TV: variation}, gap}, shrink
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

// logSum adds up b(1 + log(ηx/b)). Along a route b seldom changes, so it keeps a product and takes few logarithms.
type logSum struct{ eta, sum, b, scale, count, product float64 }

func (l *logSum) restart(b float64) {
	if l.count > 0 {
		l.sum += l.b * (l.count + math.Log(l.product))
	}
	l.b, l.scale, l.count, l.product = b, l.eta/b, 0, 1
}
