package window

import (
	"iter"
	"math"
	"slices"

	"lodm/internal/solve/prefetch"
	"lodm/internal/solve/slab"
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

// findCounted writes an entry for every link and keeps some, which spares a branch that cannot be predicted.
func (l *siteLayout) findCounted(t *sampled, store *slab.Of[crossing]) {
	counted, kept := store.Take(len(t.Links)), 0
	for k, link := range t.Links {
		counted[kept] = crossing{link, int32(t.ReachS[k])}
		if l.counted[link] {
			kept++
		}
	}
	t.counted = store.Shorten(counted, kept)
}

// sampledStore keeps the lists of one trip after another side by side, as they are read in that order.
type sampledStore struct {
	reach   slab.Of[uint16]
	counted slab.Of[crossing]
}

func (b *Builder) newSampled(t *trip.Trip, store *sampledStore) sampled {
	reach := store.reach.Take(len(t.Links))
	for i, s := range t.Reach {
		reach[i] = uint16(min(max(int64(s), 0), math.MaxUint16))
	}
	s := sampled{Departure: t.Start.Unix(), Origin: t.Origin, Destination: t.Destination, Links: t.Links, ReachS: reach}
	b.layout.findCounted(&s, &store.counted)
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
	var store sampledStore
	for i := range open {
		if later := i + listsAhead; later < len(open) {
			prefetch.Slice(open[later].Links)
			prefetch.Slice(open[later].Reach)
		}
		if open[i].Mode == trip.Vehicle {
			trips = append(trips, b.newSampled(&open[i], &store))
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
