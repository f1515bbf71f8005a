package primaldual

import (
	"math"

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

// certify gives repair up to so many rounds of refunds.
func (s *state[T]) certify(refunds int) certificate {
	if s.background {
		for slot, price := range s.price {
			s.price[slot] = max(0, price)
		}
	}
	c := certificate{fit: s.fitCounts(), unattributed: make([]float64, len(s.Graph.Links))}
	s.each(func(w *worker[T], t *tile[T], _ int) {
		s.repair(t, &w.duals, refunds)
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
