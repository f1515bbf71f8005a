package primaldual

import (
	"math"
	"slices"
)

// addition is a cell that pricing would add to the working set.
type addition struct{ pair, link int32 }

// tariff is the prices by link, with the least of them out of and into each node.
type tariff struct {
	price    []float64
	cheapest [][2]float64
	// least is the violation below which a cell is left out.
	least float64
}

const outward, inward = 0, 1

func (s *state[T]) tariff() *tariff {
	f := &tariff{
		price:    make([]float64, len(s.links)),
		cheapest: slices.Repeat([][2]float64{{math.Inf(1), math.Inf(1)}}, int(s.ground)+1),
		least:    leastViolation * (s.basePrice + s.Weights.TV),
	}
	for l, link := range s.links {
		f.price[l] = s.price[link.slot]
		f.cheapest[link.from][outward] = min(f.cheapest[link.from][outward], f.price[l])
		f.cheapest[link.to][inward] = min(f.cheapest[link.to][inward], f.price[l])
	}
	return f
}

// growth is the number of cells worth adding, and an estimate of what they would gain.
type growth struct {
	cells int
	gain  float64
}

func (s *state[T]) findAdditions() (g growth) {
	f := s.tariff()
	s.each(func(w *worker[T], t *tile[T], _ int) {
		t.additions, t.gain = t.additions[:0], 0
		for at := range t.pairs {
			w.pricePair(t, int32(at), f)
		}
	})
	for _, t := range s.tiles {
		g.cells += len(t.additions)
		g.gain += t.gain
	}
	return g
}

// draftAdditions drafts the cells that pricing found, at flow 0.
func (w *worker[T]) draftAdditions(t *tile[T]) {
	d := &w.draft
	d.reset()
	for k, a := range t.additions {
		d.cells = append(d.cells, cell{link: a.link})
		if k+1 == len(t.additions) || t.additions[k+1].pair != a.pair {
			d.endPair(a.pair)
		}
	}
}

// pricePair prices the links that a pair's neighbours use, and those at its own nodes. The candidates collect in
// linkList, and cellAt marks both them and the links that the pair has.
func (w *worker[T]) pricePair(t *tile[T], at int32, f *tariff) {
	p := &t.pairs[at]
	// An edge to a neighbour with flow pays the cell its weight, instead of being charged a part.
	charge, reward := w.Weights.TV*chargedPart*p.weight, w.Weights.TV*(1+chargedPart)
	if !p.present() && reward*p.presentWeight <= charge {
		return
	}
	w.markNodes(&t.structure, p)
	w.cellAt.forget()
	for first, end := range t.spansOf(p) {
		w.cellAt.setPositions(t.link, first, end)
	}
	w.linkList = w.linkList[:0]
	hurdle, widest := charge+f.least, 0.0
	for first, end := range t.spansOf(p) {
		widest = max(widest, w.considerNodes(t, first, end, f, hurdle))
	}
	// A link can cost no more than the potentials and all the neighbours together would pay.
	w.considerNeighbours(t, p, f, widest+reward*p.presentWeight-hurdle)
	for _, l := range w.linkList {
		tail, head := w.nodeAt.get(w.links[l].from), w.nodeAt.get(w.links[l].to)
		slope := f.price[l] + float64(t.Potential[head]) - float64(t.Potential[tail]) + charge - reward*w.linkValue[l]
		if slope < -f.least {
			t.additions = append(t.additions, addition{at, l})
			// The cell rises until its two nodes stop it, or by about one expanded trip.
			t.gain += slope * slope / (8*w.Weights.K - slope*w.eta)
		}
		w.linkValue[l] = 0
	}
}

// candidate is the mark of a link in linkList. No cell lies at that position, which is in the margin.
const candidate = 1

func (w *worker[T]) consider(l int32) {
	if w.cellAt.get(l) == 0 {
		w.cellAt.set(l, candidate)
		w.linkList = append(w.linkList, l)
	}
}

// considerNeighbours sums in linkValue the ω of the neighbours that have flow on each link priced below limit.
func (w *worker[T]) considerNeighbours(t *tile[T], p *pair, f *tariff, limit float64) {
	price := f.price
	for at := p.lastTieIn; at != none; at = t.ties[at].previousIn {
		tie := &t.ties[at]
		for first, end := range t.spansOf(&t.pairs[tie.from]) {
			flow := t.Flow[first:end]
			for k, l := range t.link[first:end] {
				if price[l] < limit && w.cellAt.get(l) <= candidate && flow[k] > 0 {
					w.consider(l)
					w.linkValue[l] += tie.weight
				}
			}
		}
	}
}

// considerNodes finds the links that a difference of potentials might pay for, beyond a hurdle. That difference is
// at most twice the larger potential, which rules out nearly every node at a glance. It returns that limit for the
// largest potential from first to end.
func (w *worker[T]) considerNodes(t *tile[T], first, end int32, f *tariff, hurdle float64) (widest float64) {
	var largest uint64
	potentials, cheapest := t.Potential[first:end], f.cheapest
	for k, node := range t.node[first:end] {
		potential := float64(potentials[k])
		offer, direction := 2*math.Abs(potential)-hurdle, math.Float64bits(potential)>>63
		// The bits of magnitudes are in the same order as they are, and cheaper to compare.
		largest = max(largest, math.Float64bits(potential)<<1)
		if offer <= cheapest[node][direction] {
			continue
		}
		for _, l := range w.at[node][direction] {
			if f.price[l] < offer {
				w.consider(l)
			}
		}
	}
	return 2 * math.Float64frombits(largest>>1)
}
