package dedup

import (
	"iter"

	"lodm/internal/solve/prefetch"
	"lodm/stream"
)

// Cleaning reads tracks and logs in an order that the processor cannot foresee, so it asks for them ahead.

// fetchedAhead yields devices, which are in the cache by then.
func fetchedAhead(devices []*device) iter.Seq2[int, *device] {
	return func(yield func(int, *device) bool) {
		for i := -2 * tracksAhead; i < len(devices); i++ {
			if later := i + 2*tracksAhead; later < len(devices) {
				prefetch.Value(devices[later])
			}
			if soon := i + tracksAhead; soon >= 0 && soon < len(devices) {
				prefetch.Slice(devices[soon].Visits)
			}
			if i >= 0 && !yield(i, devices[i]) {
				return
			}
		}
	}
}

// fetchFor asks for what adding some sightings will read.
func (c *Cleaner) fetchFor(sightings []stream.Sighting) {
	devices := c.candidates[:0]
	for i := range sightings {
		if d := c.byKey[sightings[i].Device]; d != nil {
			prefetch.Value(d)
			devices = append(devices, d)
		}
	}
	for i := range sightings {
		if p := c.Faults.Probes.find(sightings[i].Device); p != nil {
			prefetch.Value(p)
		}
	}
	for _, d := range devices {
		prefetch.Slice(d.Visits[:min(len(d.Visits)+1, cap(d.Visits))])
	}
	c.candidates = devices
}

// fetchArrivals asks for about the part of a scanner's log between two times, or as much as is worth it.
func (c *Cleaner) fetchArrivals(scanner int32, from, to float64) {
	log := c.Arrivals[scanner]
	first := min(max(c.bookmarks.guess(scanner, from)-arrivalsAround, 0), len(log))
	end := min(max(c.bookmarks.guess(scanner, to)+arrivalsAround, first), first+mostArrivalsAhead, len(log))
	prefetch.Slice(log[first:end])
}

// fetchMeetings asks for what the search for a track's twins will read.
func (c *Cleaner) fetchMeetings(d *device) {
	for i := range d.Visits {
		v := &d.Visits[i]
		c.fetchArrivals(v.Scanner, v.First, v.Last)
	}
}
