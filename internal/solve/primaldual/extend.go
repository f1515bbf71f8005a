package primaldual

import "lodm/internal/solve/primaldual/kernel"

// extend appends the worker's draft to t.
func (w *worker[T]) extend(t *tile[T]) {
	d := &w.draft
	if len(t.Flow) == 0 {
		w.margin(t, 0)
	}
	start := int32(len(t.Flow))
	t.resize(len(t.Flow) + len(d.cells))
	first, end := 0, start
	for _, p := range d.pairs {
		end = w.place(t, p.pair, d.cells[first:p.endCell], end)
		first = p.endCell
	}
	w.margin(t, end)
	t.cells += len(d.cells)
	w.joinCounts(t, start)
	w.findEdges(t, start)
}

// place lays cells of the pair with the index at, from position k on, and returns where they end. A node's potential
// lies with the first cell that enters it, so along a route it is between two consecutive cells and needs no join.
func (w *worker[T]) place(t *tile[T], at int32, cells []cell, k int32) (end int32) {
	if !t.pairs[at].present() {
		t.introduce(w.instance, at)
	}
	// At worst every cell needs padding.
	if room := int(k) + 2*len(cells); room > len(t.Flow) {
		t.resize(room)
	}
	p, first := &t.pairs[at], k
	w.markNodes(&t.structure, p)
	for nth := range cells {
		c := &cells[nth]
		l := &w.links[c.link]
		tail, head := w.nodeAt.get(l.from), w.nodeAt.get(l.to)
		if tail == 0 && l.from != w.ground {
			// No cell has entered the node, so padding carries its potential.
			w.pad(t, k)
			w.placeNode(t, k, l.from)
			tail = k
			k++
		} else if tail != k-1 && t.node[k-1] != w.ground {
			// Padding keeps the cell from leaving the node before it.
			w.pad(t, k)
			k++
		}
		t.node[k] = w.ground
		if head == 0 && l.to != w.ground {
			w.placeNode(t, k, l.to)
			head = k
		}
		t.link[k], t.slot[k], t.sample[k], t.outside[k] = c.link, l.slot, c.sample, p.weight
		t.Flow[k], t.Sample[k] = T(c.flow), T(c.sample)
		if c.sample == 0 {
			t.Thin[k] = T(w.scales.thinFlow[l.slot])
		}
		if c.tail != 0 || c.head != 0 {
			t.setPotential(tail, c.tail)
			t.setPotential(head, c.head)
		}
		if c.sample*w.Weights.P == 0 {
			t.linear = append(t.linear, linearCell{k, tail, head})
		}
		if tail != k-1 && tail != 0 {
			t.leaving = append(t.leaving, kernel.Join{Cell: k, Other: tail})
		}
		if head != k && head != 0 {
			t.entering = append(t.entering, kernel.Join{Cell: k, Other: head})
		}
		k++
	}
	t.addSpan(at, first, k)
	return k
}

func (w *worker[T]) placeNode(t *tile[T], k, node int32) {
	// Any gain but 0 tells setSteps that there is a node.
	t.node[k], t.Gain[k] = node, 1
	w.nodeAt.set(node, k)
}

func (t *tile[T]) setPotential(at int32, potential float32) {
	if at != 0 && potential != 0 {
		t.Potential[at] = T(potential)
	}
}

func (w *worker[T]) pad(t *tile[T], k int32) {
	t.link[k], t.slot[k], t.node[k] = w.noLink, w.uncounted(), w.ground
}

// margin ends the tile with kernel.Margin or more entries of padding from k on.
func (w *worker[T]) margin(t *tile[T], k int32) {
	end := (k + 2*kernel.Margin - 1) / kernel.Margin * kernel.Margin
	t.resize(int(end))
	for ; k < end; k++ {
		w.pad(t, k)
	}
}

// joinCounts joins the cells from start on to their counts.
func (w *worker[T]) joinCounts(t *tile[T], start int32) {
	w.joins = sized(w.joins, len(t.slot)-int(start))
	joins, uncounted, n := w.joins, w.uncounted(), 0
	for k, slot := range t.slot[start:] {
		// Half the cells are counted, in no pattern, so this advances by arithmetic where a branch would mispredict.
		joins[n] = kernel.Join{Cell: start + int32(k), Other: slot}
		n += int(uint32(slot-uncounted) >> 31)
	}
	t.counted = resized(t.counted, len(t.counted)+n)
	copy(t.counted[len(t.counted)-n:], joins)
}
