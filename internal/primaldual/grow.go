package primaldual

// addition is a cell that pricing would add to the working set.
type addition struct {
	od
	link int32
}

// pricing is a worker's memory for finding additions.
type pricing struct {
	// pairs holds those of the tile and then their absent neighbours.
	pairs  []pricedPair
	visits []visit
	// candidates are the links to price for the pair at hand.
	candidates []int32
}

type pricedPair struct {
	od
	// present is the ω of its neighbours in the tile, and lastVisit the end of their list, plus one.
	present   float64
	lastVisit int32
}

type visit struct {
	pair, previous int32
	weight         float64
}

var (
	credit    = knob("credit", 0.3)
	threshold = knob("thr", 0.005)
)

// price finds the cells worth adding, and returns their number and an estimate of what they would gain.
func (s *state[T]) findAdditions() (cells int, gain float64) {
	price := make([]float64, len(s.links))
	for l, link := range s.links {
		price[l] = s.price[link.slot]
	}
	s.each(func(w *worker[T], t *tile[T], _ int) {
		t.additions, t.gain = t.additions[:0], 0
		w.listVisits(t)
		for at, p := range w.pricing.pairs {
			var own span
			if at < len(t.pairs) {
				own = t.pairs[at]
			}
			w.pricePair(t, p, own, price)
		}
	})
	for _, t := range s.tiles {
		cells, gain = cells+len(t.additions), gain+t.gain
	}
	return cells, gain
}

func (w *worker[T]) listVisits(t *tile[T]) {
	w.indexPairs(t)
	pairs, visits := w.pricing.pairs[:0], w.pricing.visits[:0]
	for _, p := range t.pairs {
		pairs = append(pairs, pricedPair{od: p.od})
	}
	for at, p := range t.pairs {
		w.neighbours, _ = w.instance.neighbours(p.od, w.neighbours[:0])
		for _, n := range w.neighbours {
			other, listed := w.pairAt[n.od]
			if !listed {
				other = int32(len(pairs))
				w.pairAt[n.od], pairs = other, append(pairs, pricedPair{od: n.od})
			}
			visits = append(visits, visit{int32(at), pairs[other].lastVisit, n.weight})
			pairs[other].present += n.weight
			pairs[other].lastVisit = int32(len(visits))
		}
	}
	w.pricing.pairs, w.pricing.visits = pairs, visits
}

func (w *worker[T]) pricePair(t *tile[T], p pricedPair, own span, price []float64) {
	var total float64
	w.neighbours, total = w.instance.neighbours(p.od, w.neighbours[:0])
	if own.end == 0 && p.present*(1+*credit) <= *credit*total {
		return
	}
	const member, candidate = 1, 2
	candidates := w.pricing.candidates[:0]
	consider := func(l int32) {
		if w.linkIndex[l] == 0 {
			w.linkIndex[l], candidates = candidate, append(candidates, l)
		}
	}
	for k := own.first; k < own.end; k++ {
		l := &w.links[t.link[k]]
		w.linkIndex[t.link[k]] = member
		w.nodeValue[l.from], w.nodeValue[l.to] = float64(t.Potential[t.tail[k]]), float64(t.Potential[t.head[k]])
	}
	for v := p.lastVisit; v != 0; v = w.pricing.visits[v-1].previous {
		visit := w.pricing.visits[v-1]
		for other, k := t.pairs[visit.pair], t.pairs[visit.pair].first; k < other.end; k++ {
			if l := t.link[k]; t.Flow[k] > 0 && w.linkIndex[l] != member {
				consider(l)
				w.linkValue[l] += visit.weight
			}
		}
	}
	least := *threshold * (w.basePrice + w.Weights.TV)
	alone := w.Weights.TV * *credit * total
	atNode := func(node int32) {
		potential := w.nodeValue[node]
		if 2*potential > alone+least {
			for _, l := range w.out[node] {
				if price[l]+alone+least < 2*potential {
					consider(l)
				}
			}
		} else if -2*potential > alone+least {
			for _, l := range w.in[node] {
				if price[l]+alone+least < -2*potential {
					consider(l)
				}
			}
		}
	}
	for k := own.first; k < own.end; k++ {
		if t.head[k] == k {
			atNode(w.links[t.link[k]].to)
		}
		if t.tail[k] == k-1 && t.link[k-1] == w.noLink {
			atNode(w.links[t.link[k]].from)
		}
	}
	for _, l := range candidates {
		link := &w.links[l]
		slope := price[l] + w.nodeValue[link.to] - w.nodeValue[link.from] + alone - w.Weights.TV*(1+*credit)*w.linkValue[l]
		if slope < -least {
			t.additions = append(t.additions, addition{p.od, l})
			t.gain += slope * slope / (8*w.Weights.K + -slope*w.eta)
		}
		w.linkIndex[l], w.linkValue[l] = 0, 0
	}
	for _, l := range t.link[own.first:own.end] {
		w.linkIndex[l], w.nodeValue[w.links[l].from], w.nodeValue[w.links[l].to] = 0, 0, 0
	}
	w.pricing.candidates = candidates
}

// grow adds the cells that findAdditions found.
func (s *state[T]) grow() {
	s.each(func(w *worker[T], t *tile[T], _ int) {
		if len(t.additions) > 0 {
			t.unpack(s.instance, &w.draft)
			w.pack(t)
		}
	})
}
