package window

import (
	"cmp"
	"iter"
	"maps"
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

	// counted is the part of the path that has count sites, which is all that shifts and crossings look at.
	counted []crossing
}

type crossing struct{ link, reachS int32 }

func (l *siteLayout) findCounted(t *sampled) {
	counted := make([]crossing, 0, 64)
	for k, link := range t.Links {
		if l.counted[link] {
			counted = append(counted, crossing{link, int32(t.ReachS[k])})
		}
	}
	t.counted = append(t.counted[:0], counted...)
}

func (b *Builder) newSampled(t *trip.Trip) sampled {
	reach := make([]uint16, len(t.Links))
	for i, s := range t.Reach {
		reach[i] = uint16(min(max(s, 0), math.MaxUint16))
	}
	s := sampled{Departure: t.Start.Unix(), Origin: t.Origin, Destination: t.Destination, Links: t.Links, ReachS: reach}
	b.layout.findCounted(&s)
	return s
}

// sample is the trips that a window is made from: the closed ones, and for a provisional revision the open ones too.
type sample []samplePart

type samplePart struct {
	trips   []sampled
	crossed crossings
}

func (b *Builder) closedSample() sample { return sample{{b.state.Trips, b.closedCrossings}} }

// withOpen is valid until the next call, or until a trip is added or forgotten.
func (b *Builder) withOpen(open []trip.Trip) sample {
	trips := make([]sampled, 0, len(open))
	for i := range open {
		if open[i].Mode == trip.Vehicle {
			trips = append(trips, b.newSampled(&open[i]))
		}
	}
	b.openCrossings.refill(trips)
	return append(b.closedSample(), samplePart{trips, b.openCrossings})
}

// departing yields the trips that depart during a span.
func (s sample) departing(during span) iter.Seq[*sampled] {
	return func(yield func(*sampled) bool) {
		for _, part := range s {
			for i := range part.trips {
				if during.holds(part.trips[i].Departure) && !yield(&part.trips[i]) {
					return
				}
			}
		}
	}
}

func (s sample) departures(during span) int {
	n := 0
	for range s.departing(during) {
		n++
	}
	return n
}

// cutBy reports whether any trip is cut by an edge of a span. The latest are the likeliest to be.
func (s sample) cutBy(edges span) bool {
	for _, part := range slices.Backward(s) {
		for i := len(part.trips) - 1; i >= 0; i-- {
			if part.trips[i].cutBy(edges.End) || part.trips[i].cutBy(edges.Start) {
				return true
			}
		}
	}
	return false
}

// member is a trip with its destination at hand, which settles most comparisons.
type member struct {
	destination int32
	*sampled
}

func compareMembers(a, b member) int {
	if a.destination != b.destination {
		return cmp.Compare(a.destination, b.destination)
	}
	if order := slices.Compare(a.Links, b.Links); order != 0 {
		return order
	}
	if a.Departure != b.Departure {
		return cmp.Compare(a.Departure, b.Departure)
	}
	return slices.Compare(a.ReachS, b.ReachS)
}

func (t *sampled) sharesRoute(other *sampled) bool {
	return t.Origin == other.Origin && t.Destination == other.Destination && slices.Equal(t.Links, other.Links)
}

// cohortOf lists the trips that depart in s, in order of origin and then as members.
func cohortOf(trips sample, s span) []member {
	byOrigin, size := map[int32][]member{}, 0
	for t := range trips.departing(s) {
		byOrigin[t.Origin] = append(byOrigin[t.Origin], member{t.Destination, t})
		size++
	}
	cohort := make([]member, 0, size)
	for _, origin := range slices.Sorted(maps.Keys(byOrigin)) {
		slices.SortFunc(byOrigin[origin], compareMembers)
		cohort = append(cohort, byOrigin[origin]...)
	}
	return cohort
}

// routesIn groups the trips that depart in s by their path.
func routesIn(trips sample, s span) []Route {
	cohort := cohortOf(trips, s)
	routes := slices.Grow([]Route(nil), len(cohort))
	departures, reach := make([]int32, len(cohort)), make([][]uint16, len(cohort))
	first := 0
	for i, t := range cohort {
		departures[i], reach[i] = int32(t.Departure-s.Start), t.ReachS
		if i+1 == len(cohort) || !t.sharesRoute(cohort[i+1].sampled) {
			routes = append(routes, Route{
				Origin: t.Origin, Destination: t.Destination, Links: t.Links,
				Departures: departures[first : i+1 : i+1], ReachS: reach[first : i+1 : i+1],
			})
			first = i + 1
		}
	}
	return routes
}

// shifts returns, for each site, the mean seconds that the trips departing in s take to reach its link.
// The mean over all sites counts as one more trip, which steadies links with little or no sample.
// If no trip is cut by an edge of s, the traffic that crosses in s is the cohort already, and nothing is shifted.
func (b *Builder) shifts(trips sample, s span) []int64 {
	shifts := make([]int64, len(b.net.Sites))
	if !trips.cutBy(s) {
		return shifts
	}
	reach, vehicles := make([]int64, len(b.net.Links)), make([]int64, len(b.net.Links))
	for t := range trips.departing(s) {
		for _, c := range t.counted {
			reach[c.link] += int64(c.reachS)
			vehicles[c.link]++
		}
	}
	var allReach, allVehicles int64
	for _, site := range b.net.Sites {
		allReach += reach[site.Link]
		allVehicles += vehicles[site.Link]
	}
	typical := allReach / max(allVehicles, 1)
	for i, site := range b.net.Sites {
		shifts[i] = min((reach[site.Link]+typical)/(vehicles[site.Link]+1), maxShiftS)
	}
	return shifts
}

// cutBy reports whether the trip departs before edge and crosses a counted link at or after it.
func (t *sampled) cutBy(edge int64) bool {
	return t.Departure < edge && len(t.counted) > 0 && t.Departure+int64(t.counted[len(t.counted)-1].reachS) >= edge
}
