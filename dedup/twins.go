package dedup

import (
	"math"
	"slices"

	"lodm/internal/track/chance"
)

// shared is a visit by either or both of two tracks. One by both has no Away until it is joined.
type shared struct {
	Visit
	a, b *Visit
	// place counts up along the first track and down along the second, from 1 and -1. It is 0 for a visit by both.
	place int32
}

// isOwnStep reports whether one track alone went from one visit straight to the other.
func isOwnStep(from, to *shared) bool {
	apart := to.place - from.place
	return from.place*to.place > 0 && apart*apart == 1
}

func (s *shared) byBoth() bool { return s.a != nil && s.b != nil }

func (s *shared) joined() Visit {
	if !s.byBoth() {
		return s.Visit
	}
	joint := *s.a
	joint.Join(*s.b)
	return joint
}

// gatherTwins merges a track with those of the other devices in its vehicle, likeliest first.
func (c *Cleaner) gatherTwins(d *device, h *handover) ([]*device, []Visit) {
	group, joint := []*device{d}, d.draft.visits
	candidates := c.companions(d)
	for len(candidates) > 0 {
		needed := max(h.bar, math.Log(c.options.TwinOdds/c.Twins.chanceOfAnother(len(group))))
		best := c.likeliestTwin(joint, candidates, needed)
		if best < 0 {
			break
		}
		twin := candidates[best]
		candidates = slices.Delete(candidates, best, best+1)
		merged := c.align(joint, c.take(twin, h).visits)
		if h.final && len(group) == 1 {
			c.Twins.learnPair(merged)
		}
		group, joint = append(group, twin), make([]Visit, len(merged))
		for i := range merged {
			joint[i] = merged[i].joined()
		}
	}
	if h.final && !d.Plate {
		c.Twins.learnGroup(len(group))
	}
	return group, joint
}

// likeliestTwin finds the candidate with the most evidence, or returns -1 if none has more than is needed.
func (c *Cleaner) likeliestTwin(visits []Visit, candidates []*device, needed float64) int {
	best := -1
	for i, other := range candidates {
		merged := c.align(visits, other.draft.visits)
		route := c.routeEvidence(merged)
		if route < leastRouteEvidence {
			continue
		}
		evidence := route + c.Twins.lagEvidence(merged, 0)
		if evidence > needed {
			best, needed = i, evidence
		}
	}
	return best
}

// align lays two tracks along one another, in order of time. The result is valid until the next call.
func (c *Cleaner) align(a, b []Visit) []shared {
	merged := slices.Grow(c.merged[:0], len(a)+len(b))[:len(a)]
	// Most visits of two strangers are to different scanners, which a bit for each scanner shows without a search.
	var scannersOfA uint64
	for i := range a {
		merged[i] = shared{Visit: a[i], a: &a[i], place: int32(i + 1)}
		scannersOfA |= 1 << (a[i].Scanner & 63)
	}
	alone := c.alone[:0]
	for j := range b {
		v := &b[j]
		var same *shared
		if scannersOfA&(1<<(v.Scanner&63)) != 0 {
			same = samePass(merged, v)
		}
		if same == nil {
			alone = append(alone, int32(j))
			continue
		}
		same.widen(v)
		same.b, same.place = v, 0
	}
	for i := 1; i < len(merged); i++ {
		for j := i; j > 0 && merged[j].mid() < merged[j-1].mid(); j-- {
			merged[j], merged[j-1] = merged[j-1], merged[j]
		}
	}
	c.merged, c.alone = interleave(merged, b, alone), alone
	return c.merged
}

// interleave adds the visits that only the second track made, given by index. Both lists are in order, and passes has
// the room.
func interleave(passes []shared, b []Visit, alone []int32) []shared {
	unmoved := len(passes)
	passes = passes[:unmoved+len(alone)]
	for j, index := range slices.Backward(alone) {
		v := &b[index]
		for ; unmoved > 0 && v.mid() < passes[unmoved-1].mid(); unmoved-- {
			passes[unmoved+j] = passes[unmoved-1]
		}
		passes[unmoved+j] = shared{Visit: *v, b: v, place: -1 - index}
	}
	return passes
}

