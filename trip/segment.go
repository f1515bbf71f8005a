package trip

import (
	"lodm/dedup"
	"lodm/stream"
)

// build appends a track's trips, and learns from them if the track is final.
func (b *tracer) build(trips []Trip, track *dedup.Track, final bool) []Trip {
	visits := b.usable(track.Visits, final)
	// What would be a stop for a vehicle is the normal pace on foot.
	if b.untilStop(visits) < len(visits) && b.neverParked(visits) {
		p := b.pathOf(keyOf(track, visits), visits)
		if len(p.visits) == len(visits) {
			chances := b.gaitOf(p)
			if chances.mode() != Vehicle {
				return b.appendTrip(trips, track, p, chances, final)
			}
		}
	}
	for cutOff := false; len(visits) > 0; {
		n := b.untilStop(visits)
		p := b.pathOf(keyOf(track, visits), visits[:n])
		switch {
		case len(p.visits) > 1:
			trips = b.appendTrip(trips, track, p, b.gaitOf(p), final)
		case n > 1 || cutOff:
			b.drop(NoRoad, p.visits, final)
		default:
			b.drop(NoTrip, p.visits, final)
		}
		visits, cutOff = visits[len(p.visits):], len(p.visits) < n
	}
	return trips
}

func (b *tracer) appendTrip(trips []Trip, track *dedup.Track, p *path, chances gaitChances, final bool) []Trip {
	var t Trip
	mode := chances.mode()
	if mode == Vehicle {
		var found bool
		p = b.withLoops(track, p)
		t, found = b.vehicleTrip(p, track.NotBefore)
		if !found {
			b.drop(NoRoad, p.visits, final)
			return trips
		}
	} else {
		first, last := &p.visits[0], &p.visits[len(p.visits)-1]
		t = newTrip(mode, pass{scanner: first.Scanner, when: (first.First + first.Last) / 2},
			pass{scanner: last.Scanner, when: (last.First + last.Last) / 2}, track.NotBefore)
	}
	t.Devices, t.Sightings = track.Devices, sightingsIn(p.visits)
	if final {
		b.Live.countGait(&chances)
		if t.Mode == Vehicle {
			b.learnFrom(p)
		}
	}
	return append(trips, t)
}

// usable leaves out scanners that hear no road, joins consecutive visits to one scanner, and then splits a
// stay long enough to be a stop into an arrival and a departure.
func (b *tracer) usable(visits []dedup.Visit, final bool) []dedup.Visit {
	stopS := b.options.MinStop.Seconds()
	usable := b.visits[:0]
	for i, v := range visits {
		if len(b.roads.gates[v.Scanner]) == 0 {
			b.drop(NoRoad, visits[i:i+1], final)
			continue
		}
		if n := len(usable); n > 0 && usable[n-1].Scanner == v.Scanner && v.First-usable[n-1].Last < stopS {
			before := usable[n-1]
			before.Join(v)
			usable, v = usable[:n-1], before
		}
		// A queue can keep a vehicle in range for longer than any gap between scanners.
		if v.Last-v.First >= 2*stopS {
			v.Away = dedup.Silence{}
			arrival := v
			arrival.Last, v.First, v.UsualS = v.First, v.Last, 0
			if i == 0 {
				arrival.Sightings = 0
			}
			v.Sightings -= arrival.Sightings
			usable = append(usable, arrival)
		}
		usable = append(usable, v)
	}
	b.visits = usable
	return usable
}

// untilStop counts the visits before a vehicle's first stop.
func (b *Builder) untilStop(visits []dedup.Visit) int {
	for i := 1; i < len(visits); i++ {
		from, to := &visits[i-1], &visits[i]
		if from.Scanner == to.Scanner || to.First-from.Last > peerSpread*float64(to.UsualS)+b.options.MinStop.Seconds() {
			return i
		}
	}
	return len(visits)
}

// neverParked reports whether every step is at least at a stroll.
func (b *Builder) neverParked(visits []dedup.Visit) bool {
	for i := 1; i < len(visits); i++ {
		from, to := &visits[i-1], &visits[i]
		if from.Scanner == to.Scanner || b.roads.apartM(from.Scanner, to.Scanner) < strollSpeed*(to.First-from.Last) {
			return false
		}
	}
	return true
}

func (b *Builder) drop(reason stream.Reason, visits []dedup.Visit, final bool) {
	if n := sightingsIn(visits); final && n > 0 {
		b.Drops[reason] += int64(n)
	}
}

func sightingsIn(visits []dedup.Visit) int {
	n := 0
	for i := range visits {
		n += int(visits[i].Sightings)
	}
	return n
}
