package primaldual

import "lodm/solver"

// keepBest records the current point, as certify fitted it.
func (s *state[T]) keepBest(fit []float64) {
	s.bestFit = fit
	s.each(func(_ *worker[T], t *tile[T], _ int) { copy(t.best, t.Flow) })
}

func (s *state[T]) bestFlow(t *tile[T], k int32) float64 {
	return fitted(float64(t.best[k]), t.sample[k], s.bestFit[t.slot[k]])
}

// bestCells returns the positive cells of the best point, ordered by origin, destination and link.
func (s *state[T]) bestCells() []solver.Cell {
	type place struct {
		od
		first, cells int
	}
	places := make([][]place, len(s.tiles))
	s.each(func(_ *worker[T], t *tile[T], index int) {
		places[index] = make([]place, len(t.pairs))
		for at := range t.pairs {
			places[index][at] = place{od: t.pairs[at].od, cells: s.countBest(t, &t.pairs[at])}
		}
	})
	var order []*place
	for _, ofTile := range places {
		for at := range ofTile {
			if ofTile[at].cells > 0 {
				order = append(order, &ofTile[at])
			}
		}
	}
	sortByPair(order, len(s.cluster), func(p *place) od { return p.od })
	total := 0
	for _, p := range order {
		p.first, total = total, total+p.cells
	}
	cells := make([]solver.Cell, total)
	s.each(func(w *worker[T], t *tile[T], index int) {
		for at, place := range places[index] {
			if place.cells > 0 {
				s.writeBest(w, t, &t.pairs[at], cells[place.first:])
			}
		}
	})
	return cells
}

func (s *state[T]) countBest(t *tile[T], p *pair) (cells int) {
	for first, end := range t.spansOf(p) {
		for k := first; k < end; k++ {
			if t.sample[k] > 0 || s.bestFlow(t, k) > 0 {
				cells++
			}
		}
	}
	return cells
}

func (s *state[T]) writeBest(w *worker[T], t *tile[T], p *pair, into []solver.Cell) {
	for first, end := range t.spansOf(p) {
		for k := first; k < end; k++ {
			if flow := s.bestFlow(t, k); flow > 0 {
				w.linkValue[t.link[k]] = flow
				w.linkSet.Add(t.link[k])
			}
		}
	}
	w.linkList = w.linkSet.Drain(w.linkList[:0])
	for n, l := range w.linkList {
		into[n] = solver.Cell{Origin: p.origin, Destination: p.destination, Link: l, Flow: w.linkValue[l]}
		w.linkValue[l] = 0
	}
}
