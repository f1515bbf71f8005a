package routes

import (
	"cmp"
	"slices"
	"sync"

	"lodm/internal/track/shortest"
)

// way is a path from a junction in a scanner's range to another, or back to itself, that passes no third.
type way struct {
	links []int32
	cost  float64
}

// wayFinder lists the best few ways between junctions. What it finds depends on the roads alone, so it is kept.
type wayFinder struct {
	*roads
	// inUse is needed as a model's demands share its finder, and may be fitted side by side.
	inUse             sync.Mutex
	found             map[[2]int32][]way
	forward, backward *shortest.Search
}

func newWayFinder(r *roads) *wayFinder {
	return &wayFinder{
		roads: r, found: map[[2]int32][]way{}, forward: shortest.New(r.Nodes), backward: shortest.New(r.Nodes),
	}
}

// between returns the ways between the ends of a leg, cheapest first.
func (f *wayFinder) between(leg []int32) []way {
	ends := [2]int32{f.Links[leg[0]].From, f.Links[leg[len(leg)-1]].To}
	ways, known := f.found[ends]
	if !known {
		ways = f.find(ends[0], ends[1])
		f.found[ends] = ways
	}
	return ways
}

// find takes the cheapest way through each road, as those differ more than the cheapest ways overall do.
func (f *wayFinder) find(from, to int32) []way {
	passed, limit := f.searchForward(from, to)
	f.searchBackward(to, limit)
	var roads []throughRoad
	for _, node := range passed {
		for _, l := range f.out[node] {
			cost := f.forward.Cost(node) + f.wayCost[l] + f.backward.Cost(f.Links[l].To)
			// The cheapest road on from a junction gives the same way as the road that led there.
			if cost <= limit && (node == from || l != f.backward.Via(node)) {
				roads = append(roads, throughRoad{l, cost})
			}
		}
	}
	slices.SortStableFunc(roads, func(a, b throughRoad) int { return cmp.Compare(a.cost, b.cost) })
	var ways []way
	for k := 0; k < len(roads) && len(ways) < mostWays; k++ {
		links := f.through(roads[k].link)
		if f.drivable(links) {
			ways = append(ways, way{links, roads[k].cost})
		}
	}
	return ways
}

// throughRoad is a road and the cost of the cheapest way through it.
type throughRoad struct {
	link int32
	cost float64
}

// searchForward returns the junctions that a way may pass, and the most that it may cost.
func (f *wayFinder) searchForward(from, to int32) (passed []int32, limit float64) {
	limit = mostWayCost * f.meanWayCost
	f.forward.Reset()
	f.forward.Reach(from, 0, -1)
	for node, cost := range f.forward.Within(limit) {
		if cost > limit {
			break
		}
		passed = append(passed, node)
		for _, l := range f.out[node] {
			next, cost := f.Links[l].To, cost+f.wayCost[l]
			if next == to {
				limit = min(limit, mostWayStretch*(cost+f.meanWayCost))
			}
			if f.isUnheard(next) {
				f.forward.Reach(next, cost, l)
			}
		}
	}
	return passed, limit
}

func (f *wayFinder) searchBackward(to int32, limit float64) {
	f.backward.Reset()
	f.backward.Reach(to, 0, -1)
	for node, cost := range f.backward.Within(limit) {
		for _, l := range f.in[node] {
			if before := f.Links[l].From; f.isUnheard(before) {
				f.backward.Reach(before, cost+f.wayCost[l], l)
			}
		}
	}
}

// through joins the cheapest way to a road with the cheapest on from it.
func (f *wayFinder) through(road int32) (links []int32) {
	for l := road; l >= 0; l = f.forward.Via(f.Links[l].From) {
		links = append(links, l)
	}
	slices.Reverse(links)
	for l := f.backward.Via(f.Links[road].To); l >= 0; l = f.backward.Via(f.Links[l].To) {
		links = append(links, l)
	}
	return links
}

// drivable reports whether a path makes no banned turn, and comes to no junction twice.
func (f *wayFinder) drivable(links []int32) bool {
	for k := 1; k < len(links); k++ {
		endsAlike := func(l int32) bool { return f.Links[l].To == f.Links[links[k]].To }
		if f.banned(links[k-1], links[k]) || slices.ContainsFunc(links[:k], endsAlike) {
			return false
		}
	}
	return true
}
