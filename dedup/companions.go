package dedup

import (
	"cmp"
	"math"
	"slices"
)

// maxNeighbours bounds the devices compared with each visit.
const maxNeighbours = 128

// companions lists, in order of Serial, the devices that passed scanners with d often enough to be worth
// weighing. The list is valid until the next call.
func (c *Cleaner) companions(d *device) []*device {
	perMiss := -math.Log(c.Twins.missChance(0))
	mayBeTwins := func(together, alone int) bool {
		// A pass together is seldom worth more than this.
		const mostPerPass = 4
		return float64(alone)*perMiss <= mostPerPass*float64(together+1)
	}
	companions, visits, oldest := c.candidates[:0], len(d.draft.visits), c.Devices[0].Serial
	for _, met := range c.countMeetings(d) {
		other, together := met.device, int(c.meetings[met.Serial-oldest])
		c.meetings[met.Serial-oldest] = 0
		if !mayBeTwins(together, visits-together) || other.closed || len(other.Visits) < 2 ||
			!mayBeTwins(together, visits+len(other.Visits)-2*together) {
			continue
		}
		if theirs := c.draftOf(other); !theirs.taken && !theirs.tangled {
			companions = append(companions, other)
		}
	}
	slices.SortFunc(companions, func(a, b *device) int { return cmp.Compare(a.Serial, b.Serial) })
	c.candidates = companions
	return companions
}

// countMeetings returns one arrival of each device that passed a scanner with d, and leaves in c.meetings how
// often it did. The caller sets those counts back to zero.
func (c *Cleaner) countMeetings(d *device) []arrival {
	met, oldest := c.met[:0], c.Devices[0].Serial
	if serials := int(c.Serial - oldest + 1); len(c.meetings) < serials {
		c.meetings = make([]uint16, 2*serials)
	}
	for _, v := range d.draft.visits {
		near := c.arrivalsBetween(v.Scanner, max(v.First, v.Last-stayS)-togetherS/2, v.Last+togetherS/2)
		excess := max(0, len(near)-maxNeighbours) / 2
		for _, other := range near[excess : len(near)-excess] {
			if other.Serial < oldest || other.device == nil || other.device == d {
				continue
			}
			if c.meetings[other.Serial-oldest]++; c.meetings[other.Serial-oldest] == 1 {
				met = append(met, other)
			}
		}
	}
	c.met = met
	return met
}
