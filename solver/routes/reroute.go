package routes

import (
	"math"
	"slices"
)

// rerouter sends the unseen vehicles of routes over the options of their legs. Every combination of options would be
// too many routes, so it sends them in lots, each lot by the option that is owed the most.
type rerouter struct {
	*diversion
	roads *roads
	// owed is by option.
	owed  []float64
	path  []int32
	store linkStore
}

// reroute returns the routes with their flows after the diversion. flows holds each route's unseen vehicles.
func (d *diversion) reroute(r *roads, routes []route, flows []float64) ([]route, []float64) {
	const roomToGrow = 4
	size := len(routes) + len(routes)/roomToGrow
	all, allFlows := make([]route, 0, size), make([]float64, 0, size)
	by := rerouter{diversion: d, roads: r, owed: make([]float64, len(d.options))}
	for _, s := range pairSpans(routes) {
		first := len(all)
		all, allFlows = append(all, routes[s.first:s.end]...), append(allFlows, flows[s.first:s.end]...)
		for k := s.first; k < s.end; k++ {
			own, uses := &routes[k], d.usedBy(k)
			lots := min(math.Ceil(flows[k]/lotVehicles), mostLots)
			lot := flows[k] / lots
			for left := lots; left > 0; left-- {
				if !by.divert(own.links, uses, lot) {
					continue
				}
				at := slices.IndexFunc(all[first:], func(r route) bool { return slices.Equal(r.links, by.path) })
				if at < 0 {
					at = len(all) - first
					added := route{links: by.store.copy(by.path), origin: own.origin, destination: own.destination, pair: own.pair}
					all, allFlows = append(all, added), append(allFlows, 0)
				}
				allFlows[first+at] += lot
				allFlows[first+k-s.first] -= lot
			}
		}
		for k := first; k < len(all); k++ {
			if allFlows[k] < tiny {
				allFlows[k] = 0
			}
		}
	}
	return all, allFlows
}

// divert reports whether a lot of vehicles leaves a route's links anywhere, and then puts its way in path.
func (by *rerouter) divert(links []int32, uses []legUse, lot float64) bool {
	by.path = by.path[:0]
	copied := int32(0)
	for _, use := range uses {
		s := by.choices[use.choice]
		if by.shares[s.first] == 1 {
			continue
		}
		end := use.position + int32(len(by.options[s.first]))
		before := links[use.position-1]
		if copied == use.position {
			before = by.path[len(by.path)-1]
		}
		if chosen := by.choose(s, lot, before, links[end]); chosen != s.first {
			by.path = append(append(by.path, links[copied:use.position]...), by.options[chosen]...)
			copied = end
		}
	}
	if copied > 0 {
		by.path = append(by.path, links[copied:]...)
	}
	return copied > 0
}

// choose returns the option that a lot takes, of those that can be driven between the links before and after.
func (by *rerouter) choose(options span, lot float64, before, after int32) int {
	chosen := options.first
	by.owed[chosen] += lot * by.shares[chosen]
	for k := options.first + 1; k < options.end; k++ {
		by.owed[k] += lot * by.shares[k]
		links := by.options[k]
		if by.shares[k] == 0 || by.owed[k] <= by.owed[chosen] {
			continue
		}
		if !by.roads.banned(before, links[0]) && !by.roads.banned(links[len(links)-1], after) {
			chosen = k
		}
	}
	by.owed[chosen] -= lot
	return chosen
}
