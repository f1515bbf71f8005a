package routes

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// repeatedShare estimates the share of a day's sampled trips that the same devices make again on other days, from
// the trips of each pair on successive days. It follows no device.
//
// If two days are independent samples, a pair's total divides between them binomially. A trip that is in both
// makes the days agree better than that. Demand that really differs hides the effect among busy pairs, so they
// count for less. One standard error is taken off, as even a small share discounts a long history a great deal.
func repeatedShare(days [][]float64, pairs *pairTable) float64 {
	var agreement, variance, possible float64
	for k := 1; k < len(days); k++ {
		first, second := floats.Sum(days[k-1]), floats.Sum(days[k])
		if first == 0 || second == 0 {
			continue
		}
		share := first / (first + second)
		spread := share * (1 - share)
		changed := changedScanners(days[k-1], days[k], share, pairs)
		for pair, ends := range pairs.all() {
			a := days[k-1][pair]
			both := a + days[k][pair]
			if both == 0 || changed[ends.origin] || changed[ends.destination] {
				continue
			}
			weight := math.Exp(-both / quietPairTrips)
			excess := weight * (spread*both - (a-share*both)*(a-share*both))
			agreement += excess
			variance += excess * excess
			possible += weight * 2 * spread * min(share, 1-share) * both
		}
	}
	if possible == 0 {
		return 0
	}
	return max(0, min(1, hiddenRepeats*(agreement-math.Sqrt(variance))/possible))
}

// changedScanners marks the scanners whose trips do not divide between two days as share says, as after an outage.
func changedScanners(first, second []float64, share float64, pairs *pairTable) []bool {
	excess, total := make([]float64, pairs.scanners()), make([]float64, pairs.scanners())
	for pair, ends := range pairs.all() {
		a := first[pair]
		if both := a + second[pair]; both > 0 {
			for _, end := range [...]int32{ends.origin, ends.destination} {
				excess[end] += a - share*both
				total[end] += both
			}
		}
	}
	changed := make([]bool, len(total))
	for s := range changed {
		changed[s] = math.Abs(excess[s]) > changeScore*math.Sqrt(share*(1-share)*total[s])
	}
	return changed
}

// discountRepeats scales the evidence down to what independent trips would be worth, by the design effect of a
// cluster sample. today is the part of each pair's exposure that is from the window's own day.
func (p pooled) discountRepeats(today []float64, earlierDays, repeated float64) {
	for pair, own := range today {
		earlier := p.exposure[pair] - own
		days := p.exposure[pair] * p.exposure[pair] / (own*own + earlier*earlier/earlierDays)
		effect := 1 + repeated*(days-1)
		p.trips[pair] /= effect
		p.exposure[pair] /= effect
	}
}
