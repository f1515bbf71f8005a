package primaldual

import "lodm/internal/solve/primaldual/kernel"

// tile is a part of the working set that shares no node or edge with the rest: only the links' prices
// couple tiles. It grows at its end, so a cell never moves.
type tile[T kernel.Float] struct {
	structure
	kernel.Cells[T]
	// best is the flow at the best point so far, before its links were fitted.
	best []T

	runs []kernel.Run[T]
	// dual and dualStep have kernel.Width entries a run.
	dual, dualStep []T

	// totals carries a sum for each slot from a pass over the tiles to its reduction, and perLink a value at
	// full precision.
	totals  []T
	perLink []float64

	measured  measure
	additions []addition
	gain      float64
}

// structure is the part of a tile that is the same in either precision. Its arrays over cells include padding,
// which has the link noLink and stays at flow 0.
type structure struct {
	pairTable
	// cells does not count the padding.
	cells      int
	link, slot []int32
	// node is the node whose potential lies at each position, or ground. Position 0 stands for ground itself.
	node []int32
	// sample is B at full precision.
	sample []float64
	// outside is the ω of a cell's edges to cells outside the working set. Those are 0, so the edges are a
	// linear cost.
	outside []float64
	// linear lists the cells without a Poisson logarithm.
	linear []linearCell

	// counted joins cells to the slots of their links, and entering and leaving to nodes outside their chains.
	counted, entering, leaving []kernel.Join
	// runTies holds, for each run, the tie from the pair of its side A, which has the lower key.
	runTies []int32
}

// linearCell holds the positions of a cell and of the potentials at its two ends.
type linearCell struct{ at, tail, head int32 }

// resize sets the length of the arrays over cells.
func (t *tile[T]) resize(n int) {
	for _, array := range [...]*[]T{&t.Flow, &t.Sample, &t.Thin, &t.Step, &t.Force, &t.Potential, &t.Gain, &t.best} {
		*array = resized(*array, n)
	}
	for _, array := range [...]*[]int32{&t.link, &t.slot, &t.node} {
		*array = resized(*array, n)
	}
	t.sample, t.outside = resized(t.sample, n), resized(t.outside, n)
}

// widen moves t into a tile in float64. Steps and forces are left for the next batch to set.
func (t *tile[T]) widen(in *instance, into *tile[float64]) {
	wide := func(values []T) []float64 {
		copied := make([]float64, len(values))
		for k, v := range values {
			copied[k] = float64(v)
		}
		return copied
	}
	into.structure = t.structure
	into.Flow, into.Thin, into.best = wide(t.Flow), wide(t.Thin), wide(t.best)
	into.Potential, into.Gain = wide(t.Potential), wide(t.Gain)
	into.dual, into.dualStep = wide(t.dual), wide(t.dualStep)
	into.resize(len(t.Flow))
	copy(into.Sample, t.sample)
	into.runs = make([]kernel.Run[float64], len(t.runs))
	for r, run := range t.runs {
		into.runs[r] = kernel.Run[float64]{A: run.A, B: run.B, Length: run.Length, Bound: in.edgeBound(t.runWeight(r))}
	}
}

// resized returns s with the length n. Entries that it never had are zero.
func resized[E any](s []E, n int) []E {
	if n <= cap(s) {
		return s[:n]
	}
	larger := make([]E, n, n+n/roomPart)
	copy(larger, s)
	return larger
}

// sized returns n arbitrary values, in the memory of s if they fit.
func sized[E any](s []E, n int) []E { return resized(s[:0], n) }

// zeroed is sized with zeros.
func zeroed[E any](s []E, n int) []E {
	s = sized(s, n)
	clear(s)
	return s
}
