package primaldual

// iterate takes one over-relaxed Chambolle-Pock step.
func (s *state[T]) iterate(relax float64) {
	s.setPremiums()
	s.each(func(w *worker[T], t *tile[T], _ int) { s.iterateTile(w, t, T(relax)) })
	s.sumTotals()
	for slot := range s.counts {
		s.price[slot] += relax * (s.nextPrice(slot, s.total[slot], s.step[slot]) - s.price[slot])
	}
}

// nextPrice is the proximal step of a count's dual, given the flow on its link.
func (s *state[T]) nextPrice(slot int, flow, step float64) float64 {
	softness := 1 / (2 * s.Weights.TC)
	price := (s.price[slot] + step*(flow-s.counts[slot].Vehicles+s.basePrice*softness)) / (1 + step*softness)
	if s.background && price < 0 {
		return 0
	}
	return price
}

func (s *state[T]) iterateTile(w *worker[T], t *tile[T], relax T) {
	push, lead := w.scratch(len(t.Flow))
	clear(t.totals)
	k := &s.kernels
	s.spreadSlopes(t, push)
	k.Flows(&t.Cells, push, lead, T(4*s.Weights.P), relax)
	// push is all zero again, and now gathers the imbalance that joins bring to nodes.
	k.Collect(t.counted, lead, t.totals, 1)
	k.Collect(t.entering, lead, push, 1)
	k.Collect(t.leaving, lead, push, -1)
	k.Nodes(&t.Cells, lead, push, T(s.softness()), relax)
	k.Edges(t.runs, t.dual, t.dualStep, lead, t.Force, relax)
}

// spreadSlopes adds to push the slopes that joins bring to cells.
func (s *state[T]) spreadSlopes(t *tile[T], push []T) {
	s.kernels.Spread(t.counted, s.premium, push, 1)
	s.kernels.Spread(t.entering, t.Potential, push, 1)
	s.kernels.Spread(t.leaving, t.Potential, push, -1)
}

// softness is a node's imbalance per unit of its potential at the optimum. If γ_K is 0 potentials stay at 0.
func (in *instance) softness() float64 {
	if in.Weights.K == 0 {
		return 0
	}
	return 1 / (2 * in.Weights.K)
}
