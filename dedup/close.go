package dedup

import (
	"cmp"
	"math"
	"slices"
	"time"

	"lodm/stream"
)

// draft is a device's track on its way out.
type draft struct {
	// visits may be the device's own, and so are never changed in place.
	visits []Visit
	// tangled is set for a clone, whose visits may be those of several vehicles.
	tangled bool
	// strays counts the sightings taken out as out of place.
	strays int64
	// taken is set once it has been handed over, alone or as a twin.
	taken bool
}

// handover is one round of closing, which is a rehearsal unless final.
type handover struct {
	final bool
	yield func(Track)
	// bar is the least evidence on which the decoys let two tracks merge.
	bar float64
	// closed collects the devices of a final round.
	closed []*device
}

// Advance moves event time on to now and returns the tracks that have closed.
func (c *Cleaner) Advance(now time.Time) (tracks []Track) {
	c.AdvanceFunc(now, func(t Track) { tracks = append(tracks, t) })
	return tracks
}

// AdvanceFunc is [Cleaner.Advance], but hands over each track as soon as it is ready. The Cleaner does not
// change a track after that, and yield must not call the Cleaner.
func (c *Cleaner) AdvanceFunc(now time.Time, yield func(Track)) {
	c.Now = max(c.Now, now.Unix())
	c.findSilent()
	c.judgeScanners()
	quiet, due := c.findQuietAndDue()
	c.shortlistAll(quiet)
	for _, d := range fetchedAhead(due) {
		c.checkClocks(d)
	}
	h := handover{final: true, yield: yield}
	moving, quiet := byQuiet(due)
	c.handOver(moving, quiet, &h)
	slices.SortFunc(h.closed, func(a, b *device) int { return cmp.Compare(a.Serial, b.Serial) })
	for _, d := range h.closed {
		c.release(d)
	}
	c.SettledAt = max(c.SettledAt, c.roster.firstOpened(c.Now))
	c.forget()
}

// Open returns the open tracks as they would be if they closed now. It changes nothing.
func (c *Cleaner) Open() (tracks []Track) {
	c.OpenFunc(func(t Track) { tracks = append(tracks, t) })
	return tracks
}

// OpenFunc is to [Cleaner.Open] as [Cleaner.AdvanceFunc] is to Advance.
func (c *Cleaner) OpenFunc(yield func(Track)) {
	moving, quiet := c.roster.byQuiet()
	c.handOver(moving, quiet, &handover{yield: yield})
}

func byQuiet(devices []*device) (moving, quiet []*device) {
	for _, d := range devices {
		if d.Quiet {
			quiet = append(quiet, d)
		} else {
			moving = append(moving, d)
		}
	}
	return moving, quiet
}

// findQuietAndDue lists, in order of Serial, the tracks that have just gone quiet and those that must close.
func (c *Cleaner) findQuietAndDue() (quiet, due []*device) {
	maxGapS, maxTripS := c.options.MaxGap.Seconds(), c.options.MaxTrip.Seconds()
	now, outlines := float64(c.Now), c.roster.outlines
	for at, age := range c.roster.ages {
		stillS, outline := now-age.moved, outlines[at]
		// Which devices are quiet is a toss-up for the processor, so the one test is of both.
		untilQuietS := [...]float64{quietS, math.Inf(1)}[oneIf(outline.quiet)]
		if stillS >= untilQuietS {
			quiet = append(quiet, c.roster.devices[at])
		}
		if stillS >= maxGapS || now-float64(age.opened) >= maxTripS || outline.visits >= maxVisits/2 {
			due = append(due, c.roster.devices[at])
		}
	}
	return quiet, due
}

// oneIf compiles to no branch.
func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// release forgets a closed device. If it was cut off rather than silent, its last visit begins a new track.
func (c *Cleaner) release(d *device) {
	delete(c.byKey, d.Key)
	if d.OldKey != d.Key {
		delete(c.byKey, d.OldKey)
	}
	c.roster.remove(d)
	last := d.Visits[len(d.Visits)-1]
	if !d.Clone && float64(c.Now)-last.Last < c.options.MaxGap.Seconds() {
		next := c.open(d.Key, d.OldKey, last.Last)
		next.Plate, last.Sightings = d.Plate, 0
		next.Visits = append(next.Visits, last)
		c.roster.update(next)
	}
	if len(c.spare) < spareDevices {
		*d = device{Visits: d.Visits[:0]}
		c.spare = append(c.spare, d)
	}
}

