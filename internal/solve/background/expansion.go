package background

import (
	"math"

	"lodm/solver"
)

// Expansion is how many vehicles each equipped one stands for.
type Expansion struct {
	// Factor is 0 if no trip crosses a count. Spread is the standard deviation of its logarithm.
	Factor, Spread float64
	// Least and Most bound the factor that another method may find. It is Factor if trips go on beyond their ends as
	// the shapes have them, and more if they begin and end at the scanners. With a handful of counts there are no bounds.
	Least, Most float64
	// Shapes are as [Roads.Shapes] gives them.
	Shapes [][]float64
}

// Equipped is the traffic of the vehicles that carry a device.
type Equipped struct {
	// Flows holds their trips on each link.
	Flows []float64
	// Lone is the number of vehicles that pass only one scanner, for each trip.
	Lone float64
	// EndsInRange is the share of their ends from which they drive no further.
	EndsInRange float64
	// Grain is what one sampled vehicle adds to the flows on its path. It is 0 if they are smoothed.
	Grain float64
}

// Expander returns a function that compares counts with the equipped traffic. Its expansions may share their shapes.
//
// A regression of counts on flows comes out too low, since it takes trips on wrongly guessed paths for
// background. The gates, which are the roads into and out of scanners' ranges, are free of that: whatever its
// path, a vehicle there is on a trip, is about to begin or has just ended one, or is a lone one. So the factor is
// a ratio of sums over the gates. That over the other roads joins it, and matters where few gates are counted.
func (r *Roads) Expander(q Equipped) func(counts []solver.Count) Expansion {
	shapes := r.shapesGiven(q, nil, 1, 1)
	return func(counts []solver.Count) Expansion { return r.expand(q, shapes, counts) }
}

func (r *Roads) expand(q Equipped, shapes [][]float64, counts []solver.Count) Expansion {
	e := r.compare(q, shapes, counts)
	var counted, atDeadEnds float64
	for _, c := range counts {
		counted += c.Vehicles
		if r.deadEnd(c.Link) {
			atDeadEnds += c.Vehicles
		}
	}
	if e.Factor == 0 || atDeadEnds < edgeShare*counted {
		return e
	}
	// On a small map most trips only pass through. The counts say how many.
	first, least := e.Factor, math.Inf(1)
	for _, persistence := range persistences {
		tried := r.compare(q, r.shapesGiven(q, counts, first, persistence), counts)
		misfit := tried.misfit(q, counts)
		if misfit < least {
			e, least = tried, misfit
		}
	}
	return e
}

// misfit says how far the counts lie from the expanded trips and their ends.
func (e Expansion) misfit(q Equipped, counts []solver.Count) (sum float64) {
	for _, c := range counts {
		expected := e.Factor * (q.Flows[c.Link] + (1+q.Lone)*e.Shapes[TripEnds][c.Link])
		sum += math.Abs(c.Vehicles-expected) / math.Sqrt(c.Vehicles+expected+1)
	}
	return sum
}

// ratio holds weighted sums over some counts. variance is that of the trips plus the background.
type ratio struct{ counted, trips, background, variance float64 }

// compare finds the factor, and then again with less weight on the counts far from it, such as that of a loop on
// the wrong road. In a bare sample those are mostly the luck of the draw, and weighing them down would bias it.
func (r *Roads) compare(q Equipped, shapes [][]float64, counts []solver.Count) Expansion {
	e := r.compareNear(0, q, shapes, counts)
	for round := 0; round < strayRounds && q.Grain == 0 && e.Least > 0; round++ {
		e = r.compareNear(e.Factor, q, shapes, counts)
	}
	return e
}

// compareNear favours the counts that agree with a factor, unless that is 0.
func (r *Roads) compareNear(factor float64, q Equipped, shapes [][]float64, counts []solver.Count) Expansion {
	told := max(0, min(1, float64(len(counts)-fewestCounts)/(countsToTell-fewestCounts)))
	meanFlow := 0.0
	for _, c := range counts {
		meanFlow += q.Flows[c.Link] / float64(len(counts))
	}
	gatePower := smoothGatePower
	if q.Grain > 0 {
		// Weights taken from a bare sample would add more noise to the gates than they take away.
		gatePower = 0
	}
	var gates, others ratio
	for _, c := range counts {
		trips, background := q.Flows[c.Link], (1+q.Lone)*shapes[TripEnds][c.Link]
		sums, power := &gates, gatePower
		if !r.forward.heard[c.Link] && !r.backward.heard[c.Link] {
			background += localPerLone * q.Lone * shapes[local][c.Link]
			sums, power = &others, otherPower
		}
		// A vehicle is weighed as if it had not been sampled, or roads that were lucky in the draw would
		// count for more. For a Poisson sample that removes the bias exactly.
		weight, ownWeight := weightOf(trips, background, power), weightOf(max(0, trips-q.Grain), background, power)
		if trips == 0 && told < 1 {
			continue
		}
		if factor > 0 {
			agreement := agreementOf(c.Vehicles/factor, trips, background, meanFlow)
			weight, ownWeight = weight*agreement, ownWeight*agreement
		}
		sums.counted += weight * c.Vehicles
		sums.trips += ownWeight * trips
		sums.background += weight * background * told * told
		sums.variance += weight * weight * varianceOf(trips, background, meanFlow)
	}
	atGates, gatePrecision := gates.logarithm(gateBias, gateDoubt)
	elsewhere, otherPrecision := others.logarithm(otherBias, otherDoubt)
	precision := gatePrecision + otherPrecision
	if precision == 0 {
		return Expansion{Most: math.Inf(1), Shapes: shapes}
	}
	mean := (gatePrecision*atGates + otherPrecision*elsewhere) / precision
	e := Expansion{Factor: math.Exp(mean), Spread: 1 / math.Sqrt(precision), Most: math.Inf(1), Shapes: shapes}
	if told == 1 {
		e.Least = e.Factor
	}
	if told == 1 && gatePrecision > 0 {
		e.Most = gates.counted / gates.trips * math.Exp(1/math.Sqrt(gatePrecision))
	}
	return e
}

// varianceOf is that of a road's equipped traffic about what is expected of it.
func varianceOf(trips, background, meanFlow float64) float64 {
	return flowError*flowError*trips*(trips+meanFlow)/2 + backgroundError*backgroundError*background*background
}

// agreementOf is the weight of the pseudo-Huber loss. The variance is taken halfway between the counted and the
// expected, so that neither side is favoured.
func agreementOf(counted, trips, background, meanFlow float64) float64 {
	expected := trips + background
	variance := varianceOf((counted+expected)/2, background, meanFlow)
	excess := (counted - expected) / strayScore
	return 1 / math.Sqrt(1+excess*excess/(variance+tiny))
}

// weightOf favours the roads whose traffic is mostly trips.
func weightOf(trips, background, power float64) float64 {
	return math.Pow(trips/(trips+background+tiny), power)
}

// logarithm returns that of the ratio, and its precision, given the errors that all its trips and all its
// background share.
func (s ratio) logarithm(bias, doubt float64) (value, precision float64) {
	if s.trips == 0 || s.counted == 0 {
		return 0, 0
	}
	expected := s.trips + s.background
	shared := math.Hypot(bias, doubt*s.background/expected)
	return math.Log(s.counted / expected), 1 / (s.variance/(expected*expected) + shared*shared)
}
