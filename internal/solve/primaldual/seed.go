package primaldual

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"lodm/internal/solve/primaldual/kernel"
)

// seeded returns the first working set and point, and the share of the sample that is new since warm.
func seeded[T kernel.Float](r *run, kernels kernel.Set[T], warm *WarmStart) (s *state[T], fresh float64) {
	plan, n := r.plan(warm), r.slots()
	m := &market{
		price: slices.Repeat([]float64{r.basePrice}, n), step: make([]float64, n),
		total: make([]float64, n), bestFit: make([]float64, n),
	}
	s = newState(r.instance, m, kernels, len(plan), r.Threads)
	samples, known := make([]float64, len(plan)), make([]float64, len(plan))
	s.each(func(w *worker[T], t *tile[T], index int) {
		samples[index], known[index] = w.seedTile(t, plan[index], warm)
	})
	s.sumPerLink()
	s.sample = slices.Clone(s.total)
	s.seedPrices(warm)
	return s, 1 - floats.Sum(known)/max(floats.Sum(samples), 1e-300)
}

// seedTile leaves the sample of each counted link in perLink. It returns the tile's whole sample, and how much of
// that the warm start had too.
func (w *worker[T]) seedTile(t *tile[T], sources []source, warm *WarmStart) (sample, known float64) {
	d := &w.draft
	d.reset()
	pairs := splitByPair(sources)
	t.pairTable = newPairTable(len(pairs))
	for _, ofPair := range pairs {
		first := len(d.cells)
		sample += w.draftSample(ofPair, warm)
		known += w.draftKnown()
		if len(d.cells) > first {
			d.edges = append(d.edges, w.known.edges...)
			d.endPair(t.enter(w.instance, ofPair[0].od))
		}
	}
	w.extend(t)
	for _, j := range t.counted {
		t.perLink[j.Other] += t.sample[j.Cell]
	}
	return sample, known
}

func (s *state[T]) seedPrices(warm *WarmStart) {
	// Above this a price came from a count below its sample, and says nothing once the count is sound again.
	highest := 2*s.Weights.P + 20*s.Weights.TV
	for slot, count := range s.counts {
		switch {
		case count.Vehicles <= s.sample[slot] && s.sample[slot] > 0:
			// All the link's cells will sit on their bounds, so this is the optimal price.
			s.price[slot] += 2 * s.Weights.TC * (s.sample[slot] - count.Vehicles)
		case warm.prices != nil:
			if price := float64(warm.prices[count.Link]); price >= 0 && price < highest {
				s.price[slot] = price
			}
		}
	}
}

// draftSample appends a pair's cells to the draft as if there were no warm start, and returns their sample. It
// leaves their places plus one in cellAt, and what the warm start has of the pair in known.
func (w *worker[T]) draftSample(sources []source, warm *WarmStart) (sample float64) {
	w.known.reset()
	w.cellAt.forget()
	expansion := w.expansion(sources[0].od)
	for _, s := range sources {
		switch {
		case s.record != none:
			decodeRecord(warm.pairs[s.record].data, len(warm.prices), &w.known)
		case s.trajectory != none:
			t := &w.Trajectories[s.trajectory]
			w.draftRoute(t.Links, t.Vehicles, expansion)
			sample += t.Vehicles * float64(len(t.Links))
		default:
			w.draftRoute(w.tour, 0, 0)
		}
	}
	return sample
}

func (w *worker[T]) draftRoute(links []int32, vehicles, expansion float64) {
	cells := w.draft.cells
	for _, l := range links {
		at := w.cellAt.get(l)
		if at == 0 {
			cells = append(cells, cell{})
			at = int32(len(cells))
			w.cellAt.set(l, at)
		}
		c := &cells[at-1]
		c.link = l
		c.sample += vehicles
		c.flow = c.sample * expansion
	}
	w.draft.cells = cells
}

// draftKnown brings the warm start into the pair's cells, and returns how much of their sample it had.
func (w *worker[T]) draftKnown() (kept float64) {
	d, before := &w.draft, 0.0
	for _, old := range w.known.cells {
		// At the optimum a node's potential is 2γ_K times its imbalance, so potentials need not be stored.
		w.nodeValue[w.links[old.link].from] -= 2 * w.Weights.K * old.flow
		w.nodeValue[w.links[old.link].to] += 2 * w.Weights.K * old.flow
		before += old.sample
		if at := w.cellAt.get(old.link); at > 0 {
			kept += min(old.sample, d.cells[at-1].sample)
		}
	}
	// Unsampled cells grew around the old sample, and go if all of that has.
	keepsUnsampled := kept > 0 || before == 0
	for _, old := range w.known.cells {
		at := w.cellAt.get(old.link)
		if at == 0 && old.sample == 0 && keepsUnsampled {
			d.cells = append(d.cells, cell{link: old.link})
			at = int32(len(d.cells))
			w.cellAt.set(old.link, at)
		}
		if at == 0 {
			continue
		}
		c, l := &d.cells[at-1], &w.links[old.link]
		if old.sample > 0 {
			c.flow = old.flow * c.sample / old.sample
		} else if c.sample == 0 {
			c.flow = old.flow
		}
		c.tail, c.head = float32(w.nodeValue[l.from]), float32(w.nodeValue[l.to])
	}
	for _, old := range w.known.cells {
		w.nodeValue[w.links[old.link].from], w.nodeValue[w.links[old.link].to] = 0, 0
	}
	return kept
}

// expansion is Q/B for a pair if no link were counted and all its neighbours were 0.
func (w *worker[T]) expansion(p od) float64 {
	if w.basePrice == 0 {
		return 1
	}
	return max(1, w.Weights.P/(w.basePrice+w.Weights.TV*w.totalWeight(p)))
}
