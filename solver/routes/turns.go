package routes

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// turning is the routes of the pairs that have a choice of path, as the turns that they make.
type turning struct {
	// spans are those pairs. turns holds the turns of each of their routes in turn, between where the pair's paths
	// part and where they meet again, and ends where each route's end.
	spans []span
	turns []int32
	ends  []int32
	// prior, rate and price are by route of those pairs.
	prior, rate, price []float64
	// target and variance are by turn, as is shared, the rate that makes it before paths part or after they meet.
	target, variance, shared []float64
}

// matchTurns moves each pair's rate among its paths until they make each turn about as often as its sampled vehicles
// did. The paths that a pair borrows from others are direct ones, and would otherwise leave too few trips that go round
// the block or turn back. evidence says how much each pair's own vehicles weigh.
func matchTurns(routes []route, spans []span, r *roads, evidence pooled) {
	t := newTurning(routes, spans, r)
	if len(t.spans) == 0 {
		return
	}
	curvature := t.aim(routes, evidence)
	prices := make([]float64, len(t.target))
	minimise(t.negativeDual, prices, curvature, turnIterations, never)
	rates := t.rate
	for _, s := range t.spans {
		for k := s.first; k < s.end; k++ {
			routes[k].rate, routes[k].demand, rates = rates[0], rates[0], rates[1:]
		}
	}
}

func newTurning(routes []route, spans []span, r *roads) *turning {
	const typicalOwnTurns = 14
	n := r.turnCount
	t := &turning{target: make([]float64, n), variance: make([]float64, n), shared: make([]float64, n)}
	choosers := 0
	for _, s := range spans {
		if s.end-s.first > 1 {
			t.spans, choosers = append(t.spans, s), choosers+s.end-s.first
		}
	}
	t.prior, t.ends = make([]float64, 0, choosers), make([]int32, 0, choosers)
	t.rate, t.price = make([]float64, choosers), make([]float64, choosers)
	t.turns = make([]int32, 0, typicalOwnTurns*choosers)
	var shared []int32
	for _, s := range t.spans {
		pair, first := routes[s.first:s.end], len(t.prior)
		for k := range pair {
			t.prior = append(t.prior, pair[k].rate)
		}
		rate, head, tail := floats.Sum(t.prior[first:]), 0, 0
		// Only then do the rates aimed at have the same sum.
		if rate >= tiny {
			head, tail = sharedEnds(pair)
		}
		path := pair[0].roads()
		shared = r.appendTurns(r.appendTurns(shared[:0], path[:head]), path[len(path)-tail:])
		for _, turn := range shared {
			t.shared[turn] += rate
		}
		for k := range pair {
			path := pair[k].roads()
			t.turns = r.appendTurns(t.turns, path[max(head-1, 0):len(path)-max(tail-1, 0)])
			t.ends = append(t.ends, int32(len(t.turns)))
		}
	}
	return t
}

// sharedEnds returns how many roads all the routes start with, and how many others they all end with.
func sharedEnds(routes []route) (head, tail int) {
	first := routes[0].roads()
	head, tail = len(first), len(first)
	shortest := len(first)
	for k := 1; k < len(routes); k++ {
		other := routes[k].roads()
		shortest = min(shortest, len(other))
		n := 0
		for n < min(head, shortest) && first[n] == other[n] {
			n++
		}
		head, n = n, 0
		for n < min(tail, shortest) && first[len(first)-1-n] == other[len(other)-1-n] {
			n++
		}
		tail = n
	}
	return head, min(tail, shortest-head)
}

// aim sets each turn's target: what the routes give it, plus what the sampled vehicles gave it beyond the routes of
// their own pairs. It returns the curvature of the dual.
func (t *turning) aim(routes []route, evidence pooled) (curvature []float64) {
	aimed := t.rate[:0]
	var trips, squares float64
	for _, s := range t.spans {
		own := routes[s.first:s.end]
		var rate, known float64
		for k := range own {
			rate, known = rate+own[k].rate, known+float64(own[k].known)
		}
		// worth is the rate that one of the pair's known vehicles stands for, with no shrinking.
		worth := 0.0
		if pair := own[0].pair; known > 0 {
			worth = evidence.trips[pair] / max(evidence.exposure[pair], heardExposure) / known
		}
		trips, squares = trips+worth*known, squares+worth*worth*known
		for k := range own {
			excess := float64(own[k].known) - known*own[k].rate/max(rate, tiny)
			aimed = append(aimed, own[k].rate+turnGain*worth*excess)
		}
	}
	grain := squares / max(trips, tiny)
	curvature = make([]float64, len(t.target))
	t.load(curvature, t.prior)
	t.load(t.target, aimed)
	for turn, prior := range curvature {
		t.target[turn] = max(0, t.target[turn])
		t.variance[turn] = tiny + grain*(t.target[turn]+prior)/2
	}
	floats.Add(curvature, t.variance)
	return curvature
}

// load adds the routes' rates to the turns that they make. Each pair's must have the sum of its prior.
func (t *turning) load(byTurn, byRoute []float64) {
	floats.Add(byTurn, t.shared)
	first := int32(0)
	for k, end := range t.ends {
		value := byRoute[k]
		for _, turn := range t.turns[first:end] {
			byTurn[turn] += value
		}
		first = end
	}
}

// tilt sets the rates under a price for each turn, keeping each pair's sum. It returns the conjugate of their
// divergence from the prior.
func (t *turning) tilt(prices []float64) (conjugate float64) {
	conjugate = floats.Dot(prices, t.shared)
	first := int32(0)
	for k, end := range t.ends {
		price := 0.0
		for _, turn := range t.turns[first:end] {
			price += prices[turn]
		}
		t.price[k], first = price, end
	}
	from := 0
	for _, s := range t.spans {
		to := from + s.end - s.first
		total := floats.Sum(t.prior[from:to])
		conjugate += total * tiltShares(t.rate[from:to], t.prior[from:to], t.price[from:to])
		from = to
	}
	return conjugate
}

// negativeDual is that of minimising the rates' divergence from the prior, plus the turns' squared errors.
func (t *turning) negativeDual(prices, gradient []float64) float64 {
	value := t.tilt(prices)
	for turn, price := range prices {
		value += price * (t.variance[turn]*price/2 - t.target[turn])
		gradient[turn] = t.variance[turn]*price - t.target[turn]
	}
	t.load(gradient, t.rate)
	return value
}

// tiltShares divides the sum of prior in proportion to prior × exp(price). It returns the logarithm of the mean of
// those exponentials.
func tiltShares(shares, prior, prices []float64) float64 {
	top := floats.Max(prices)
	var before, after float64
	for k, price := range prices {
		shares[k] = prior[k]
		if price < top {
			shares[k] *= math.Exp(price - top)
		}
		before, after = before+prior[k], after+shares[k]
	}
	if after == 0 {
		copy(shares, prior)
		return 0
	}
	for k := range shares {
		shares[k] *= before / after
	}
	return top + math.Log(after/before)
}
