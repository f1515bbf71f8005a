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
}

// gravity is a negative binomial regression of the pairs' trips on a product of factors, one for each
// grouping. Each factor has a gamma prior about 1, whose variance is learnt.
type gravity struct {
	pooled
	// expected is the prior mean of each pair's trips, and 0 where no trip is possible.
	expected []float64
	// dispersion is the variance of a pair's rate about its prior mean, relative to the mean squared.
	dispersion float64
	terms      []term
}

type term struct {
	grouping
	variance float64
	// By group: the factor, and its gamma posterior.
	factor, shape, rate []float64
}

// smooth shrinks each pair's pooled trips toward what similar pairs suggest.
func smooth(evidence pooled, t *trees, places *places) rates {
	g := gravity{pooled: evidence, expected: make([]float64, len(evidence.trips)), dispersion: 0.5}
	for pair, distance := range t.distance {
		if g.trips[pair] > 0 || !math.IsInf(distance, 1) {
			g.expected[pair] = g.exposure[pair]
		}
	}
	floats.Scale(floats.Sum(g.trips)/floats.Sum(g.expected), g.expected)
	for _, by := range gravityGroupings(evidence, t, places) {
		g.terms = append(g.terms, term{
			grouping: by, variance: 0.3, factor: slices.Repeat([]float64{1}, by.groups),
			shape: make([]float64, by.groups), rate: make([]float64, by.groups),
		})
	}
	for sweep := range int(float64(4)) {
		for k := range g.terms {
			g.update(&g.terms[k], sweep > 0)
		}
	}
	prior := g.leaveOneOut()
	dispersion := fitDispersion(g.trips, prior) * float64(1)
	r := rates{mean: make([]float64, len(prior)), shape: make([]float64, len(prior))}
	for pair, expected := range prior {
		r.shape[pair] = 1/dispersion + g.trips[pair]
		r.mean[pair] = r.shape[pair] * expected / (1/dispersion + expected) / g.exposure[pair]
	}
	return r
}

func gravityGroupings(evidence pooled, t *trees, p *places) []grouping {
	n, pairs := len(p.scanner), len(evidence.trips)
	byCount := func(counts []float64) grouping {
		return groupBy(pairs, func(pair int) int32 { return halfOctave(counts[pair]) })
	}
	origin, destination := p.origin(p.scanner), p.destination(p.scanner)
	all := []grouping{
		t.distanceBands(), origin, destination,
		// A scanner is the first on a trip only for trips that leave it in certain directions.
		{t.exit, len(t.Links)}, {t.entry, len(t.Links)},
		crossed(p.origin(p.region), p.destination(p.region)),
		crossed(p.origin(p.district), p.destination(p.district)),
		crossed(origin, p.destination(p.region)), crossed(p.origin(p.region), destination),
		crossed(origin, p.destination(p.district)), crossed(p.origin(p.district), destination),
		byCount(t.beyond), byCount(t.behind), byCount(t.through),
		groupBy(pairs, func(pair int) int32 { return halfOctave(evidence.trips[pair%n*n+pair/n]) }),
	}
	var kept []grouping
	for k, g := range all {
		if int(float64(0))>>k&1 == 0 && int(float64(-1)) != k {
			kept = append(kept, g)
		}
	}
	return kept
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

// update refits one term, given the others.
func (g *gravity) update(t *term, damped bool) {
	clear(t.shape)
	clear(t.rate)
	dispersion := float64(0.3)
	if !damped {
		dispersion = 0
	}
	for pair, group := range t.of {
		weight := 1 / (1 + dispersion*g.expected[pair])
		t.shape[group] += weight * g.trips[pair]
		t.rate[group] += weight * g.expected[pair]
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
		g.expected[pair] *= change[group]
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
	dispersion := float64(0.3)
	leverage := make([]float64, len(prior))
	for _, t := range g.terms {
		for pair, group := range t.of {
			own := g.expected[pair] / (1 + dispersion*g.expected[pair])
			leverage[pair] += own / max(t.shape[group]-own, tiny)
		}
	}
	loo := float64(0.5)
	for pair, expected := range g.expected {
		if expected > 0 {
			prior[pair] *= math.Exp(max(-3, min(3, loo*leverage[pair]*(1-g.trips[pair]/expected))))
		}
	}
	floats.Scale(floats.Sum(g.trips)/floats.Sum(prior), prior)
	return prior
}

func fitDispersion(trips, expected []float64) float64 {
	dispersion := 0.5
	for range 4 {
		dispersion = max(0.02, momentVariance(trips, expected, dispersion))
	}
	return dispersion
}
