package primaldual

import "iter"

// pairTable lists the pairs that have cells in a tile, and their absent neighbours, which growth may bring in.
// Its lists are linked from the last entry to the first, and end in none.
type pairTable struct {
	pairs  []pair
	pairAt map[od]int32
	spans  []span
	ties   []tie
}

const none = -1

type pair struct {
	od
	// lastSpan is none while the pair is absent.
	lastSpan int32
	// The ties from firstTie to endTie lead from a present pair to all its neighbours, in the order of
	// instance.neighbours. The list from lastTieIn holds those that lead to the pair.
	firstTie, endTie, lastTieIn int32
	// weight is the ω of all its neighbours, and presentWeight that of the present ones.
	weight, presentWeight float64
}

func (p *pair) present() bool { return p.lastSpan != none }

// span is consecutive positions of one pair. A pair gains one in each round that adds to it.
type span struct{ pair, first, end, previous int32 }

// tie leads from one pair to another that f_TV draws it toward.
type tie struct {
	from, to, previousIn int32
	weight               float64
}

// newPairTable has room for what so many first pairs usually bring.
func newPairTable(first int) pairTable {
	return pairTable{
		pairs: make([]pair, 0, pairsPerPair*first), pairAt: make(map[od]int32, pairsPerPair*first),
		spans: make([]span, 0, pairsPerPair*first), ties: make([]tie, 0, tiesPerPair*first),
	}
}

// enter returns the index of p, listing it as absent if it is new.
func (t *pairTable) enter(in *instance, p od) int32 {
	at, listed := t.pairAt[p]
	if !listed {
		at = int32(len(t.pairs))
		t.pairAt[p] = at
		t.pairs = append(t.pairs, pair{od: p, lastSpan: none, lastTieIn: none, weight: in.totalWeight(p)})
	}
	return at
}

// introduce ties a pair to its neighbours, before it gets its first cells.
func (t *pairTable) introduce(in *instance, at int32) {
	firstTie, total := int32(len(t.ties)), 0.0
	for neighbour, weight := range in.neighbours(t.pairs[at].od) {
		to := t.enter(in, neighbour)
		other := &t.pairs[to]
		t.ties = append(t.ties, tie{from: at, to: to, previousIn: other.lastTieIn, weight: weight})
		other.lastTieIn = int32(len(t.ties) - 1)
		other.presentWeight += weight
		total += weight
	}
	p := &t.pairs[at]
	p.firstTie, p.endTie, p.weight = firstTie, int32(len(t.ties)), total
}

func (t *pairTable) addSpan(at, first, end int32) {
	p := &t.pairs[at]
	t.spans = append(t.spans, span{at, first, end, p.lastSpan})
	p.lastSpan = int32(len(t.spans) - 1)
}

// spansOf yields the first and the end position of each span of p, latest first.
func (t *pairTable) spansOf(p *pair) iter.Seq2[int32, int32] {
	return func(yield func(first, end int32) bool) {
		for at := p.lastSpan; at != none && yield(t.spans[at].first, t.spans[at].end); {
			at = t.spans[at].previous
		}
	}
}

// runWeight is the ω of a run at full precision.
func (t *structure) runWeight(run int) float64 { return t.ties[t.runTies[run]].weight }
