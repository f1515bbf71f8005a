package dedup

import (
	"math"
	"slices"
)

// arrival is an entry in a scanner's log of recent visits, which is in order of time. The log shows who
// passed together, and how long the road took just then.
type arrival struct {
	_ struct{} `cbor:",toarray"`
	// At is when the visit was first reported, by the scanner's own clock.
	At float64
	// From is the scanner of the previous visit, or -1, and GapS the silence since.
	From int32
	GapS float32
	// Serial is that of the device.
	Serial int64
}

func (c *Cleaner) logArrival(scanner int32, entry arrival) {
	log := c.Arrivals[scanner]
	if len(log) == maxArrivals {
		log = log[1:]
		c.bookmarks.forgotten[scanner]++
	}
	log = append(log, entry)
	for at := len(log) - 1; at > 0 && log[at-1].At > entry.At; at-- {
		log[at-1], log[at] = entry, log[at-1]
	}
	c.Arrivals[scanner] = log
	c.Traffic[scanner].countVisit()
}

// arrivalsBetween takes times by the corrected clock.
func (c *Cleaner) arrivalsBetween(scanner int32, from, to float64) []arrival {
	log, offset := c.Arrivals[scanner], c.Clocks[scanner].OffsetS
	from, to = from+offset, to+offset
	first := firstFrom(log, from, c.bookmarks.guess(scanner, from))
	log = log[first:]
	return log[:firstFrom(log, to, c.bookmarks.guess(scanner, to)-first)]
}

// firstFrom finds the first arrival at or after a time, from any guess at its index. Galloping from a good guess
// reads far less of a log, which is seldom in the cache, than halving all of it.
func firstFrom(log []arrival, at float64, guess int) int {
	// The arrival at before is too early, and that at after is not.
	before, after := -1, len(log)
	probe := min(max(guess, 0), len(log)-1)
	for stride := 1; before < probe && probe < after; stride *= 2 {
		if log[probe].At < at {
			before, probe = probe, probe+stride
		} else {
			after, probe = probe, probe-stride
		}
	}
	for after-before > 1 {
		middle := (before + after) / 2
		if log[middle].At < at {
			before = middle
		} else {
			after = middle
		}
	}
	return after
}

func (c *Cleaner) forgetArrivals() {
	oldest := float64(c.SettledAt - peerWindowS)
	for scanner, log := range c.Arrivals {
		stale := 0
		for stale < len(log) && log[stale].At < oldest {
			stale++
		}
		c.Arrivals[scanner] = log[stale:]
		c.bookmarks.forgotten[scanner] += uint16(stale)
	}
	c.bookmarks.mark(c.Now, c.Arrivals)
}

// findUsualGaps sets the time that traffic needed for each step. Only a slow step is worth comparing with the other
// devices that made it just then: in a jam they were slow too, and after a stop they were not.
func (c *Cleaner) findUsualGaps(visits []Visit, group []*device) {
	slow := c.slowSteps[:0]
	for i := 1; i < len(visits); i++ {
		from, to := &visits[i-1], &visits[i]
		to.UsualS = c.cover.Between(from.Scanner, to.Scanner).Seconds
		if float32(to.First-from.Last) >= slowFactor*to.UsualS+slowS {
			c.fetchArrivals(to.Scanner, to.Last-peerWindowS, to.Last+peerWindowS)
			slow = append(slow, i)
		}
	}
	for _, i := range slow {
		visits[i].UsualS += c.peersDelay(&visits[i-1], &visits[i], visits[i].UsualS, group)
	}
	c.slowSteps = slow
}

// peersDelay is how much longer than the empty road's time the other devices took for a step.
func (c *Cleaner) peersDelay(from, to *Visit, empty float32, group []*device) float32 {
	peers := c.arrivalsBetween(to.Scanner, to.Last-peerWindowS, to.Last+peerWindowS)
	delays := c.delays[:0]
	for _, i := range c.comingFrom(from.Scanner, peers) {
		if !inGroup(group, peers[i].Serial) {
			delays = append(delays, peers[i].GapS-empty)
		}
	}
	// With nobody on the same road, the scanner's other roads must do.
	if len(delays) == 0 {
		for i := range peers {
			if peers[i].From >= 0 && !inGroup(group, peers[i].Serial) {
				delays = append(delays, peers[i].GapS-c.cover.Between(peers[i].From, to.Scanner).Seconds)
			}
		}
	}
	c.delays = delays
	if len(delays) == 0 {
		return 0
	}
	return max(0, upperMedian(delays))
}

// comingFrom lists the arrivals from a scanner by their index, until the next call. It writes each and keeps some,
// which spares a branch that cannot be predicted.
func (c *Cleaner) comingFrom(scanner int32, arrivals []arrival) []int32 {
	listed, kept := slices.Grow(c.met[:0], len(arrivals))[:len(arrivals)], 0
	for i := range arrivals {
		listed[kept] = int32(i)
		kept += oneIf(arrivals[i].From == scanner)
	}
	c.met = listed
	return listed[:kept]
}

func inGroup(group []*device, serial int64) bool {
	for _, d := range group {
		if d.Serial == serial {
			return true
		}
	}
	return false
}

// upperMedian is the value that sorting would put at half the length. It is Hoare's selection, and reorders values.
func upperMedian(values []float32) float32 {
	rank := len(values) / 2
	for {
		pivot := values[rank]
		below := moveBelowToFront(values, pivot)
		if rank < below {
			values = values[:below]
			continue
		}
		notAbove := below + moveBelowToFront(values[below:], math.Nextafter32(pivot, float32(math.Inf(1))))
		// An infinite pivot has nothing above it, and would not be moved.
		if rank < notAbove || notAbove == below {
			return pivot
		}
		values, rank = values[notAbove:], rank-notAbove
	}
}

// moveBelowToFront returns how many values are below a limit. It swaps them all, as a branch on each comparison would
// be mispredicted half of the time.
func moveBelowToFront(values []float32, limit float32) int {
	below := 0
	for i, value := range values {
		values[i], values[below] = values[below], value
		below += oneIf(value < limit)
	}
	return below
}
