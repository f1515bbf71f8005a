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
	k := &s.kernels
	lead := s.joinedSlopes(w, t)
	k.Sweep(&t.Cells, lead, T(4*s.Weights.P), T(s.softness()), relax)
	k.Feed(&t.Cells, t.entering, lead, relax)
	k.Feed(&t.Cells, t.leaving, lead, -relax)
	k.Edges(t.runs, t.dual, t.dualStep, lead, t.Force, relax)
	clear(t.totals)
	k.Collect(t.counted, lead, t.totals)
}

// joinedSlopes returns the slope that each cell has from its count and from nodes outside its chain.
func (s *state[T]) joinedSlopes(w *worker[T], t *tile[T]) []T {
	w.perCell = zeroed(w.perCell, len(t.Flow))
	s.kernels.Assign(t.counted, s.premium, w.perCell, t.Potential)
	s.kernels.Spread(t.entering, t.Potential, w.perCell, 1)
	s.kernels.Spread(t.leaving, t.Potential, w.perCell, -1)
	return w.perCell
}

// softness is a node's imbalance per unit of its potential at the optimum. If γ_K is 0 potentials stay at 0.
func (in *instance) softness() float64 {
	if in.Weights.K == 0 {
		return 0
	}
	return 1 / (2 * in.Weights.K)
}
