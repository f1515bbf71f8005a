package routes

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lodm/internal/solve/grouped"
	"lodm/internal/solve/tilt"
	"lodm/solver"
)

// rates is the posterior of each pair's expected sample in the window.
type rates struct {
	mean []float64
	// shape is that of a gamma distribution: the squared coefficient of variation is its inverse.
	shape []float64
	// exposure is how many windows' worth of sample it rests on.
	exposure []float64
}

// gravity is a negative binomial regression of the pairs' trips on a product of factors, one for each
// grouping. Each factor has a gamma prior about 1, whose variance is learnt.
type gravity struct {
	pooled
	pairs *pairTable
	// sampled lists, by origin, the pairs that have any trips.
	sampled [][]sampledPair
	// expected is the prior mean of each pair's trips, and 0 where no trip is possible.
	expected []float64
	effects  []effect
	// sums is working space, by group.
	sums []grouped.Sum
}

type sampledPair struct {
	column int32
	trips  float64
}

// effect is the factors of one grouping.
type effect struct {
	grouping
	variance float64
	// By group: the factor, and its gamma posterior.
	factor, shape, rate []float64
	// change is the last step of each factor.
	change []float64
}

// smooth shrinks each pair's pooled trips toward what similar pairs suggest.
func smooth(evidence pooled, p *places, groupings []grouping) rates {
	g := newGravity(evidence, p.pairs)
	for _, by := range append(groupings, p.pairs.byReturnTrips(evidence.trips)) {
		g.effects = append(g.effects, effect{
			grouping: by, variance: factorVariance, factor: slices.Repeat([]float64{1}, by.groups),
			shape: make([]float64, by.groups), rate: make([]float64, by.groups), change: make([]float64, by.groups),
		})
	}
	g.fit()
	g.leaveOneOut()
	return g.posterior()
}

// newGravity has no effects, and so expects trips in proportion to exposure.
func newGravity(evidence pooled, pairs *pairTable) *gravity {
	g := &gravity{
		pooled: evidence, pairs: pairs,
		sampled: make([][]sampledPair, pairs.scanners()), expected: make([]float64, pairs.len()),
	}
	var sampled []sampledPair
	for origin := range pairs.rows {
		trips, exposure, expected := pairs.row(g.trips, origin), pairs.row(g.exposure, origin), pairs.row(g.expected, origin)
		sampled = sampled[:0]
		for column, path := range pairs.rows[origin].paths {
			if trips[column] > 0 {
				sampled = append(sampled, sampledPair{int32(column), trips[column]})
			}
			if path.leaf > 0 || trips[column] > 0 {
				expected[column] = exposure[column]
			}
		}
		g.sampled[origin] = slices.Clone(sampled)
	}
	g.scaleToTrips()
	return g
}

func (g *gravity) scaleToTrips() {
	floats.Scale(floats.Sum(g.trips)/max(floats.Sum(g.expected), tiny), g.expected)
}

// addFar gives each far pair its share of all the known trips. No model speaks for such pairs.
func (r rates) addFar(pairs *pairTable, known, sample []solver.Trajectory) {
	var knownTrips, sampled float64
	for _, t := range known {
		knownTrips += t.Vehicles
	}
	for _, t := range sample {
		sampled += t.Vehicles
	}
	for _, t := range known {
		if pair := pairs.find(t.Origin, t.Destination); pairs.path(t.Origin, pair).leaf == far {
			r.exposure[pair] = knownTrips / sampled
			r.mean[pair] += t.Vehicles / r.exposure[pair]
			r.shape[pair] = r.mean[pair] * r.exposure[pair]
		}
	}
}

// posterior gives each pair a mixture of gamma priors, whose weights are learnt from all pairs. Its heavy tail
// lets an exceptional pair keep its trips while ordinary ones are shrunk hard.
func (g *gravity) posterior() rates {
	expected := g.expected
	isTelling := func(pair int) bool { return g.trips[pair] > 0 || expected[pair] > tellingTrips }
	var told []int
	for pair := range expected {
		if isTelling(pair) {
			told = append(told, pair)
		}
	}
	var logDispersions mixture
	for j, d := range pairDispersions {
		logDispersions[j] = math.Log(d)
	}
	posteriors := classify(len(told), func(k int) (logs mixture) {
		n, e := g.trips[told[k]], expected[told[k]]
		for j, d := range pairDispersions {
			logs[j] = logRising(1/d, n) + n*logDispersions[j] - (n+1/d)*math.Log1p(d*e)
		}
		return logs
	}, expectedDispersion)
	typical := learntMixture(posteriors, expectedDispersion)
	r := rates{mean: make([]float64, len(expected)), shape: make([]float64, len(expected)), exposure: g.exposure}
	for pair, e := range expected {
		weights := &typical
		if isTelling(pair) {
			weights, posteriors = &posteriors[0], posteriors[1:]
		}
		var factor, square float64
		for j, d := range pairDispersions {
			scale := 1 / (1 + d*e)
			mean := (1 + d*g.trips[pair]) * scale
			factor += weights[j] * mean
			square += weights[j] * mean * (mean + d*scale)
		}
		r.mean[pair] = factor * e / max(g.exposure[pair], heardExposure)
		r.shape[pair] = factor * factor / max(square-factor*factor, tiny)
	}
	return r
}

