package routes

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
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
	terms    []term
}

type term struct {
	grouping
	variance float64
	// By group: the factor, and its gamma posterior.
	factor, shape, rate []float64
}

// smooth shrinks each pair's pooled trips toward what similar pairs suggest.
func smooth(evidence pooled, t *trees, groupings []grouping) rates {
	g := gravity{pooled: evidence, expected: make([]float64, len(evidence.trips))}
	for pair, distance := range t.distance {
		if g.trips[pair] > 0 || !math.IsInf(distance, 1) {
			g.expected[pair] = g.exposure[pair]
		}
	}
	floats.Scale(floats.Sum(g.trips)/floats.Sum(g.expected), g.expected)
	n := len(t.Scanners)
	byReturnTrips := groupBy(n*n, func(pair int) int32 { return halfOctave(evidence.trips[pair%n*n+pair/n]) })
	for _, by := range append(groupings, byReturnTrips) {
		g.terms = append(g.terms, term{
			grouping: by, variance: 0.3, factor: slices.Repeat([]float64{1}, by.groups),
			shape: make([]float64, by.groups), rate: make([]float64, by.groups),
		})
	}
	const sweeps = 4
	for sweep := range sweeps {
		for k := range g.terms {
			g.update(&g.terms[k], sweep > 0)
		}
	}
	return g.posterior(g.leaveOneOut())
}

// pairDispersions are the variances that a pair's rate may have about its prior mean, relative to the mean squared.
var pairDispersions = mixture{0.04, 0.2, 0.8, 4}

// posterior gives each pair a mixture of gamma priors, whose weights are learnt from all pairs. Its heavy tail
// lets an exceptional pair keep its trips while ordinary ones are shrunk hard.
func (g *gravity) posterior(expected []float64) rates {
	// A pair that is expected to have fewer trips than this, and has none, is as likely at any dispersion.
	const telling = 0.25
	isTelling := func(pair int) bool { return g.trips[pair] > 0 || expected[pair] > telling }
	var told []int
	for pair := range expected {
		if isTelling(pair) {
			told = append(told, pair)
		}
	}
	prior := mixture{0.2, 0.3, 0.3, 0.2}
	posteriors := classify(len(told), func(k int) (logs mixture) {
		n, e := g.trips[told[k]], expected[told[k]]
		for j, d := range pairDispersions {
			logs[j] = logRising(1/d, n) + n*math.Log(d) - (n+1/d)*math.Log1p(d*e)
		}
		return logs
	}, prior)
	typical := learntMixture(posteriors, prior)
	r := rates{mean: make([]float64, len(expected)), shape: make([]float64, len(expected)), exposure: g.exposure}
	for pair, e := range expected {
		weights := &typical
		if isTelling(pair) {
			weights, posteriors = &posteriors[0], posteriors[1:]
		}
		var factor, square float64
		for j, d := range pairDispersions {
			shape, rate := 1/d+g.trips[pair], 1/d+e
			factor += weights[j] * shape / rate
			square += weights[j] * shape * (shape + 1) / (rate * rate)
		}
		r.mean[pair], r.shape[pair] = factor*e/g.exposure[pair], factor*factor/max(square-factor*factor, tiny)
	}
	return r
}

func gravityGroupings(t *trees, p *places) []grouping {
	byCount := func(counts []float64) grouping {
		return groupBy(len(counts), func(pair int) int32 { return halfOctave(counts[pair]) })
	}
	origin, destination := p.origin(p.scanner), p.destination(p.scanner)
	return []grouping{
		t.distanceBands(), origin, destination,
		// A scanner is the first on a trip only for trips that leave it in certain directions.
		{t.exit, len(t.Links)}, {t.entry, len(t.Links)},
		crossed(p.origin(p.region), p.destination(p.region)),
		crossed(p.origin(p.district), p.destination(p.district)),
		crossed(origin, p.destination(p.region)), crossed(p.origin(p.region), destination),
		crossed(origin, p.destination(p.district)), crossed(p.origin(p.district), destination),
		byCount(t.beyond), byCount(t.behind), byCount(t.through),
	}
}

// halfOctave bins a quantity by its logarithm, with 0 in a bin of its own.
func halfOctave(x float64) int32 {
	fraction, exponent := math.Frexp(1 + min(x, 1e9))
	return int32(2*(exponent-1)) + int32(4*fraction-2)
}

func (t *trees) distanceBands() grouping {
	const unitM = 100
	return groupBy(len(t.distance), func(pair int) int32 { return halfOctave(t.distance[pair] / unitM) })
}

// workingDispersion sets how much less than in proportion a large pair weighs in the factors.
const workingDispersion = 0.3

// update refits one term, given the others. The first sweep is undamped, as the expected trips are still far off.
func (g *gravity) update(t *term, damped bool) {
	clear(t.shape)
	clear(t.rate)
	dispersion := workingDispersion
	if !damped {
		dispersion = 0
	}
	trips, expected, shape, rate := g.trips, g.expected, t.shape, t.rate
	for pair, group := range t.of {
		weight := 1 / (1 + dispersion*expected[pair])
		shape[group] += weight * trips[pair]
		rate[group] += weight * expected[pair]
	}
	floats.Div(t.rate, t.factor)
	t.variance = momentVariance(t.shape, t.rate, t.variance)
	change := make([]float64, t.groups)
	for group, old := range t.factor {
		t.shape[group] += 1 / t.variance
		t.rate[group] += 1 / t.variance
		t.factor[group] = t.shape[group] / t.rate[group]
		change[group] = t.factor[group] / old
	}
	for pair, group := range t.of {
		expected[pair] *= change[group]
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
	return max(1e-3, min(3, excess/(scale+1)))
}

// leaveOneOut returns each pair's prior mean as it would be without the pair's own trips, which must not
// count in both the prior and the likelihood.
func (g *gravity) leaveOneOut() []float64 {
	prior := slices.Clone(g.expected)
	leverage := make([]float64, len(prior))
	for _, t := range g.terms {
		for pair, group := range t.of {
			own := g.expected[pair] / (1 + workingDispersion*g.expected[pair])
			leverage[pair] += own / max(t.shape[group]-own, tiny)
		}
	}
	// The terms overlap, so their leverages add up to about twice the whole.
	const overlap = 2
	for pair, expected := range g.expected {
		if expected > 0 {
			prior[pair] *= math.Exp(max(-3, min(3, leverage[pair]/overlap*(1-g.trips[pair]/expected))))
		}
	}
	floats.Scale(floats.Sum(g.trips)/floats.Sum(prior), prior)
	return prior
}
