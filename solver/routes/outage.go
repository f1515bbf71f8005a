package routes

import (
	"slices"

	"lodm/solver"
)

// outageExposure returns, for each pair, how many trips the window should sample for each one that it would if
// no scanner were down. That is under 1 for a pair with an end that is down, and over 1 for a pair at which the
// trips of such pairs appear instead. The known routes, which include the sample, say where they do.
func outageExposure(t *trees, known, sample []solver.Trajectory, detection, downtime []float64) []float64 {
	exposure := slices.Repeat([]float64{1}, t.pairs.len())
	if !slices.ContainsFunc(downtime, func(share float64) bool { return share > 0 }) {
		return exposure
	}
	up := func(scanner int32) float64 { return 1 - downtime[scanner] }
	usual, displaced := make([]float64, len(exposure)), make([]float64, len(exposure))
	v := t.newVisitor()
	var visits []visit
	var heard []float64
	add := func(route solver.Trajectory, vehicles float64) {
		own := t.pairs.find(route.Origin, route.Destination)
		usual[own] += vehicles
		if up(route.Origin)*up(route.Destination) == 1 {
			return
		}
		// The route's ends are those that hear it when they are up.
		visits = v.appendVisits(visits[:0], route.Origin, route.Destination, route.Links)
		heard = heard[:0]
		for _, at := range visits {
			chance := up(at.scanner)
			if at.scanner != route.Origin && at.scanner != route.Destination {
				chance *= detection[at.scanner]
			}
			heard = append(heard, chance)
		}
		for ends, chance := range apparentPairs(visits, heard) {
			if pair := t.pairs.find(ends.origin, ends.destination); pair >= 0 && pair != own {
				displaced[pair] += vehicles * chance
			}
		}
	}
	for _, route := range known {
		add(route, route.Vehicles)
	}
	for _, route := range sample {
		// The outage hid part of the window's own trips too.
		heard := max(up(route.Origin)*up(route.Destination), lowestDetection)
		add(route, route.Vehicles*(1/heard-1))
	}
	for k, own := range t.pairs.all() {
		exposure[k] = max(up(own.origin)*up(own.destination)+displaced[k]/(usual[k]+unseenTrips), leastExposure)
	}
	return exposure
}