func gravityGroupings(p *places) []grouping {
	t := p.pairs
	return []grouping{
		t.byTrait(distanceBand),
		t.between(p.scanner, p.anywhere), t.between(p.anywhere, p.scanner),
		t.byTrait(exitRoad), t.byTrait(entryRoad),
		t.between(p.region, p.region), t.between(p.district, p.district),
		t.between(p.scanner, p.region), t.between(p.region, p.scanner),
		t.between(p.scanner, p.district), t.between(p.district, p.scanner),
		t.byTrait(tripsBeyond), t.byTrait(tripsBehind), t.byTrait(tripsThrough),
	}
}

// fit refits each effect in turn, given the others. The first sweep is undamped, as the expected trips are still
// far off.
func (g *gravity) fit() {
	// An effect's change is applied in the pass that gathers the sums of the next.
	last := &g.effects[len(g.effects)-1]
	copy(last.change, last.factor)
	for sweep := range gravitySweeps {
		dispersion := workingDispersion
		if sweep == 0 {
			dispersion = 0
		}
		for k := range g.effects {
			g.gather(&g.effects[k], last, dispersion)
			last = &g.effects[k]
			last.refit()
		}
	}
	for origin, row := range last.rows {
		expected := g.pairs.row(g.expected, origin)
		for column, group := range row.of {
			expected[column] *= last.change[row.first+group]
		}
	}
}

// gather applies the change of the last effect, and sums the weighted trips and expected trips of f's groups.
func (g *gravity) gather(f, last *effect, dispersion float64) {
	clear(f.shape)
	g.sums = slices.Grow(g.sums[:0], f.groups)[:f.groups]
	clear(g.sums)
	for origin, row := range f.rows {
		expected, before := g.pairs.row(g.expected, origin), last.rows[origin]
		grouped.ScaleAndSum(expected, last.change[before.first:], before.of, g.sums[row.first:], row.of, dispersion)
		shape := f.shape[row.first:]
		for _, s := range g.sampled[origin] {
			shape[row.of[s.column]] += s.trips / (1 + dispersion*expected[s.column])
		}
	}
	for group := range g.sums {
		f.rate[group] = g.sums[group].Total()
	}
}

// refit turns the gathered sums into the posterior of each factor.
func (f *effect) refit() {
	floats.Div(f.rate, f.factor)
	f.variance = momentVariance(f.shape, f.rate, f.variance)
	for group, old := range f.factor {
		f.shape[group] += 1 / f.variance
		f.rate[group] += 1 / f.variance
		f.factor[group] = f.shape[group] / f.rate[group]
		f.change[group] = f.factor[group] / old
	}
}

// momentVariance estimates the variance of the factors by which observed differs from expected, beyond
// Poisson noise. The guess sets the weights.
func momentVariance(observed, expected []float64, guess float64) float64 {
	var excess, scale float64
	for group, e := range expected {
		weight := 1 / (1 + guess*e)
		weight *= weight
		excess += weight * ((observed[group]-e)*(observed[group]-e) - observed[group])
		scale += weight * e * e
	}
	return max(leastFactorVariance, min(mostFactorVariance, excess/(scale+1)))
}

// leaveOneOut makes each pair's prior mean what it would be without the pair's own trips, which must not
// count in both the prior and the likelihood.
func (g *gravity) leaveOneOut() {
	var own, leverage, shifts []float64
	for origin := range g.pairs.rows {
		trips, expected := g.pairs.row(g.trips, origin), g.pairs.row(g.expected, origin)
		own, leverage = own[:0], leverage[:0]
		for _, e := range expected {
			own, leverage = append(own, e/(1+workingDispersion*e)), append(leverage, 0)
		}
		for k := range g.effects {
			g.effects[k].addLeverage(leverage, own, origin)
		}
		shifts = shifts[:0]
		for column, e := range expected {
			shift := 0.0
			if e > 0 {
				shift = leverage[column] / effectOverlap * (1 - trips[column]/e)
			}
			shifts = append(shifts, max(-mostLeaveOutShift, min(mostLeaveOutShift, shift)))
		}
		tilt.Exp(own, shifts)
		floats.Mul(expected, own)
	}
	g.scaleToTrips()
}

// addLeverage adds the own weight of each of an origin's pairs over that of the others in its group.
func (f *effect) addLeverage(leverage, own []float64, origin int) {
	row := f.rows[origin]
	leverage, own, shape := leverage[:len(row.of)], own[:len(row.of)], f.shape[row.first:]
	for column, group := range row.of {
		others := shape[group] - own[column]
		if others < tiny {
			others = tiny
		}
		leverage[column] += own[column] / others
	}
}