// samePass finds the unmatched pass that a visit of the second track could be part of, or returns nil.
func samePass(passes []shared, v *Visit) *shared {
	for i := range passes {
		s := &passes[i]
		if s.Scanner == v.Scanner && s.b == nil && max(s.First-v.Last, v.First-s.Last) <= togetherS {
			return s
		}
	}
	return nil
}

// routeEvidence is the log-likelihood ratio of one vehicle to two, from where the tracks went.
//
// One vehicle makes the merged track, and each of its devices is heard or missed on each pass. Two vehicles
// come each their own way, meet by chance, stay together as a platoon does, and go each their own way.
func (c *Cleaner) routeEvidence(merged []shared) float64 {
	met, parted := -1, -1
	for i := range merged {
		// Each track is known to be possible by itself.
		if i > 0 && !isOwnStep(&merged[i-1], &merged[i]) && !c.compatible(&merged[i-1].Visit, &merged[i].Visit) {
			return math.Inf(-1)
		}
		if merged[i].byBoth() {
			parted = i
			if met < 0 {
				met = i
			}
		}
	}
	if met < 0 {
		return math.Inf(-1)
	}
	var ratio chance.Product
	c.weighApart(&ratio, merged[:met+1])
	c.weighApart(&ratio, merged[parted:])
	start, end := innerEnds(merged)
	ratio.Times(1 / (c.startRate(start) * platoonS * c.endChance(end.Scanner)))
	var sameWay chance.Product
	for i := met + 1; i <= parted; i++ {
		if !merged[i].byBoth() {
			ratio.Times(soloInside)
			continue
		}
		sameWay.Times(c.nextChance(merged[i-1].Scanner, merged[i].Scanner))
		ratio.Times(1 / keepsUp)
	}
	return ratio.Log() - ownWay*sameWay.Log()
}

// innerEnds finds where the track that starts later starts, and where the track that ends sooner ends. Only two
// vehicles need explain these: the other start and end are the merged track's too.
func innerEnds(merged []shared) (start, end *Visit) {
	first, last := &merged[0], &merged[len(merged)-1]
	hasTheOtherTrack := func(s, outer *shared) bool {
		if outer.a != nil {
			return s.b != nil
		}
		return s.a != nil
	}
	from, to := 0, len(merged)-1
	for !hasTheOtherTrack(&merged[from], first) {
		from++
	}
	for !hasTheOtherTrack(&merged[to], last) {
		to--
	}
	return &merged[from].Visit, &merged[to].Visit
}

// weighApart compares one vehicle with two over the passes before the tracks met or after they parted.
func (c *Cleaner) weighApart(ratio *chance.Product, passes []shared) {
	lastA, lastB := -1, -1
	for i := range passes {
		s := &passes[i]
		if !s.byBoth() {
			ratio.Times(soloOutside * c.Twins.missChance(s.Last-s.First))
		}
		// cameFrom holds the passes from which each of two vehicles would have come here.
		cameFrom := [2]int{-1, -1}
		if s.a != nil {
			cameFrom[0], lastA = lastA, i
		}
		if s.b != nil {
			cameFrom[1], lastB = lastB, i
		}
		if i == 0 {
			continue
		}
		// A step that both readings have cancels.
		same := slices.Index(cameFrom[:], i-1)
		if same >= 0 {
			cameFrom[same] = -1
		} else {
			ratio.Times(c.stepDensity(&passes[i-1].Visit, &s.Visit))
		}
		for _, from := range cameFrom {
			if from >= 0 {
				ratio.Times(1 / c.stepDensity(&passes[from].Visit, &s.Visit))
			}
		}
	}
}
