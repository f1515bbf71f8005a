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
	// repeated is the share of trips that the same devices make on other days.
	repeated float64
}

// pool adds each layer of history to the window's sample, as far as the two agree. own is the sample's exposure,
// and underOutage gives that of a layer, from its downtime.
func pool(seen *past, own []float64, underOutage func(downtime []float64) []float64, places *places) pooled {
	sampled := floats.Sum(seen.sample)
	p := pooled{trips: slices.Clone(seen.sample), exposure: slices.Clone(own), repeated: seen.repeated}
	today := slices.Clone(p.exposure)
	var groupings []grouping
	for kind, layer := range seen.layers {
		trips := floats.Sum(layer)
		if trips == 0 || sampled == 0 {
			continue
		}
		if groupings == nil {
			groupings = changeGroupings(places)
		}
		exposure := underOutage(seen.downtime[kind])
		floats.Scale(trips/sampled, exposure)
		p.followChanges(exposure, layer, places.pairs, groupings, expectedChange[kind])
		p.absorb(layer, exposure, expectedChange[kind])
		if kinship(kind).today() {
			floats.Add(today, exposure)
		}
	}
	if seen.repeated > 0 {
		p.discountRepeats(today, seen.days, seen.repeated)
	}
	return p
}

// changeGroupings returns the groups of pairs whose demand may change together.
func changeGroupings(p *places) []grouping {
	var groupings []grouping
	for _, labels := range p.scales() {
		groupings = append(groupings, p.pairs.between(labels, p.anywhere), p.pairs.between(p.anywhere, labels))
	}
	return append(groupings, p.pairs.between(p.region, p.region))
}

// followChanges adjusts a layer's exposure, which is how many of its trips to expect for each one in the window,
// for every zone and scanner whose demand has really changed.
func (p pooled) followChanges(exposure, layer []float64, pairs *pairTable, groupings []grouping, prior mixture) {
	// Only the pairs with trips tell of a change, so the rest take all the changes at the end.
	active := p.activePairs(exposure, layer, pairs)
	shifts := make([][]float64, len(groupings))
	for k, g := range groupings {
		splits := make([]split, g.groups)
		for i := range active {
			a := &active[i]
			a.group = g.of(a.origin, a.column)
			splits[a.group].add(a.near, a.far, a.nearExposure, a.farExposure)
		}
		shifts[k] = recentredShifts(splits, prior)
		for group, shift := range shifts[k] {
			shifts[k][group] = 1 / shift
		}
		for i := range active {
			active[i].farExposure *= shifts[k][active[i].group]
		}
	}
	for origin := range pairs.rows {
		own := pairs.row(exposure, origin)
		for k, g := range groupings {
			shift := shifts[k][g.rows[origin].first:]
			for column, group := range g.rows[origin].of {
				own[column] *= shift[group]
			}
		}
	}
}

// activePair has trips in the nearer sample or in a layer of history.
type activePair struct {
	origin, column, group                int32
	near, far, nearExposure, farExposure float64
}

func (p pooled) activePairs(exposure, layer []float64, pairs *pairTable) []activePair {
	n := 0
	for pair, trips := range layer {
		if trips+p.trips[pair] > 0 {
			n++
		}
	}
	active := make([]activePair, 0, n)
	for pair, ends := range pairs.all() {
		if layer[pair]+p.trips[pair] > 0 {
			active = append(active, activePair{
				origin: ends.origin, column: int32(pair) - pairs.rowStart[ends.origin],
				near: p.trips[pair], far: layer[pair], nearExposure: p.exposure[pair], farExposure: exposure[pair],
			})
		}
	}
	return active
}

// recentredShifts takes the shifts about the level of the groups that did not change. A surge in one zone raises
// the total, which would otherwise make every other zone seem to have fallen.
func recentredShifts(splits []split, prior mixture) []float64 {
	level := 1.0
	for range recentringRounds {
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
// are worth only n / (1 + τ²n). It leaves in exposure what it added.
func (p pooled) absorb(layer, exposure []float64, prior mixture) {
	var telling []int
	var splits []split
	for pair, trips := range layer {
		var s split
		if trips+p.trips[pair] == 0 {
			continue
		}
		s.add(p.trips[pair], trips, p.exposure[pair], exposure[pair])
		if s.information() >= 1 || s.near > surprisingTrips+s.expected {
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
		exposure[pair] *= worth
		p.exposure[pair] += exposure[pair]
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
