package dedup

import (
	"math"
	"slices"
)

// clock is what the tracks through a scanner say about its clock.
type clock struct {
	_ struct{} `cbor:",toarray"`
	// OffsetS is how far it is ahead of the rest, or 0 while it seems right.
	OffsetS float64
	// Votes are the offsets that the latest tracks suggest, and Next the place for one more.
	Votes []float32
	Next  int
}

// vote moves the offset to the votes' median when most of them agree on it.
func (k *clock) vote(offsetS float64) {
	if len(k.Votes) < maxVotes {
		k.Votes = append(k.Votes, 0)
	}
	k.Votes[k.Next], k.Next = float32(offsetS), (k.Next+1)%maxVotes
	if len(k.Votes) < leastVotes || offsetS == 0 && k.OffsetS == 0 {
		return
	}
	sorted := slices.Clone(k.Votes)
	slices.Sort(sorted)
	median, agree := float64(sorted[len(sorted)/2]), 0
	for _, v := range sorted {
		if math.Abs(float64(v)-median) <= voteTolerance*math.Abs(median) {
			agree++
		}
	}
	if math.Abs(median) < leastOffsetS {
		k.OffsetS = 0
	} else if agree >= leastVotes && float64(agree) >= clockMajority*float64(len(sorted)) {
		k.OffsetS = math.Round(median)
	}
}

func (c *Cleaner) corrected(v Visit) Visit {
	offset := c.Clocks[v.Scanner].OffsetS
	v.First, v.Last = v.First-offset, v.Last-offset
	return v
}

// correctedVisits puts a device's visits in order by the corrected clocks. It overwrites room.
func (c *Cleaner) correctedVisits(d *device, room []Visit) []Visit {
	visits := slices.Grow(room[:0], len(d.Visits))
	for _, v := range d.Visits {
		visits = append(visits, c.corrected(v))
	}
	sortVisits(visits)
	return visits
}

// checkClocks lets a track vote on its scanners' clocks. One that makes sense as it stands upholds them.
// Otherwise it blames the one visit whose move in time would mend it, if there is one.
func (c *Cleaner) checkClocks(d *device) {
	if d.Clone || len(d.Visits) < 2 {
		return
	}
	c.voting = c.correctedVisits(d, c.voting)
	visits := c.voting
	c.notePassages(visits)
	if len(visits) < leastVotingVisits || len(visits) > mostVotingVisits {
		return
	}
	if !c.isOdd(visits) {
		c.upholdClocks(visits)
		return
	}
	culprit, offset, least := int32(-1), 0.0, mendedMisfit*c.misfit(visits)
	rest, mended := make([]Visit, 0, len(visits)), make([]Visit, 0, len(visits))
	// A scanner that is already blamed explains the track, unless it is its clock that is wrong.
	blamed := func(v Visit) bool { return c.recordOf(v.Scanner).explainsOddTracks() }
	explained := slices.ContainsFunc(visits, blamed)
	for i, v := range visits {
		if explained && !blamed(v) {
			continue
		}
		rest = append(append(rest[:0], visits[:i]...), visits[i+1:]...)
		place := c.bestPlace(rest, v.Scanner)
		shift := v.mid() - c.timeAt(rest, place, v.Scanner)
		v.First, v.Last = v.First-shift, v.Last-shift
		mended = slices.Insert(append(mended[:0], rest...), place, v)
		misfit := c.misfit(mended)
		if misfit < least && c.isDirect(mended, place) {
			culprit, offset, least = v.Scanner, shift, misfit
		}
	}
	if culprit >= 0 {
		c.voteOnClock(culprit, c.Clocks[culprit].OffsetS+offset)
	}
}

func (c *Cleaner) voteOnClock(scanner int32, offsetS float64) {
	k := &c.Clocks[scanner]
	before := k.OffsetS
	k.vote(offsetS)
	if math.Abs(k.OffsetS-before) >= leastOffsetS {
		c.forgetPassages(scanner)
	}
}

