package dedup

import (
	"time"

	"lodm/stream"
)

// Track is where one traveller was heard, with no long silence. It may hold several trips.
type Track struct {
	// Devices are the pseudonyms of the devices that travelled together.
	Devices []stream.Device
	// Visits are in order of time, and are to at least two scanners.
	Visits []Visit
	// NotBefore is the earliest departure that keeps the promise of [Cleaner.Settled].
	NotBefore time.Time
	// Silent lists the scanners that seemed to be down when the track was handed over.
	Silent []int32
}

func unixSeconds(t time.Time) float64 { return float64(t.Unix()) + float64(t.Nanosecond())/1e9 }

// device is an open track, with its visits as the scanners timed them.
type device struct {
	_ struct{} `cbor:",toarray"`
	// Serial numbers devices in order of appearance.
	Serial int64
	// Key is the pseudonym now, and OldKey the one before midnight, or Key again.
	Key, OldKey stream.Device
	Visits      []Visit
	// Opened is the start of the minute in which the track began.
	Opened int64
	// Moved is when the newest visit was first reported.
	Moved float64
	// Conflicts counts impossible steps. Suspects are the scanners involved in all of them, or -1.
	Conflicts int
	Suspects  [2]int32
	Clone     bool
	// Plate is set for a number plate, which has no twin.
	Plate bool
	// Quiet is set from when its companions were shortlisted until its next visit.
	Quiet bool
	// Companions are the serials of the devices that may share its vehicle, in order.
	Companions []int64

	// possible is how many of the first Visits, as they stand, are known to have no conflict.
	possible int
	// draft is valid in the round of closing numbered round.
	round int
	draft draft
}

// ongoing finds the visit that a record continues, or returns -1. Overlapping scanners take turns to report, so it
// need not be the newest.
func (d *device) ongoing(record Visit) int {
	for newer := range min(len(d.Visits), lookBackVisits) {
		visit := &d.Visits[len(d.Visits)-1-newer]
		if visit.Scanner != record.Scanner {
			continue
		}
		gap := max(record.First-visit.Last, visit.First-record.Last)
		if gap <= rejoinS || gap <= stayS && newer == 0 {
			return len(d.Visits) - 1 - newer
		}
	}
	return -1
}
