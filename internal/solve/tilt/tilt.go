// Package tilt is the inner loop of the routes model's dual: it tilts flows exponentially by their prices. The
// vector loop and the portable one do the same operations in the same order, so they agree to the last bit.
package tilt

import (
	"math"
	"slices"
)

const (
	// MaxExponent keeps trial steps finite. Beyond it a flow grows no more.
	MaxExponent = 40
	// minExponent keeps the exponential a normal number.
	minExponent = -700
	// width is the number of partial sums, which is that of the values in a vector.
	width = 4
)

// sums holds the partial sums of the divergence, and then those of its conjugate.
type sums [2][width]float64

// Flows sets each flow to mean × exp(dispersion × price). It returns the flows' divergence from the means, each
// over its dispersion, and the convex conjugate of that. All four slices have one length.
func Flows(flow, mean, dispersion, price []float64) (divergence, conjugate float64) {
	var s sums
	n := len(flow)
	done := vectorFlows(flow, mean[:n], dispersion[:n], price[:n], &s)
	portableFlows(flow[done:], mean[done:], dispersion[done:], price[done:], &s)
	return s[0][0] + s[0][1] + s[0][2] + s[0][3], s[1][0] + s[1][1] + s[1][2] + s[1][3]
}

// ones stands for the means and dispersions of a part of Exp's values.
var ones = slices.Repeat([]float64{1}, 64*width)

// Exp sets each result to the exponential of a value, capped as in [Flows]. The two may be one slice.
func Exp(results, values []float64) {
	for part := range slices.Chunk(values, len(ones)) {
		Flows(results[:len(part)], ones, ones, part)
		results = results[len(part):]
	}
}

// The conversions here and in exp keep the compiler from fusing a product with a sum.
func portableFlows(flow, mean, dispersion, price []float64, s *sums) {
	for k := range flow {
		exponent := float64(dispersion[k] * price[k])
		capped := max(min(exponent, MaxExponent), minExponent)
		tilted := float64(mean[k] * exp(capped))
		flow[k] = tilted
		growth, weight := tilted-mean[k], 1/dispersion[k]
		s[0][k%width] += float64((float64(tilted*capped) - growth) * weight)
		// Beyond the cap the conjugate is a straight line, as if the flow were bounded.
		s[1][k%width] += float64((float64(tilted*max(exponent-MaxExponent, 0)) + growth) * weight)
	}
}

// constants are those of exp, which the vector loop reads too, by position.
var constants = struct {
	most, least, log2E float64
	// Adding rounder leaves the nearest whole number in the low bits of the sum.
	rounder float64
	// ln2High has so few bits that its multiples are exact, and ln2Low is the rest of ln 2.
	ln2High, ln2Low float64
	// series is Taylor's, from the highest power down.
	series [13]float64
}{
	MaxExponent, minExponent, math.Log2E, 0x1.8p52, 0x1.62e42feep-1, math.Ln2 - 0x1.62e42feep-1,
	[...]float64{
		1. / 479001600, 1. / 39916800, 1. / 3628800, 1. / 362880, 1. / 40320, 1. / 5040, 1. / 720, 1. / 120, 1. / 24,
		1. / 6, 1. / 2, 1, 1,
	},
}

// exp is 2ⁿ times the exponential of a remainder within ±ln 2 / 2.
func exp(x float64) float64 {
	const mantissaBits = 52
	c := &constants
	rounded := float64(x*c.log2E) + c.rounder
	n := rounded - c.rounder
	remainder := x - float64(n*c.ln2High) - float64(n*c.ln2Low)
	// The even and the odd powers are summed side by side, as each step must wait for the one before.
	square, parts := float64(remainder*remainder), [2]float64(c.series[:2])
	for k := 2; k < len(c.series); k++ {
		parts[k%2] = float64(parts[k%2]*square) + c.series[k]
	}
	sum := parts[0] + float64(parts[1]*remainder)
	return math.Float64frombits(math.Float64bits(sum) + math.Float64bits(rounded)<<mantissaBits)
}
