package dedup

import (
	"math"
	"slices"

	"lodm/internal/solve/prefetch"
)

// The search for a track's twins is the costliest part of cleaning. It is made once, when the track goes quiet,
// and leaves a shortlist of companions. Previews and the final handover weigh only those.

// shortlistAll finds the companions of the tracks that have just gone quiet.
func (c *Cleaner) shortlistAll(quiet []*device) {
	c.round++
	for i, d := range fetchedAhead(quiet) {
		if i+1 < len(quiet) {
			c.fetchMeetings(quiet[i+1])
		}
		c.shortlist(d)
	}
}

// shortlist weighs a track against those that went quiet before it. The others will weigh it in their turn.
func (c *Cleaner) shortlist(d *device) {
	d.Quiet = true
	c.roster.update(d)
	if !c.canBeTwin(d) {
		return
	}
	for _, other := range c.passedWith(d, true) {
		merged := c.align(d.draft.visits, other.draft.visits)
		route := c.routeEvidence(merged)
		if route < strangerEvidence {
			c.Twins.learnStrangers(merged)
		}
		if route < leastRouteEvidence {
			continue
		}
		shiftS := decoyShiftS(merged)
		c.Decoys.enter(route+c.Twins.lagEvidence(merged, shiftS), shiftS != 0)
		if route+c.Twins.lagEvidence(merged, 0) >= shortlistEvidence {
			d.addCompanion(other)
			other.addCompanion(d)
		}
	}
}

func (d *device) addCompanion(other *device) {
	at, listed := slices.BinarySearch(d.Companions, other.Serial)
	if !listed && len(d.Companions) < maxNeighbours {
		d.Companions = slices.Insert(d.Companions, at, other.Serial)
	}
}

// companions lists, in order of Serial, the devices that may share d's vehicle and have not been handed over. The
// list is valid until the next call.
func (c *Cleaner) companions(d *device) []*device {
	if !c.canBeTwin(d) {
		return nil
	}
	if !d.Quiet {
		return c.passedWith(d, false)
	}
	companions := c.candidates[:0]
	for _, serial := range d.Companions {
		other := c.roster.find(serial)
		if other != nil && c.isFree(other) {
			companions = append(companions, other)
		}
	}
	c.candidates = companions
	return companions
}

func (c *Cleaner) canBeTwin(d *device) bool {
	return !d.Plate && len(d.Visits) >= 2 && !c.draftOf(d).tangled
}

func (c *Cleaner) isFree(d *device) bool { return c.canBeTwin(d) && !d.draft.taken }

// passedWith lists, in order of Serial, the free devices that passed scanners with d often enough to be worth
// weighing. The list is valid until the next call.
func (c *Cleaner) passedWith(d *device, onlyQuiet bool) []*device {
	perMiss := -math.Log(c.Twins.missChance(0))
	mayBeTwins := func(together, alone int) bool {
		return float64(alone)*perMiss <= mostPerPass*float64(together+1)
	}
	met, visits := c.countMeetings(d), len(d.draft.visits)
	likely, kept := met, 0
	for _, at := range met {
		other := &c.roster.outlines[at]
		together := int(other.meetings)
		other.meetings = 0
		alone := visits - together + max(0, int(other.visits)-together)
		likely[kept] = at
		kept += oneIf(mayBeTwins(together, alone)) & (oneIf(other.quiet) | oneIf(!onlyQuiet))
	}
	likely = likely[:kept]
	slices.Sort(likely)
	companions := c.candidates[:0]
	for _, at := range likely {
		other := c.roster.devices[at]
		if other != nil && other != d {
			prefetch.Value(other)
			companions = append(companions, other)
		}
	}
	for _, other := range companions {
		prefetch.Slice(other.Visits)
	}
	c.candidates = slices.DeleteFunc(companions, func(other *device) bool { return !c.isFree(other) })
	return c.candidates
}

// countMeetings returns the places in the roster of the devices that passed a scanner with d, and leaves in their
// outlines how often they did. The caller sets those counts back to zero.
func (c *Cleaner) countMeetings(d *device) []int32 {
	met, outlines, first := c.met[:0], c.roster.outlines, c.roster.first
	for i := range d.draft.visits {
		v := &d.draft.visits[i]
		near := c.arrivalsBetween(v.Scanner, max(v.First, v.Last-stayS)-togetherS/2, v.Last+togetherS/2)
		excess := max(0, len(near)-maxNeighbours) / 2
		// Each is written, and kept if it is new, which spares a branch that cannot be predicted.
		kept := len(met)
		met = slices.Grow(met, len(near))[:kept+len(near)]
		for _, other := range near[excess : len(near)-excess] {
			at := uint64(other.Serial - first)
			if at >= uint64(len(outlines)) {
				continue
			}
			meetings := outlines[at].meetings
			outlines[at].meetings, met[kept] = meetings+1, int32(at)
			kept += oneIf(meetings == 0)
		}
		met = met[:kept]
	}
	c.met = met
	return met
}