func (c *Cleaner) handOver(moving, quiet []*device, h *handover) {
	c.round++
	h.bar = c.Decoys.bar(c.options.TwinOdds)
	// A track that is still moving is on no shortlist, so it looks for its twins before they are handed over.
	for i, d := range fetchedAhead(moving) {
		if i+1 < len(moving) {
			c.fetchMeetings(moving[i+1])
		}
		c.finish(d, h)
	}
	for _, d := range fetchedAhead(quiet) {
		c.finish(d, h)
	}
}

func (c *Cleaner) finish(d *device, h *handover) {
	if c.draftOf(d).taken {
		return
	}
	own := c.take(d, h)
	switch {
	case d.Conflicts >= floodConflicts:
		c.drop(Clone, sightingsIn(own.visits), h)
	case own.tangled:
		chains, unclear := c.untangle(own.visits)
		c.drop(Clone, unclear, h)
		for _, chain := range chains {
			c.emit([]*device{d}, chain, h)
		}
	case c.moved(own.visits):
		group, visits := c.gatherTwins(d, h)
		c.emit(group, visits, h)
	case len(own.visits) > 0 && own.visits[len(own.visits)-1].Last-own.visits[0].First >= stationaryS:
		c.drop(Stationary, sightingsIn(own.visits), h)
	default:
		c.drop(OneOff, sightingsIn(own.visits), h)
	}
}

func (c *Cleaner) take(d *device, h *handover) *draft {
	own := c.draftOf(d)
	own.taken = true
	if h.final {
		h.closed = append(h.closed, d)
	}
	c.drop(OutOfPlace, own.strays, h)
	return own
}

func (c *Cleaner) drop(reason stream.Reason, sightings int64, h *handover) {
	if h.final && sightings > 0 {
		c.Drops[reason] += sightings
	}
}

// moved is false for a device in one range, or lingering where ranges overlap.
func (c *Cleaner) moved(visits []Visit) bool {
	elsewhere := false
	for _, v := range visits {
		if v.Scanner == visits[0].Scanner {
			continue
		}
		elsewhere = true
		if !c.cover.Overlap(visits[0].Scanner, v.Scanner) {
			return true
		}
	}
	return elsewhere && visits[len(visits)-1].Last-visits[0].First < stationaryS
}

func (c *Cleaner) emit(group []*device, visits []Visit, h *handover) {
	visits = slices.Clone(visits)
	track := Track{Devices: make([]stream.Device, len(group)), Visits: visits, Silent: c.Silent}
	opened := group[0].Opened
	for i, d := range group {
		track.Devices[i], opened = d.Key, min(opened, d.Opened)
	}
	track.NotBefore = time.Unix(opened, 0).UTC()
	c.findUsualGaps(visits, group)
	h.yield(track)
}

// draftOf corrects a device's times and tests whether one vehicle could have made its visits.
func (c *Cleaner) draftOf(d *device) *draft {
	own := &d.draft
	if d.round == c.round {
		return own
	}
	d.round, *own = c.round, draft{visits: d.Visits, tangled: d.Clone}
	if c.needCorrecting(d.Visits) {
		own.visits, own.strays = c.withoutSetAside(c.correctedVisits(d, nil))
	} else if c.isPossible(d) {
		return own
	}
	if own.tangled || c.firstConflict(own.visits) < 0 {
		return own
	}
	if stray := c.strayVisit(own.visits); stray >= 0 {
		own.strays += int64(own.visits[stray].Sightings)
		own.visits = slices.Concat(own.visits[:stray], own.visits[stray+1:])
	} else {
		own.tangled = true
	}
	return own
}

// isPossible reports whether a device's visits have no conflict as they stand. It tests each step once.
func (c *Cleaner) isPossible(d *device) bool {
	if c.firstConflict(d.Visits[max(0, d.possible-1):]) >= 0 {
		return false
	}
	d.possible = len(d.Visits)
	return true
}

// needCorrecting is false for the usual visits: in order, and to sound scanners.
func (c *Cleaner) needCorrecting(visits []Visit) bool {
	for i := range visits {
		v := &visits[i]
		if c.Clocks[v.Scanner].OffsetS != 0 || c.isSetAside(v.Scanner) || i > 0 && v.mid() < visits[i-1].mid() {
			return true
		}
	}
	return false
}

// forget keeps memory bounded.
func (c *Cleaner) forget() {
	c.Slots.forget(c.Now)
	c.forgetArrivals()
	c.forgetClones()
}
