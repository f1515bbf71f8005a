package routes

import "lodm/solver"

// sighting is one way in which a route's vehicles can appear in the sample.
type sighting struct {
	route, pair int32
	chance      float64
}

// undoMisses sets each route's demand so that, once scanners have missed devices at the given rates, the
// pairs' expected samples come out as estimated. A trip whose first scanners missed it appears to start at
// the next, and one heard fewer than twice does not appear. This is Richardson-Lucy deconvolution.
func undoMisses(routes []route, r *roads, detection []float64) {
	n := int32(len(r.Scanners))
	observed, visible := make([]float64, n*n), make([]float64, len(routes))
	for _, route := range routes {
		observed[route.pair] += route.rate
	}
	var sightings []sighting
	var visits []visit
	for k, route := range routes {
		visits = r.appendVisits(visits[:0], &solver.Trajectory{Origin: route.pair / n, Destination: route.pair % n, Links: route.links})
		eachApparentPair(visits, detection, func(origin, destination int32, chance float64) {
			if pair := origin*n + destination; observed[pair] > 0 {
				sightings = append(sightings, sighting{int32(k), pair, chance})
			}
			visible[k] += chance
		})
	}
	predicted, gain := make([]float64, n*n), make([]float64, len(routes))
	listed := make([]float64, len(routes))
	for _, s := range sightings {
		listed[s.route] += s.chance
	}
	// Further rounds sharpen the noise as much as the signal.
	const rounds = 3
	for range rounds {
		clear(predicted)
		clear(gain)
		for _, s := range sightings {
			predicted[s.pair] += s.chance * routes[s.route].demand
		}
		for _, s := range sightings {
			gain[s.route] += s.chance * observed[s.pair] / max(predicted[s.pair], tiny)
		}
		for k := range routes {
			routes[k].demand *= gain[k] / max(listed[k], tiny)
		}
	}
	// What appears at unlisted pairs was spread over the listed ones, so it is already in their demand.
	for k := range routes {
		routes[k].demand *= listed[k] / max(visible[k], tiny)
	}
}

// eachApparentPair visits the first and last scanners that may hear a device, and the chance of each such
// pair, leaving out very unlikely ones.
func eachApparentPair(visits []visit, detection []float64, visit func(origin, destination int32, chance float64)) {
	const negligible = 0.005
	missedBefore := 1.0
	for first := 0; first < len(visits) && missedBefore > negligible; first++ {
		origin, missed := visits[first].scanner, missedBefore
		for last := len(visits) - 1; last > first && missed > negligible; last-- {
			destination := visits[last].scanner
			visit(origin, destination, missed*detection[origin]*detection[destination])
			missed *= 1 - detection[destination]
		}
		missedBefore *= 1 - detection[origin]
	}
}
