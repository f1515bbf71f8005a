package window

import (
	"cmp"
	"slices"

	"lodm/internal/solve/prefetch"
	"lodm/internal/solve/radix"
)

// member is a trip of a cohort, with its origin and destination at hand as a key.
type member struct {
	pair uint64
	*sampled
}

func compareWithinPair(a, b member) int {
	if order := slices.Compare(a.Links, b.Links); order != 0 {
		return order
	}
	if a.Departure != b.Departure {
		return cmp.Compare(a.Departure, b.Departure)
	}
	return slices.Compare(a.ReachS, b.ReachS)
}

func (m member) sharesRoute(other member) bool {
	return m.pair == other.pair && slices.Equal(m.Links, other.Links)
}

// cohortOf lists the trips that depart in s, in order of origin and destination.
func cohortOf(trips sample, s span) []member {
	cohort := make([]member, 0, trips.departures(s))
	for t := range trips.departing(s) {
		cohort = append(cohort, member{radix.Pair(t.Origin, t.Destination), t})
	}
	new(radix.Sorter[member]).Sort(cohort, func(m member) uint64 { return m.pair })
	return cohort
}

// fetchForComparing asks for the paths of the trips that share their pair with another.
func fetchForComparing(cohort []member) {
	for i := 1; i < len(cohort); i++ {
		if cohort[i].pair == cohort[i-1].pair {
			prefetch.Slice(cohort[i-1].Links)
			prefetch.Slice(cohort[i].Links)
		}
	}
}

// routesIn groups the trips that depart in s by their path.
func routesIn(trips sample, s span) []Route {
	cohort := cohortOf(trips, s)
	fetchForComparing(cohort)
	radix.SettleTies(cohort, func(a, b member) bool { return a.pair == b.pair }, compareWithinPair)
	routes := slices.Grow([]Route(nil), len(cohort))
	departures, reach := make([]int32, len(cohort)), make([][]uint16, len(cohort))
	first := 0
	for i, t := range cohort {
		prefetch.Value(cohort[min(i+listsAhead, len(cohort)-1)].sampled)
		departures[i], reach[i] = int32(t.Departure-s.Start), t.ReachS
		if i+1 == len(cohort) || !t.sharesRoute(cohort[i+1]) {
			routes = append(routes, Route{
				Origin: t.Origin, Destination: t.Destination, Links: t.Links,
				Departures: departures[first : i+1 : i+1], ReachS: reach[first : i+1 : i+1],
			})
			first = i + 1
		}
	}
	return routes
}
