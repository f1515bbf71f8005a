package primaldual

import "lodm/internal/solve/primaldual/kernel"

// findEdges adds the edges of f_TV that the draft's cells, now placed from start on, have within the tile.
// Neighbouring pairs share stretches of road, which lie in the same order in both, so edges come in runs.
func (w *worker[T]) findEdges(t *tile[T], start int32) {
	w.runs, w.runNames, w.dual = w.runs[:0], w.runNames[:0], w.dual[:0]
	firstEdge := 0
	for _, drafted := range w.draft.pairs {
		if p := &t.pairs[drafted.pair]; p.lastTieIn != none {
			w.findPairEdges(t, p, start, w.draft.edges[firstEdge:drafted.endEdge])
		}
		firstEdge = drafted.endEdge
	}
	t.runs, t.runNames, t.dual = extended(t.runs, w.runs), extended(t.runNames, w.runNames), extended(t.dual, w.dual)
	t.dualStep = resized(t.dualStep, len(t.dual))
}

// findPairEdges matches the latest span of p with its neighbours. Of two new spans, that of the lower key does so.
func (w *worker[T]) findPairEdges(t *tile[T], p *pair, start int32, known []edge) {
	latest := t.spans[p.lastSpan]
	w.cellAt.forget()
	w.cellAt.setPositions(t.link, latest.first, latest.end)
	w.cellAt.set(w.noLink, 0)
	for at := p.firstTie; at < p.endTie; at++ {
		count := 0
		for count < len(known) && known[count].neighbour == at-p.firstTie {
			count++
		}
		if other := &t.pairs[t.ties[at].to]; other.key() > p.key() {
			for first, end := range t.spansOf(other) {
				w.matchSpan(t, at, first, end, false, known[:count])
			}
		}
		known = known[count:]
	}
	for at := p.lastTieIn; at != none; at = t.ties[at].previousIn {
		other := &t.pairs[t.ties[at].from]
		for first, end := range t.spansOf(other) {
			if other.key() < p.key() && first < start {
				w.matchSpan(t, at, first, end, true, nil)
			}
		}
	}
}

// matchSpan adds to a tie the edges between the cells in cellAt and those from first to end, which are side A if
// isA is set. An edge with no known dual starts at the slope of its absolute value, so that a new cell at 0
// changes no force on the old ones.
func (w *worker[T]) matchSpan(t *tile[T], at, first, end int32, isA bool, known []edge) {
	// The offset tells a known share of 0 from none.
	const offset = 4
	for _, e := range known {
		w.linkValue[e.link] = float64(e.share) + offset
	}
	weight := t.ties[at].weight
	run := &kernel.Run[T]{}
	for k := first; k < end; k++ {
		a, b := w.cellAt.get(t.link[k]), k
		if a == 0 {
			continue
		}
		if isA {
			a, b = b, a
		}
		if a != run.A+run.Length || b != run.B+run.Length || run.Length == kernel.Width {
			run = w.startRun(t, at, a, b)
		}
		share := T(0)
		switch value := w.linkValue[t.link[k]]; {
		case value != 0:
			share = T(value - offset)
		case t.Flow[a] > t.Flow[b]:
			share = 1
		case t.Flow[a] < t.Flow[b]:
			share = -1
		}
		w.dual[len(w.dual)-kernel.Width+int(run.Length)] = share * run.Bound
		t.outside[a], t.outside[b] = positive(t.outside[a]-weight), positive(t.outside[b]-weight)
		run.Length++
	}
	for _, e := range known {
		w.linkValue[e.link] = 0
	}
}

func (w *worker[T]) startRun(t *tile[T], at, a, b int32) *kernel.Run[T] {
	tie := &t.ties[at]
	w.runNames = append(w.runNames, runName{at, tie.lastRun})
	tie.lastRun = int32(len(t.runs) + len(w.runs))
	w.runs = append(w.runs, kernel.Run[T]{A: a, B: b, Bound: T(w.edgeBound(tie.weight))})
	var unused [kernel.Width]T
	w.dual = append(w.dual, unused[:]...)
	return &w.runs[len(w.runs)-1]
}

// edgeBound bounds the dual of an edge with the given ω. It is never 0, since shares are measured against it.
func (in *instance) edgeBound(weight float64) float64 { return max(in.Weights.TV*weight, vanishing) }

// appendEdges appends the edges that p has with neighbours of higher key.
func (t *tile[T]) appendEdges(edges []edge, p *pair) []edge {
	for neighbour, tie := range t.ties[p.firstTie:p.endTie] {
		for r := tie.lastRun; r != none; r = t.runNames[r].previous {
			run := t.runs[r]
			for k := range run.Length {
				share := float32(t.dual[r*kernel.Width+k] / run.Bound)
				edges = append(edges, edge{int32(neighbour), t.link[run.A+k], share})
			}
		}
	}
	return edges
}
