package routes

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// pooled is the evidence on each pair's rate: trips ~ Poisson(exposure × rate), where the window's own
// exposure is 1.
type pooled struct {
	trips, exposure []float64
}

// changeScales are the standard deviations of log demand between two samples that a group may have.
var changeScales = mixture{0.02, 0.12, 0.35, 1.2}

// expectedChange is the prior on the share of groups at each scale, which is then learnt from the samples.
var expectedChange = [kinships]mixture{
	justBefore:          {0.85, 0.1, 0.03, 0.02},
	sameTimeEarlierDays: {0.85, 0.1, 0.03, 0.02},
	earlierToday:        {0.6, 0.25, 0.12, 0.03},
	otherTimes:          {0.2, 0.3, 0.4, 0.1},
}

// pool adds each layer of history to the window's sample, as far as the two agree.
func pool(sample []float64, seen *past, places *places) pooled {
	p := pooled{trips: slices.Clone(sample), exposure: slices.Repeat([]float64{1}, len(sample))}
	var groupings []grouping
	for _, labels := range places.scales() {
		groupings = append(groupings, places.origin(labels), places.destination(labels))
	}
	groupings = append(groupings, crossed(places.origin(places.region), places.destination(places.region)))
	for kind, layer := range seen.layers {
		if layer == nil {
			continue
		}
		exposure := p.exposureOf(layer, floats.Sum(layer)/floats.Sum(sample), groupings, expectedChange[kind])
		p.absorb(layer, exposure, expectedChange[kind])
	}
	return p
}

// exposureOf returns how many of a layer's trips to expect for each one in the window, by pair. It starts
// at the ratio of their totals, and follows every zone and scanner whose demand has really changed.
func (p pooled) exposureOf(layer []float64, ratio float64, groupings []grouping, prior mixture) []float64 {
	exposure := slices.Repeat([]float64{ratio}, len(layer))
	var active []int32
	for pair, trips := range layer {
		if trips+p.trips[pair] > 0 {
			active = append(active, int32(pair))
		}
	}
	splits := func(g grouping) []split {
		all := make([]split, g.groups)
		for _, pair := range active {
			all[g.of[pair]].add(p.trips[pair], layer[pair], p.exposure[pair], exposure[pair])
		}
		return all
	}
	for _, g := range groupings {
		shifts := recentredShifts(splits(g), prior)
		for pair, group := range g.of {
			exposure[pair] /= shifts[group]
		}
	}
	return exposure
}

// recentredShifts takes the shifts about the level of the groups that did not change. A surge in one zone raises
// the total, which would otherwise make every other zone seem to have fallen.
func recentredShifts(splits []split, prior mixture) []float64 {
	const rounds = 2
	level := 1.0
	for range rounds {
		var excess, information float64
		for g, weights := range posteriorScales(splits, prior) {
			for j, weight := range weights {
				s := splits[g]
				weight /= 1 + changeScales[j]*changeScales[j]*s.information()
				excess += weight * (s.near - s.expected)
				information += weight * s.information()
			}
		}
		step := math.Exp(max(-1, min(1, excess/(information+1))))
		level *= step
		for g := range splits {
			splits[g].shift(step)
		}
	}
	shifts := posteriorShifts(splits, prior)
	floats.Scale(level, shifts)
	return shifts
}

// absorb adds a layer. Where a pair's rate differs from the window's with variance τ², the layer's n trips
// are worth only n / (1 + τ²n).
func (p pooled) absorb(layer, exposure []float64, prior mixture) {
	var telling []int
	var splits []split
	for pair, trips := range layer {
		var s split
		if s.add(p.trips[pair], trips, p.exposure[pair], exposure[pair]); s.information() >= 1 || s.near > 3+s.expected {
			telling, splits = append(telling, pair), append(splits, s)
		}
	}
	scales := posteriorScales(splits, prior)
	typical := learntMixture(scales, prior)
	for pair, trips := range layer {
		weights := &typical
		if len(telling) > 0 && telling[0] == pair {
			weights, telling, scales = &scales[0], telling[1:], scales[1:]
		}
		worth := 1.0
		if both := trips + p.trips[pair]; both > 0 {
			expected := both * exposure[pair] / (exposure[pair] + p.exposure[pair])
			worth = 0
			for j, weight := range weights {
				worth += weight / (1 + changeScales[j]*changeScales[j]*expected)
			}
		}
		p.trips[pair] += worth * trips
		p.exposure[pair] += worth * exposure[pair]
	}
}

// split is how a group's trips divide between the nearer sample and a layer of history. Without a change,
// near is binomial with mean expected.
type split struct {
	near, total, expected float64
}

func (s *split) add(near, far, nearExposure, farExposure float64) {
	s.near += near
	s.total += near + far
	s.expected += (near + far) * nearExposure / (nearExposure + farExposure)
}

func (s split) share() float64 { return max(1e-9, min(1-1e-9, s.expected/max(s.total, tiny))) }

func (s split) information() float64 { return s.expected * (1 - s.share()) }

// shift multiplies the expected odds.
func (s *split) shift(factor float64) {
	share := s.share()
	s.expected = s.total * share * factor / (share*factor + 1 - share)
}

// beta returns the prior on the near share whose log odds have the given standard deviation.
func (s split) beta(scale float64) (a, b float64) {
	return 1 / (scale * scale * (1 - s.share())), 1 / (scale * scale * s.share())
}

// posteriorScales returns each group's chance of being at each scale.
func posteriorScales(splits []split, prior mixture) []mixture {
	return classify(len(splits), func(g int) (logs mixture) {
		s := splits[g]
		for j, scale := range changeScales {
			if a, b := s.beta(scale); s.total > 0 {
				logs[j] = logRising(a, s.near) + logRising(b, s.total-s.near) - logRising(a+b, s.total)
			}
		}
		return logs
	}, prior)
}

// posteriorShifts returns the factor by which each group's demand is higher in the nearer sample.
func posteriorShifts(splits []split, prior mixture) []float64 {
	shifts := make([]float64, len(splits))
	for g, weights := range posteriorScales(splits, prior) {
		s, share := splits[g], 0.0
		for j, weight := range weights {
			a, b := s.beta(changeScales[j])
			share += weight * (a + s.near) / (a + b + s.total)
		}
		shifts[g] = share / max(1-share, tiny) * (1 - s.share()) / s.share()
	}
	return shifts
}
