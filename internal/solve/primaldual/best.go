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

// portion is where the cells of a pair go in the solution.
type portion struct {
	od
	next, cells int
}

// bestCells returns the positive cells of the best point, ordered by origin, destination and link.
func (s *state[T]) bestCells() []solver.Cell {
	portions := make([][]portion, len(s.tiles))
	s.each(func(_ *worker[T], t *tile[T], index int) { portions[index] = s.countBest(t) })
	var order []*portion
	for _, ofTile := range portions {
		for at := range ofTile {
			if ofTile[at].cells > 0 {
				order = append(order, &ofTile[at])
			}
		}
	}
	sortByPair(order, len(s.cluster), func(p *portion) od { return p.od })
	total := 0
	for _, p := range order {
		p.next, total = total, total+p.cells
	}
	cells := make([]solver.Cell, total)
	s.each(func(w *worker[T], t *tile[T], index int) {
		for _, c := range s.bestByLink(w, t) {
			if c.flow > 0 {
				p := &portions[index][c.pair]
				cells[p.next] = solver.Cell{Origin: p.origin, Destination: p.destination, Link: c.link, Flow: c.flow}
				p.next++
			}
		}
	})
	return cells
}

func (s *state[T]) countBest(t *tile[T]) []portion {
	portions := make([]portion, len(t.pairs))
	for _, span := range t.spans {
		cells := 0
		for k := span.first; k < span.end; k++ {
			if t.sample[k] > 0 || s.bestFlow(t, k) > 0 {
				cells++
			}
		}
		portions[span.pair].od = t.pairs[span.pair].od
		portions[span.pair].cells += cells
	}
	return portions
}

// pairFlow is a flow on a link, and the index of its pair in a tile.
type pairFlow struct {
	pair, link int32
	flow       float64
}

// bestByLink returns a tile's best flows in the order of their links. One counting sort of them all is faster than
// sorting each pair's.
func (s *state[T]) bestByLink(w *worker[T], t *tile[T]) []pairFlow {
	next := make([]int32, len(w.links)+1)
	for _, l := range t.link {
		next[l+1]++
	}
	for l := range w.links {
		next[l+1] += next[l]
	}
	w.sorted = sized(w.sorted, len(t.link))
	sorted := w.sorted
	for _, span := range t.spans {
		for k := span.first; k < span.end; k++ {
			l := t.link[k]
			sorted[next[l]] = pairFlow{span.pair, l, s.bestFlow(t, k)}
			next[l]++
		}
	}
	// Padding comes last.
	return sorted[:t.cells]
}
