package window

import (
	"cmp"
	"math"
	"slices"

	"lodm/trip"
)

// maxShiftS caps how far a count is shifted, and so how long a window waits for counts after its end.
const maxShiftS = 30 * 60

// sampled is what a window needs of a trip.
type sampled struct {
	_                   struct{} `cbor:",toarray"`
	Departure           int64
	Origin, Destination int32
	Links               []int32
	// ReachS is the seconds from departure to the middle of each link.
	ReachS []uint16
}

func newSampled(t trip.Trip) sampled {
	reach := make([]uint16, len(t.Links))
	for i, s := range t.Reach {
		reach[i] = uint16(min(max(s, 0), math.MaxUint16))
	}
	return sampled{Departure: t.Start.Unix(), Origin: t.Origin, Destination: t.Destination, Links: t.Links, ReachS: reach}
}

func withOpen(closed []sampled, open []trip.Trip) []sampled {
	all := append(make([]sampled, 0, len(closed)+len(open)), closed...)
	for _, t := range open {
		if t.Mode == trip.Vehicle {
			all = append(all, newSampled(t))
		}
	}
	return all
}

func compareRoutes(a, b *sampled) int {
	if order := cmp.Or(cmp.Compare(a.Origin, b.Origin), cmp.Compare(a.Destination, b.Destination)); order != 0 {
		return order
	}
	return slices.Compare(a.Links, b.Links)
}

// routesIn groups the trips that depart in s by their path.
func routesIn(trips []sampled, s span) []Route {
	var cohort []*sampled
	for i := range trips {
		if s.holds(trips[i].Departure) {
			cohort = append(cohort, &trips[i])
		}
	}
	slices.SortFunc(cohort, func(a, b *sampled) int {
		return cmp.Or(compareRoutes(a, b), cmp.Compare(a.Departure, b.Departure))
	})
	var routes []Route
	departures := make([]int32, len(cohort))
	first := 0
	for i, t := range cohort {
		departures[i] = int32(t.Departure - s.Start)
		if i+1 == len(cohort) || compareRoutes(t, cohort[i+1]) != 0 {
			routes = append(routes, Route{t.Origin, t.Destination, t.Links, departures[first : i+1 : i+1]})
			first = i + 1
		}
	}
	return routes
}

// shifts returns, for each site, the mean seconds that the trips departing in s take to reach its link.
// The mean over all sites counts as one more trip, which steadies links with little or no sample.
func (b *Builder) shifts(trips []sampled, s span) []int64 {
	reach, vehicles := make([]int64, len(b.net.Links)), make([]int64, len(b.net.Links))
	for i := range trips {
		if t := &trips[i]; s.holds(t.Departure) {
			for k, link := range t.Links {
				reach[link] += int64(t.ReachS[k])
				vehicles[link]++
			}
		}
	}
	var allReach, allVehicles int64
	for _, site := range b.net.Sites {
		allReach += reach[site.Link]
		allVehicles += vehicles[site.Link]
	}
	typical := allReach / max(allVehicles, 1)
	shifts := make([]int64, len(b.net.Sites))
	for i, site := range b.net.Sites {
		shifts[i] = min((reach[site.Link]+typical)/(vehicles[site.Link]+1), maxShiftS)
	}
	return shifts
}

// crossings holds, for each counted link, the times at which sampled trips crossed it.
type crossings [][]int64

func (b *Builder) crossings(trips []sampled) crossings {
	times := make(crossings, len(b.net.Links))
	for i := range trips {
		t := &trips[i]
		for k, link := range t.Links {
			if b.layout.counted[link] {
				times[link] = append(times[link], t.Departure+int64(t.ReachS[k]))
			}
		}
	}
	return times
}

func (c crossings) during(link int32, s span) int {
	n := 0
	for _, t := range c[link] {
		if s.holds(t) {
			n++
		}
	}
	return n
}
