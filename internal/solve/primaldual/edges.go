package primaldual

import "lodm/internal/solve/primaldual/kernel"

// foundRun is a run on its way into a tile.
type foundRun[T kernel.Float] struct {
	kernel.Run[T]
	tie  int32
	dual [kernel.Width]T
}

// findEdges adds the edges of f_TV that the draft's cells, now placed from start on, have within the tile.
// Neighbouring pairs share stretches of road, which lie in the same order in both, so edges come in runs.
func (w *worker[T]) findEdges(t *tile[T], start int32) {
	w.found = w.found[:0]
	firstEdge := 0
	for _, drafted := range w.draft.pairs {
		if p := &t.pairs[drafted.pair]; p.lastTieIn != none {
			w.findPairEdges(t, p, start, w.draft.edges[firstEdge:drafted.endEdge])
		}
		firstEdge = drafted.endEdge
	}
	t.addRuns(w.found)
}

// addRuns deals the runs out so that those found one after another lie apart. They tend to touch adjacent cells, and a
// vector that overlaps the one just stored has to wait for it.
func (t *tile[T]) addRuns(found []foundRun[T]) {
	r, end := len(t.runs), len(t.runs)+len(found)
	t.runs, t.runTies = resized(t.runs, end), resized(t.runTies, end)
	t.dual, t.dualStep = resized(t.dual, end*kernel.Width), resized(t.dualStep, end*kernel.Width)
	stride := len(found)/runsApart + 1
	for first := range stride {
		for k := first; k < len(found); k += stride {
			t.runs[r], t.runTies[r] = found[k].Run, found[k].tie
			*(*[kernel.Width]T)(t.dual[r*kernel.Width:]) = found[k].dual
			r++
		}
	}
}

// findPairEdges matches the new span of p with the spans of its neighbours. So that no edge is found twice, two new
// spans are matched only from the pair with the lower key.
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
	bound, run := T(w.edgeBound(weight)), &foundRun[T]{}
	for k := first; k < end; k++ {
		a, b := w.cellAt.get(t.link[k]), k
		if a == 0 {
			continue
		}
		if isA {
			a, b = b, a
		}
		if a != run.A+run.Length || b != run.B+run.Length || run.Length == kernel.Width {
			w.found = append(w.found, foundRun[T]{Run: kernel.Run[T]{A: a, B: b, Bound: bound}, tie: at})
			run = &w.found[len(w.found)-1]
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
		run.dual[run.Length] = share * bound
		t.outside[a], t.outside[b] = positive(t.outside[a]-weight), positive(t.outside[b]-weight)
		run.Length++
	}
	for _, e := range known {
		w.linkValue[e.link] = 0
	}
}

// edgeBound bounds the dual of an edge with the given ω. It is never 0, since shares are measured against it.
func (in *instance) edgeBound(weight float64) float64 { return max(in.Weights.TV*weight, vanishing) }
