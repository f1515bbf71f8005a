package routes

import (
	"lodm/internal/solve/linksum"
	"lodm/solver"
)

// span is the routes of one pair, from first up to end.
type span struct{ first, end int }

func pairSpans(routes []route) []span {
	return spansOf(len(routes), func(k int) bool { return k > 0 && routes[k].pair == routes[k-1].pair })
}

// spansOf groups so many routes, given whether each is of the same pair as the one before.
func spansOf(routes int, continues func(k int) bool) []span {
	spans := make([]span, 0, routes)
	for k := range routes {
		if !continues(k) {
			spans = append(spans, span{first: k})
		}
		spans[len(spans)-1].end = k + 1
	}
	return spans
}

func continuesPair(routes []Route, k int) bool {
	return k > 0 && routes[k].Origin == routes[k-1].Origin && routes[k].Destination == routes[k-1].Destination
}

// cellsOf sums the flows of each pair's routes by link.
func cellsOf(routes []Route) []solver.Cell {
	most := 0
	for k := range routes {
		most += len(routes[k].Links)
	}
	route := func(k int) linksum.Route {
		return linksum.Route{Links: routes[k].Links, Flow: routes[k].Flow, Continues: continuesPair(routes, k)}
	}
	cells := make([]solver.Cell, 0, most)
	for first, sums := range linksum.ByPair(len(routes), route) {
		r := &routes[first]
		for k, l := range sums.Links {
			cells = append(cells, solver.Cell{Origin: r.Origin, Destination: r.Destination, Link: l, Flow: sums.Flows[k]})
		}
	}
	return cells
}
