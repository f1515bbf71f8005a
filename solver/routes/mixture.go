package routes

import (
	"math"
	"slices"

	"lodm/internal/solve/parallel"
	"lodm/internal/solve/tilt"
)

// mixture holds a value for each component of a mixture distribution.
type mixture [4]float64

// classify returns each of n observations' chance of coming from each component, under weights that are learnt
// from all of them by expectation-maximisation.
func classify(n int, logLikelihoods func(k int) mixture, prior mixture) (posteriors []mixture) {
	likelihoods := make([]mixture, n)
	parallel.RangesOf(sharedObservations, n, func(from, to int) {
		for k := from; k < to; k++ {
			logs := logLikelihoods(k)
			top := slices.Max(logs[:])
			for j := range logs {
				likelihoods[k][j] = logs[j] - top
			}
			tilt.Exp(likelihoods[k][:], likelihoods[k][:])
		}
	})
	weights := prior
	for range mixtureRounds - 1 {
		var a, b, c, d float64
		for k := range likelihoods {
			p, q, r, s := posteriorOf(&likelihoods[k], &weights)
			a, b, c, d = a+p, b+q, c+r, d+s
		}
		weights = mixtureOf(mixture{a, b, c, d}, n, prior)
	}
	posteriors = likelihoods
	for k := range posteriors {
		p := &posteriors[k]
		p[0], p[1], p[2], p[3] = posteriorOf(p, &weights)
	}
	return posteriors
}

func posteriorOf(likelihood, weights *mixture) (a, b, c, d float64) {
	a, b, c, d = weights[0]*likelihood[0], weights[1]*likelihood[1], weights[2]*likelihood[2], weights[3]*likelihood[3]
	scale := 1 / (a + b + c + d)
	return a * scale, b * scale, c * scale, d * scale
}

func learntMixture(posteriors []mixture, prior mixture) mixture {
	var a, b, c, d float64
	for k := range posteriors {
		p := &posteriors[k]
		a, b, c, d = a+p[0], b+p[1], c+p[2], d+p[3]
	}
	return mixtureOf(mixture{a, b, c, d}, len(posteriors), prior)
}

// mixtureOf returns the weights that suit the sums of n posteriors.
func mixtureOf(sums mixture, n int, prior mixture) (weights mixture) {
	for j, sum := range sums {
		weights[j] = (sum + mixturePriorCount*prior[j]) / float64(n+mixturePriorCount)
	}
	return weights
}

// logRising returns log Γ(a+n) − log Γ(a).
func logRising(a, n float64) float64 {
	if n == 0 {
		return 0
	}
	// A short product is cheaper, and cannot overflow.
	if n <= 12 && n == math.Trunc(n) {
		product := 1.0
		for k := range int(n) {
			product *= a + float64(k)
		}
		return math.Log(product)
	}
	high, _ := math.Lgamma(a + n)
	low, _ := math.Lgamma(a)
	return high - low
}
