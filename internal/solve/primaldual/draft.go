package primaldual

// draft is cells on their way into a tile. Those of a pair are best given in the order of their routes.
type draft struct {
	pairs []draftPair
	cells []cell
	edges []edge
}

// draftPair is an index in the tile's pairs, and where its cells and edges end in the draft. They start where
// those of the one before end.
type draftPair struct {
	pair             int32
	endCell, endEdge int
}

type cell struct {
	link int32
	// tail and head are the potentials at the ends, or 0 if unknown.
	tail, head   float32
	sample, flow float64
}

// edge is a known dual of f_TV, as a share of its bound. A pair's edges are ordered by neighbour.
type edge struct {
	neighbour, link int32
	share           float32
}

func (d *draft) reset() { d.pairs, d.cells, d.edges = d.pairs[:0], d.cells[:0], d.edges[:0] }

// endPair assigns the cells and edges appended since the last pair to this one.
func (d *draft) endPair(pair int32) {
	d.pairs = append(d.pairs, draftPair{pair, len(d.cells), len(d.edges)})
}
