package routes

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// turning is the routes of the pairs that have a choice of path, as the turns that they make.
type turning struct {
	// spans are those pairs. turns holds the turns of each of their routes in turn, and ends where each route's end.
	spans []span
	turns []int32
	ends  []int32
	// prior, rate and price are by route of those pairs.
	prior, rate, price []float64
	// target and variance are by turn.
	target, variance []float64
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
	t.tilt(prices)
	rates := t.rate
	for _, s := range t.spans {
		for k := s.first; k < s.end; k++ {
			routes[k].rate, routes[k].demand, rates = rates[0], rates[0], rates[1:]
		}
	}
}

func newTurning(routes []route, spans []span, r *roads) *turning {
	t := &turning{target: make([]float64, r.turnCount), variance: make([]float64, r.turnCount)}
	cells := 0
	for _, s := range spans {
		if s.end-s.first == 1 {
			continue
		}
		t.spans = append(t.spans, s)
		for k := s.first; k < s.end; k++ {
			t.prior = append(t.prior, routes[k].rate)
			cells += len(routes[k].links)
		}
	}
	t.turns, t.ends = make([]int32, 0, cells), make([]int32, 0, len(t.prior))
	for _, s := range t.spans {
		for k := s.first; k < s.end; k++ {
			t.turns = r.appendTurns(t.turns, routes[k].links)
			t.ends = append(t.ends, int32(len(t.turns)))
		}
	}
	t.rate, t.price = make([]float64, len(t.prior)), make([]float64, len(t.prior))
	return t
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

// load adds a quantity given by route to the turns that each makes.
func (t *turning) load(byTurn, byRoute []float64) {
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
