package primaldual

import (
	"slices"

	"lodm/internal/solve/primaldual/kernel"
)

// scales holds what the steps of all tiles are measured in.
type scales struct {
	// sampledSlope and thinSlope are added to a cell's slope, so that its give stays finite where that is 0.
	sampledSlope, thinSlope float64
	trip                    float64
	// thinFlow is, for each slot, what an unsampled cell counts as holding more than it does.
	thinFlow []float64
}

func (in *instance) measureSteps() scales {
	w := in.Weights
	z := scales{sampledSlope: sampledSlopePerTV * w.TV, trip: 1}
	z.thinSlope = thinSlopePerPrice*in.basePrice + thinSlopePerTV*w.TV + thinSlopePerK*w.K
	if in.basePrice > 0 {
		z.trip = 1 / min(in.eta, 1)
	} else if w.TV > 0 {
		// Without a logarithm these are all the curvature there is.
		z.sampledSlope, z.thinSlope = w.TV, linearSlopePerTV*w.TV+thinSlopePerK*w.K
	} else {
		z.sampledSlope, z.thinSlope = bareSlope, bareSlope
	}
	z.thinFlow = slices.Repeat([]float64{thinPart * z.trip}, in.slots())
	if in.allCells {
		for slot, count := range in.counts {
			layer := max(count.Vehicles, 1) / float64(len(in.near)*len(in.near))
			z.thinFlow[slot] = min(z.thinFlow[slot], layers*layer)
		}
	}
	return z
}

// stepRule gathers the numbers from which the kernels set the steps.
func (s *state[T]) stepRule() *kernel.StepRule[T] {
	return &kernel.StepRule[T]{
		Poisson: T(s.Weights.P), SampledSlope: T(s.scales.sampledSlope), ThinSlope: T(s.scales.thinSlope),
		NodeShare: nodeShare, Stiffness: T(2 * s.Weights.K), Softness: T(s.softness()), Vanishing: vanishing,
		EdgeShare: edgeShare, FusedPart: fusedPart, ThinFlow: T(thinPart * s.scales.trip),
		IdleShare: idleShare,
	}
}

// prepare sets the steps for a batch, after taking in the additions if grow is set.
func (s *state[T]) prepare(grow bool) {
	s.setPremiums()
	rule := s.stepRule()
	s.each(func(w *worker[T], t *tile[T], _ int) {
		if grow && len(t.additions) > 0 {
			w.draftAdditions(t)
			w.extend(t)
		}
		t.additions = t.additions[:0]
		s.resetForce(t)
		s.setSteps(w, t, rule)
	})
	s.sumTotals()
	for slot := range s.counts {
		s.step[slot] = countShare / max(s.total[slot], vanishing)
	}
}

// resetForce sums the forces afresh, since the iteration only adds their changes and rounding accumulates.
func (s *state[T]) resetForce(t *tile[T]) {
	force, weight, price := t.Force[:len(t.outside)], s.Weights.TV, s.basePrice
	for k, outside := range t.outside {
		force[k] = T(weight*outside + price)
	}
	s.kernels.Pull(t.runs, t.dual, force)
}

// setSteps leaves the give of each counted link in t.totals.
func (s *state[T]) setSteps(w *worker[T], t *tile[T], rule *kernel.StepRule[T]) {
	k := &s.kernels
	give := s.joinedSlopes(w, t)
	k.Gives(&t.Cells, give, rule)
	clear(t.totals)
	k.Collect(t.counted, give, t.totals)

	w.nodeShares = zeroed(w.nodeShares, len(give))
	k.Collect(t.entering, give, w.nodeShares)
	k.Collect(t.leaving, give, w.nodeShares)
	k.NodeSteps(&t.Cells, give, w.nodeShares, rule)

	w.shares = zeroed(w.shares, len(give))
	k.Assign(t.counted, s.countShares, w.shares, t.Step)
	k.Spread(t.entering, w.nodeShares, w.shares, 1)
	k.Spread(t.leaving, w.nodeShares, w.shares, 1)
	k.EdgeSteps(t.runs, t.dualStep, t.Flow, give, w.shares, rule)
	k.CellSteps(&t.Cells, give, w.nodeShares, w.shares, rule)
}
