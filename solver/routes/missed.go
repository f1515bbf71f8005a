package routes

import (
	"iter"
	"slices"
)

// sighting is one way in which a route's vehicles can appear in the sample.
type sighting struct {
	pair   int32
	chance float32
}

// appearances holds how the vehicles of each route can appear in the sample, once scanners have missed some.
type appearances struct {
	// sightings holds those of each route in turn that fall on a listed pair, and starts where each route's start.
	sightings []sighting
	starts    []int32
	// By route: the chance of appearing at a listed pair, and at any.
	listed, visible []float64
	// passed is the number of scanners on each route.
	passed []int32
}

func (a *appearances) of(route int) []sighting { return a.sightings[a.starts[route]:a.starts[route+1]] }

// detector holds each scanner's chance of hearing a vehicle in mid-trip, and [Hearing.EndOdds].
type detector struct {
	rates   []float64
	endOdds func(scanner, neighbour int32, arriving bool) float64
}

// chances appends the chance that each visit of a route is heard.
func (d detector) chances(heard []float64, visits []visit) []float64 {
	for _, v := range visits {
		heard = append(heard, d.rates[v.scanner])
	}
	last := len(visits) - 1
	if d.endOdds != nil && last > 0 {
		heard[0] = withOdds(heard[0], d.endOdds(visits[0].scanner, visits[1].scanner, false))
		heard[last] = withOdds(heard[last], d.endOdds(visits[last].scanner, visits[last-1].scanner, true))
	}
	return heard
}

// withOdds returns a chance of being heard after the odds of a miss have grown by extra.
func withOdds(chance, extra float64) float64 {
	if !(extra > 0) {
		return chance
	}
	return max(1/(1/chance+extra), lowestDetection)
}

// appearancesOf takes the pairs with an observed rate as listed. It sets each route's rightEnds.
func appearancesOf(routes []route, r *roads, pairs *pairTable, observed []float64, d detector) *appearances {
	const typicalSightings = 6
	a := &appearances{
		sightings: make([]sighting, 0, typicalSightings*len(routes)), starts: make([]int32, len(routes)+1),
		listed: make([]float64, len(routes)), visible: make([]float64, len(routes)), passed: make([]int32, len(routes)),
	}
	// A number, unlike a truth value, can be added without a branch. Half of the pairs may be listed.
	isListed := make([]uint8, len(observed))
	for pair, rate := range observed {
		if rate > 0 {
			isListed[pair] = 1
		}
	}
	v := r.newVisitor()
	var visits []visit
	var chances []float64
	for k := range routes {
		visits = v.appendVisits(visits[:0], routes[k].origin, routes[k].destination, routes[k].links)
		chances = d.chances(chances[:0], visits)
		routes[k].rightEnds = float32(chances[0] * chances[len(chances)-1])
		a.listed[k], a.visible[k] = a.addSightings(visits, chances, pairs, isListed)
		a.starts[k+1], a.passed[k] = int32(len(a.sightings)), int32(len(visits))
	}
	return a
}

// addSightings adds those of one route, and returns its chance of appearing at a listed pair, and at any.
func (a *appearances) addSightings(
	visits []visit, heard []float64, pairs *pairTable, isListed []uint8,
) (listed, visible float64) {
	sightings := a.sightings
	for ends, chance := range apparentPairs(visits, heard) {
		if pair := pairs.find(ends.origin, ends.destination); pair >= 0 {
			kept := int(isListed[pair])
			sightings = append(sightings, sighting{pair, float32(chance)})[:len(sightings)+kept]
			listed += chance * float64(kept)
		}
		visible += chance
	}
	a.sightings = sightings
	return listed, visible
}

// apparentPairs yields the first and last scanners that may hear a device, and the chance of each such pair, leaving
// out very unlikely ones. heard is the chance of each visit.
func apparentPairs(visits []visit, heard []float64) iter.Seq2[pairEnds, float64] {
	return func(yield func(pairEnds, float64) bool) {
		missedBefore := 1.0
		for first := 0; first < len(visits) && missedBefore > negligibleMiss; first++ {
			missed := missedBefore
			for last := len(visits) - 1; last > first && missed > negligibleMiss; last-- {
				if !yield(pairEnds{visits[first].scanner, visits[last].scanner}, missed*heard[first]*heard[last]) {
					return
				}
				missed *= 1 - heard[last]
			}
			missedBefore *= 1 - heard[first]
		}
	}
}

// undoMisses sets each route's demand so that, once scanners have missed devices at the given rates, the
// pairs' expected samples come out as estimated. A trip whose first scanners missed it appears to start at
// the next, and one heard fewer than twice does not appear. This is Richardson-Lucy deconvolution.
// It returns the number of scanners on each route.
func undoMisses(routes []route, r *roads, pairs *pairTable, d detector) (passed []int32) {
	observed := make([]float64, pairs.len())
	demand := make([]float64, len(routes))
	for k := range routes {
		observed[routes[k].pair] += routes[k].rate
		demand[k] = routes[k].demand
	}
	a := appearancesOf(routes, r, pairs, observed, d)
	ratio, predicted := make([]float64, len(observed)), make([]float64, len(observed))
	for k, demand := range demand {
		show(predicted, a.of(k), demand)
	}
	for round := range deconvolutionRounds {
		for pair, sample := range predicted {
			ratio[pair], predicted[pair] = observed[pair]/(sample+tiny), 0
		}
		for k := range demand {
			sightings, gain := a.of(k), 0.0
			for _, s := range sightings {
				gain += float64(s.chance) * ratio[s.pair]
			}
			demand[k] *= gain / (a.listed[k] + tiny)
			if round+1 < deconvolutionRounds {
				show(predicted, sightings, demand[k])
			}
		}
	}
	// What appears at unlisted pairs was spread over the listed ones, so it is already in their demand.
	for k := range routes {
		routes[k].demand = demand[k] * a.listed[k] / (a.visible[k] + tiny)
	}
	return a.passed
}

// show adds a route's demand to the sample predicted for each pair.
func show(predicted []float64, sightings []sighting, demand float64) {
	for _, s := range sightings {
		predicted[s.pair] += float64(s.chance) * demand
	}
}

// usableRates returns the detection rates, with the mean of the others for an unknown one, or 1 if none is known.
func usableRates(detection []float64, scanners int) []float64 {
	var sum, known float64
	for _, rate := range detection {
		if rate > 0 {
			sum, known = sum+rate, known+1
		}
	}
	if known == 0 {
		return slices.Repeat([]float64{1}, scanners)
	}
	mean := sum / known
	rates := make([]float64, scanners)
	copy(rates, detection)
	for s, rate := range rates {
		if rate == 0 {
			rate = mean
		}
		rates[s] = max(rate, lowestDetection)
	}
	return rates
}
