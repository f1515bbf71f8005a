package dedup

import (
	"math"
	"slices"
)

const (
	// togetherS is how far apart two devices in one vehicle may be heard on one pass.
	togetherS = 40
	// maxNeighbours bounds the devices compared with each visit.
	maxNeighbours = 128
)

// shared is a visit by either or both of two tracks.
type shared struct {
	Visit
	a, b *Visit
}

// lagS is how far apart the two tracks' visits are.
func (s *shared) lagS() float64 {
	return (math.Abs(s.a.First-s.b.First) + math.Abs(s.a.Last-s.b.Last)) / 2
}

// gatherTwins merges a track with those of the other devices in its vehicle, likeliest first.
func (c *Cleaner) gatherTwins(d *device, h *handover) ([]*device, []Visit) {
	group, joint := []*device{d}, d.draft
	candidates := c.companions(d)
	for {
		best, bestOdds := -1, math.Log(c.options.TwinOdds/c.Twins.chanceOfAnother(len(group)))
		for i, other := range candidates {
			if odds := c.twinEvidence(joint, other.draft); odds > bestOdds {
				best, bestOdds = i, odds
			}
		}
		if best < 0 {
			break
		}
		twin := candidates[best]
		candidates = slices.Delete(candidates, best, best+1)
		merged := c.align(joint.visits, c.take(twin, h).visits)
		if h.final && len(group) == 1 {
			c.Twins.learnPair(merged)
		}
		group, joint = append(group, twin), &draft{visits: make([]Visit, len(merged))}
		for i := range merged {
			joint.visits[i] = merged[i].Visit
		}
	}
	if h.final {
		c.Twins.learnGroup(len(group))
	}
	return group, joint.visits
}

// companions lists the devices that passed scanners with d often enough to be worth weighing.
func (c *Cleaner) companions(d *device) []*device {
	c.search++
	met := c.candidates[:0]
	visits := d.draft.visits
	for _, v := range visits {
		near := c.arrivalsBetween(v.Scanner, max(v.First, v.Last-stayS)-togetherS/2, v.Last+togetherS/2)
		excess := max(0, len(near)-maxNeighbours) / 2
		for i := excess; i < len(near)-excess; i++ {
			other := near[i].device
			if other == nil || other.closed || other == d {
				continue
			}
			if other.search != c.search {
				other.search, other.shared = c.search, 0
				met = append(met, other)
			}
			other.shared++
		}
	}
	c.candidates = met
	perMiss := -math.Log(c.Twins.missChance(0))
	return slices.DeleteFunc(met, func(other *device) bool {
		// No pass together is worth more than this, against perMiss for each pass that one device missed.
		const mostPerPass = 4
		alone := len(visits) + len(other.Visits) - 2*other.shared
		if len(other.Visits) < 2 || float64(alone)*perMiss > float64(mostPerPass*(other.shared+1)) {
			return true
		}
		theirs := c.draftOf(other)
		return theirs.taken || theirs.tangled
	})
}

// align lays two tracks along one another. The result is valid until the next call.
func (c *Cleaner) align(a, b []Visit) []shared {
	merged := c.merged[:0]
	for i := range a {
		merged = append(merged, shared{Visit: a[i], a: &a[i]})
	}
	for j := range b {
		v := &b[j]
		at := slices.IndexFunc(merged[:len(a)], func(s shared) bool {
			return s.Scanner == v.Scanner && s.b == nil && max(s.First-v.Last, v.First-s.Last) <= togetherS
		})
		if at < 0 {
			merged = append(merged, shared{Visit: *v, b: v})
			continue
		}
		merged[at].absorb(*v)
		merged[at].b = v
	}
	for i := 1; i < len(merged); i++ {
		for j := i; j > 0 && merged[j].mid() < merged[j-1].mid(); j-- {
			merged[j], merged[j-1] = merged[j-1], merged[j]
		}
	}
	c.merged = merged
	return merged
}

// twinEvidence is the log-likelihood ratio of one vehicle to two. One vehicle makes the merged track, and
// each of its devices is heard or missed on each pass. Two vehicles make a track each, and once they have met
// they are apt to go the same way and to stay close, as in a platoon.
func (c *Cleaner) twinEvidence(a, b *draft) float64 {
	merged := c.align(a.visits, b.visits)
	var evidence logProduct
	evidence.times(c.startRate(&merged[0].Visit) * c.endChance(merged[len(merged)-1].Scanner))
	var met *shared
	for i := range merged {
		s := &merged[i]
		if i > 0 {
			if !c.compatible(&merged[i-1].Visit, &s.Visit) {
				return math.Inf(-1)
			}
			next, timing := c.stepChance(&merged[i-1].Visit, &s.Visit)
			evidence.times(next * timing)
		}
		miss := c.Twins.missChance(s.Last - s.First)
		if s.a == nil || s.b == nil {
			evidence.times(miss)
			continue
		}
		evidence.times((1 - miss) * c.Twins.lagDensity(s.lagS()))
		if met != nil {
			evidence.times(1 / c.platoonGain(met, s))
		}
		met = s
	}
	return evidence.log() - c.trackChance(a) - c.trackChance(b)
}

// platoonGain is how much likelier a second vehicle is to repeat a step of the first, at this lag, than the
// traffic model allows for: that knows neither their heading nor that they meet the same signals.
func (c *Cleaner) platoonGain(from, to *shared) float64 {
	next, timing := c.stepChance(from.b, to.b)
	drift := math.Abs(to.a.mid() - to.b.mid() - (from.a.mid() - from.b.mid()))
	near := math.Exp(-drift/kDrift) / (2 * kDrift)
	return (kStay*near/timing + 1 - kStay) * math.Pow(next, -kHead)
}

// trackChance is the log-likelihood of a track under the traffic model.
func (c *Cleaner) trackChance(d *draft) float64 {
	if d.chance == 0 {
		var chance logProduct
		chance.times(c.startRate(&d.visits[0]) * c.endChance(d.visits[len(d.visits)-1].Scanner))
		for i := 1; i < len(d.visits); i++ {
			next, timing := c.stepChance(&d.visits[i-1], &d.visits[i])
			chance.times(next * timing)
		}
		d.chance = chance.log()
	}
	return d.chance
}

// logProduct is the logarithm of a product. It takes a logarithm only when the product would leave the range of a float.
type logProduct struct{ sum, pending float64 }

func (p *logProduct) times(factor float64) {
	if p.pending == 0 {
		p.pending = 1
	}
	if p.pending *= max(factor, 1e-50); p.pending < 1e-200 || p.pending > 1e200 {
		p.sum, p.pending = p.log(), 1
	}
}

func (p *logProduct) log() float64 { return p.sum + math.Log(p.pending) }