// isDirect reports whether a track goes straight on around one of its visits. A scanner in the wrong place can
// be moved in time until every step is possible, but only by making the trip double back.
func (c *Cleaner) isDirect(visits []Visit, around int) bool {
	for i := max(1, around-1); i <= around+1 && i+1 < len(visits); i++ {
		from, via, to := visits[i-1].Scanner, visits[i].Scanner, visits[i+1].Scanner
		// Going out and back along the shorter leg adds twice its time.
		shorterLeg := min(c.driveS(from, via), c.driveS(via, to))
		if c.detourS(from, via, to) > shorterLeg+leastOffsetS {
			return false
		}
	}
	return true
}

// upholdClocks needs a step that took about the time it should: a slow one could hide any offset.
func (c *Cleaner) upholdClocks(visits []Visit) {
	arrivedOnTime := false
	for i := range visits {
		v, k, last := &visits[i], &c.Clocks[visits[i].Scanner], i+1 == len(visits)
		leftOnTime := !last && c.isOnTime(v, &visits[i+1])
		switch {
		case k.OffsetS != 0 && i > 0 && !last:
			c.voteOnClock(v.Scanner, k.OffsetS+v.mid()-c.timeBetween(&visits[i-1], v.Scanner, &visits[i+1]))
		case arrivedOnTime || leftOnTime:
			c.voteOnClock(v.Scanner, k.OffsetS)
		}
		arrivedOnTime = leftOnTime
	}
}

func (c *Cleaner) isOnTime(from, to *Visit) bool {
	return to.mid()-from.mid() < onTimeFactor*c.driveS(from.Scanner, to.Scanner)+leastOffsetS/2
}

// isOdd reports whether a track has a step far quicker than the empty road allows, or doubles back.
func (c *Cleaner) isOdd(visits []Visit) bool {
	for i := 1; i < len(visits); i++ {
		a, b := &visits[i-1], &visits[i]
		if b.mid()-a.mid()+clockSlackS < float64(c.cover.Between(a.Scanner, b.Scanner).Seconds)/2 {
			return true
		}
		if i+1 == len(visits) {
			break
		}
		next := visits[i+1].Scanner
		if c.detourS(a.Scanner, b.Scanner, next) > c.driveS(a.Scanner, next)+leastOffsetS {
			return true
		}
	}
	return false
}

func (c *Cleaner) detourS(from, via, to int32) float64 {
	return c.driveS(from, via) + c.driveS(via, to) - c.driveS(from, to)
}

// misfit sums the seconds by which a track's steps differ from the empty road. Being slow is more forgivable
// than being quick.
func (c *Cleaner) misfit(visits []Visit) float64 {
	var sum float64
	for i := 1; i < len(visits); i++ {
		late := visits[i].mid() - visits[i-1].mid() - c.driveS(visits[i-1].Scanner, visits[i].Scanner)
		sum += max(slownessWeight*late, -late)
	}
	return sum
}

// bestPlace is where in a track a scanner lies most nearly on the way.
func (c *Cleaner) bestPlace(visits []Visit, scanner int32) int {
	place, least := 0, c.driveS(scanner, visits[0].Scanner)
	for i := range visits {
		extra := c.driveS(visits[i].Scanner, scanner)
		if i+1 < len(visits) {
			extra = c.detourS(visits[i].Scanner, scanner, visits[i+1].Scanner)
		}
		if extra < least {
			place, least = i+1, extra
		}
	}
	return place
}

// timeAt is when a track would pass a scanner that lies just before visits[place].
func (c *Cleaner) timeAt(visits []Visit, place int, scanner int32) float64 {
	switch place {
	case 0:
		return visits[0].mid() - c.driveS(scanner, visits[0].Scanner)
	case len(visits):
		return visits[place-1].mid() + c.driveS(visits[place-1].Scanner, scanner)
	default:
		return c.timeBetween(&visits[place-1], scanner, &visits[place])
	}
}

func (c *Cleaner) timeBetween(from *Visit, via int32, to *Visit) float64 {
	before, after := c.driveS(from.Scanner, via)+1, c.driveS(via, to.Scanner)+1
	return from.mid() + (to.mid()-from.mid())*before/(before+after)
}
