package routes

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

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
	// expected is the prior mean of each pair's trips, and 0 where no trip is possible.
	expected []float64
	effects  []effect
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
	g := gravity{pooled: evidence, expected: make([]float64, len(evidence.trips))}
	for k := range p.pairs.all {
		if g.trips[k] > 0 || p.pairs.all[k].leaf > 0 {
			g.expected[k] = g.exposure[k]
		}
	}
	floats.Scale(floats.Sum(g.trips)/max(floats.Sum(g.expected), tiny), g.expected)
	byReturnTrips := groupBy(len(g.trips), func(pair int) int32 {
		if back := p.opposite[pair]; back >= 0 {
			return halfOctave(evidence.trips[back])
		}
		return 0
	})
	for _, by := range append(groupings, byReturnTrips) {
		g.effects = append(g.effects, effect{
			grouping: by, variance: factorVariance, factor: slices.Repeat([]float64{1}, by.groups),
			shape: make([]float64, by.groups), rate: make([]float64, by.groups), change: make([]float64, by.groups),
		})
	}
	g.fit()
	return g.posterior(g.leaveOneOut())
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
		if pair := pairs.find(t.Origin, t.Destination); pairs.all[pair].far {
			r.exposure[pair] = knownTrips / sampled
			r.mean[pair] += t.Vehicles / r.exposure[pair]
			r.shape[pair] = r.mean[pair] * r.exposure[pair]
		}
	}
}

// posterior gives each pair a mixture of gamma priors, whose weights are learnt from all pairs. Its heavy tail
// lets an exceptional pair keep its trips while ordinary ones are shrunk hard.
func (g *gravity) posterior(expected []float64) rates {
	isTelling := func(pair int) bool { return g.trips[pair] > 0 || expected[pair] > tellingTrips }
	var told []int
	for pair := range expected {
		if isTelling(pair) {
			told = append(told, pair)
		}
	}
	posteriors := classify(len(told), func(k int) (logs mixture) {
		n, e := g.trips[told[k]], expected[told[k]]
		for j, d := range pairDispersions {
			logs[j] = logRising(1/d, n) + n*math.Log(d) - (n+1/d)*math.Log1p(d*e)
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
	all := p.pairs.all
	by := func(label func(*pair) int32) grouping {
		return groupBy(len(all), func(k int) int32 { return label(&all[k]) })
	}
	return []grouping{
		by(func(p *pair) int32 { return halfOctave(float64(p.distanceM) / distanceUnitM) }),
		p.between(p.scanner, p.anywhere), p.between(p.anywhere, p.scanner),
		// A scanner is the first on a trip only for trips that leave it in certain directions.
		by(func(p *pair) int32 { return p.exit }), by(func(p *pair) int32 { return p.entry }),
		p.between(p.region, p.region), p.between(p.district, p.district),
		p.between(p.scanner, p.region), p.between(p.region, p.scanner),
		p.between(p.scanner, p.district), p.between(p.district, p.scanner),
		by(func(p *pair) int32 { return halfOctave(float64(p.beyond)) }),
		by(func(p *pair) int32 { return halfOctave(float64(p.behind)) }),
		by(func(p *pair) int32 { return halfOctave(float64(p.through)) }),
	}
}

// halfOctave bins a quantity of 0 or more by its logarithm, with 0 in a bin of its own. It reads the exponent and
// the first bit of the mantissa.
func halfOctave(x float64) int32 {
	const largest, otherMantissaBits = 1e9, 51
	if x > largest {
		x = largest
	}
	return int32((math.Float64bits(1+x) - math.Float64bits(1)) >> otherMantissaBits)
}

// fit refits each effect in turn, given the others. The first sweep is undamped, as the expected trips are still
// far off.
func (g *gravity) fit() {
	// An effect's change is applied in the pass that gathers the sums of the next.
	last := &effect{grouping: grouping{of: make([]int32, len(g.trips))}, change: []float64{1}}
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
	for pair, group := range last.of {
		g.expected[pair] *= last.change[group]
	}
}

// gather applies the change of the last effect, and sums the weighted trips and expected trips of f's groups.
func (g *gravity) gather(f, last *effect, dispersion float64) {
	clear(f.shape)
	clear(f.rate)
	n := len(f.of)
	trips, expected, lastGroup := g.trips[:n], g.expected[:n], last.of[:n]
	change, shape, rate := last.change, f.shape, f.rate
	for pair, group := range f.of {
		e := expected[pair] * change[lastGroup[pair]]
		expected[pair] = e
		weight := 1 / (1 + dispersion*e)
		shape[group] += weight * trips[pair]
		rate[group] += weight * e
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

// leaveOneOut returns each pair's prior mean as it would be without the pair's own trips, which must not
// count in both the prior and the likelihood.
func (g *gravity) leaveOneOut() []float64 {
	own, leverage := make([]float64, len(g.expected)), make([]float64, len(g.expected))
	for pair, expected := range g.expected {
		own[pair] = expected / (1 + workingDispersion*expected)
	}
	for k := range g.effects {
		g.effects[k].addLeverage(leverage, own)
	}
	prior := own
	for pair, expected := range g.expected {
		if expected > 0 {
			shift := leverage[pair] / effectOverlap * (1 - g.trips[pair]/expected)
			prior[pair] = expected * math.Exp(max(-mostLeaveOutShift, min(mostLeaveOutShift, shift)))
		}
	}
	floats.Scale(floats.Sum(g.trips)/max(floats.Sum(prior), tiny), prior)
	return prior
}

// addLeverage adds each pair's own weight over that of the others in its group.
func (f *effect) addLeverage(leverage, own []float64) {
	leverage, own, shape := leverage[:len(f.of)], own[:len(f.of)], f.shape
	for pair, group := range f.of {
		others := shape[group] - own[pair]
		if others < tiny {
			others = tiny
		}
		leverage[pair] += own[pair] / others
	}
}
