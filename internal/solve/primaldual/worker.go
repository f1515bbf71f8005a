package primaldual

import (
	"sync"
	"sync/atomic"

	"lodm/internal/solve/primaldual/kernel"
)

// worker is one thread's scratch memory.
type worker[T kernel.Float] struct {
	*instance
	// cellAt and nodeAt find the links and the nodes of the pair at hand.
	cellAt, nodeAt marks
	// linkValue and nodeValue are all zero between uses.
	linkValue, nodeValue []float64
	linkList             []int32

	draft, known draft
	// What extend finds collects here, so that the tile's arrays grow only once.
	joins []kernel.Join
	found []foundRun[T]
	// These put the solution and the warm start in order.
	sorted               []pairFlow
	lastRun, previousRun []int32

	duals dualPoint

	// The rest is indexed by cell. perCell holds the slopes due to joins, and then the leads or the gives.
	perCell, nodeShares, shares []T
	flow, joined                []float64
}

func newWorker[T kernel.Float](in *instance) *worker[T] {
	links, nodes := len(in.links), int(in.ground)+1
	return &worker[T]{
		instance: in, cellAt: newMarks(links), nodeAt: newMarks(nodes),
		linkValue: make([]float64, links), nodeValue: make([]float64, nodes),
	}
}

// markNodes fills nodeAt with the positions of the potentials of p.
func (w *worker[T]) markNodes(t *structure, p *pair) {
	w.nodeAt.forget()
	for first, end := range t.spansOf(p) {
		w.nodeAt.setPositions(t.node, first, end)
	}
	w.nodeAt.set(w.ground, 0)
}

// each calls do for every tile, on all workers. A call writes only to its tile and its worker, and callers
// combine the tiles' results in order, so nothing depends on the number of threads.
func (s *state[T]) each(do func(w *worker[T], t *tile[T], index int)) {
	var next atomic.Int64
	work := func(w *worker[T]) {
		for at := int(next.Add(1)) - 1; at < len(s.tiles); at = int(next.Add(1)) - 1 {
			do(w, s.tiles[at], at)
		}
	}
	var helpers sync.WaitGroup
	for _, w := range s.workers[1:] {
		helpers.Go(func() { work(w) })
	}
	work(s.workers[0])
	helpers.Wait()
}
