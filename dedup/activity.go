package dedup

import (
	"math"
	"slices"
	"time"
)

// Activity is what a scanner reported in a span of time.
type Activity struct {
	// Sightings counts all that it reported, used or not. Spans that split a five-minute slot share it by time.
	Sightings int
	// Silent is set when it reported nothing, and that is unlikely to be a lull.
	Silent bool
	// ClockOffsetS is how far its clock now seems to be ahead of the rest, or 0. Tracks are corrected for it.
	ClockOffsetS float64
}

const (
	slotS = 300
	// keptSlots covers a window of 24 hours that ended 6 hours ago.
	keptSlots = 31 * 3600 / slotS
	// A scanner is silent if it should have had silentSightings and had none, which chance does once in 1,000 times.
	silentSightings = 7
	// silentNowS is how far back findSilent looks.
	silentNowS = 1200
)

// activity counts sightings by scanner in the slots that had any, in order of time.
type activity []slot

type slot struct {
	_         struct{} `cbor:",toarray"`
	Number    int64
	Sightings []int32
}

func (a *activity) count(scanner int32, at float64, scanners int) {
	number, i := int64(math.Floor(at/slotS)), len(*a)
	for i > 0 && (*a)[i-1].Number > number {
		i--
	}
	if i == 0 || (*a)[i-1].Number < number {
		if i == 0 && len(*a) >= keptSlots {
			return
		}
		*a = slices.Insert(*a, i, slot{Number: number, Sightings: make([]int32, scanners)})
		i++
	}
	(*a)[i-1].Sightings[scanner]++
}

func (a *activity) forget(now int64) {
	*a = slices.DeleteFunc(*a, func(s slot) bool { return s.Number < now/slotS-keptSlots })
}

// Activity reports on each of the network's scanners over a span within the last 30 hours.
func (c *Cleaner) Activity(start, end time.Time) []Activity {
	from, to := unixSeconds(start), unixSeconds(end)
	report := make([]Activity, len(c.net.Scanners))
	during, ever := make([]float64, len(report)), make([]int64, len(report))
	var allDuring, allEver float64
	for _, s := range c.Slots {
		begins := float64(s.Number * slotS)
		share := max(0, min(to, begins+slotS)-max(from, begins)) / slotS
		for scanner, n := range s.Sightings {
			ever[scanner] += int64(n)
		}
		for scanner := 0; share > 0 && scanner < len(report); scanner++ {
			during[scanner] += share * float64(s.Sightings[scanner])
		}
	}
	for scanner := range report {
		allDuring, allEver = allDuring+during[scanner], allEver+float64(ever[scanner])
	}
	for scanner := range report {
		// Its share of the sightings at other times says how many to expect. With none at all it is not working.
		lull := ever[scanner] > 0 && allDuring > 0 && allDuring*float64(ever[scanner]) < silentSightings*(allEver-allDuring)
		report[scanner] = Activity{
			Sightings:    int(math.Ceil(during[scanner] - 1e-9)),
			Silent:       during[scanner] == 0 && !lull,
			ClockOffsetS: c.Clocks[scanner].OffsetS,
		}
	}
	return report
}

// findSilent lists the scanners whose not hearing a device says nothing about its route.
func (c *Cleaner) findSilent() {
	if number := c.Now / slotS; number != c.SilentSlot {
		c.SilentSlot, c.Silent = number, nil
		for scanner, a := range c.Activity(time.Unix(c.Now-silentNowS, 0), time.Unix(c.Now, 0)) {
			if a.Silent {
				c.Silent = append(c.Silent, int32(scanner))
			}
		}
	}
}
