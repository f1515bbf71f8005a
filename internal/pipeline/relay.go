package pipeline

import (
	"sync"

	"lodm/dedup"
	"lodm/trip"
)

// lotSize is how many tracks are handed to a relay's goroutine at once. Fewer would cost more in handing over than
// they take to build, and a quiet feed never needs the goroutine.
const lotSize = 64

// relay builds trips from tracks while later tracks are still being found. The two stages share nothing, so the
// trips are those of running one stage after the other. Its goroutine ends whenever it has caught up, so a relay
// needs no closing.
type relay struct {
	build func([]dedup.Track) []trip.Trip
	// concurrent lets finish build beside the goroutine. Otherwise build gets one lot after another, in order.
	concurrent bool
	// filling is the caller's.
	filling []dedup.Track
	builder sync.WaitGroup

	mu   sync.Mutex
	lots []*lot
	// begun is how many of the lots have been taken for building.
	begun    int
	building bool
}

type lot struct {
	tracks []dedup.Track
	trips  []trip.Trip
}

func (r *relay) add(track dedup.Track) {
	r.filling = append(r.filling, track)
	if len(r.filling) < lotSize {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.lots = append(r.lots, &lot{tracks: r.filling})
	r.filling = make([]dedup.Track, 0, lotSize)
	if !r.building {
		r.building = true
		r.builder.Go(r.catchUp)
	}
}

func (r *relay) catchUp() {
	for l := r.nextLot(); l != nil; l = r.nextLot() {
		l.trips, l.tracks = r.build(l.tracks), nil
	}
}

func (r *relay) nextLot() *lot {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.building = r.begun < len(r.lots)
	if !r.building {
		return nil
	}
	r.begun++
	return r.lots[r.begun-1]
}

// finish returns, lot by lot, the trips of all the tracks added since the last call.
func (r *relay) finish() (built [][]trip.Trip) {
	if r.concurrent {
		r.catchUp()
	}
	r.builder.Wait()
	for _, l := range r.lots {
		built = append(built, l.trips)
	}
	if len(r.filling) > 0 {
		built = append(built, r.build(r.filling))
	}
	r.lots, r.begun, r.filling = nil, 0, nil
	return built
}
