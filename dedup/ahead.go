package dedup

import (
	"iter"
	"slices"

	"lodm/stream"
)

// A city's tracks do not fit the processor's cache, and cleaning them one by one would be mostly waiting for memory.
// A short loop that only reads lets the processor wait for many at once. These loops change no result: they add what
// they read to the Cleaner's warmth, so that the compiler keeps them.

// warmed yields devices, which are in the cache by then.
func (c *Cleaner) warmed(devices []*device) iter.Seq[*device] {
	return func(yield func(*device) bool) {
		for lot := range slices.Chunk(devices, warmedTogether) {
			c.warmDevices(lot)
			for _, d := range lot {
				if !yield(d) {
					return
				}
			}
		}
	}
}

func (c *Cleaner) warmDevices(devices []*device) {
	var read int
	for _, d := range devices {
		read += len(d.Visits) + d.Conflicts + d.round
	}
	for _, d := range devices {
		n := len(d.Visits)
		read += int(d.Visits[0].Scanner + d.Visits[n/2].Scanner + d.Visits[n-1].Scanner)
	}
	c.warmth += uint64(read)
}

// warmFor reads the tracks of the devices in some sightings.
func (c *Cleaner) warmFor(sightings []stream.Sighting) {
	devices := c.candidates[:0]
	for i := range sightings {
		if d := c.byKey[sightings[i].Device]; d != nil {
			devices = append(devices, d)
		}
	}
	c.warmDevices(devices)
	c.candidates = devices
}

// warmArrivals reads the scanners' logs at the times of some visits.
func (c *Cleaner) warmArrivals(visits []Visit) {
	var read int64
	for i := range visits {
		v := &visits[i]
		log, at := c.Arrivals[v.Scanner], c.bookmarks.guess(v.Scanner, v.First)
		if at >= 0 && at < len(log) {
			read += log[at].Serial + log[max(at-3, 0)].Serial + log[min(at+3, len(log)-1)].Serial
		}
	}
	c.warmth += uint64(read)
}
