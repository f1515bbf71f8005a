package trip

import (
	"slices"

	"lodm/dedup"
)

// withLoops finds a vehicle's path again if it left a scanner's range and came back, as round a block or to turn.
// Those on foot or on a bicycle often go unheard within a range, so this comes after the mode is known.
func (b *tracer) withLoops(track *dedup.Track, p *path) *path {
	if !slices.ContainsFunc(p.visits, b.looksLikeLoop) {
		return p
	}
	visits := b.loopedVisits[:0]
	for _, v := range p.visits {
		if b.looksLikeLoop(v) {
			before, after := partsOf(v)
			visits = append(visits, before, after)
		} else {
			visits = append(visits, v)
		}
	}
	b.loopedVisits = visits
	key := keyOf(track, visits)
	key.looped = true
	looped := b.pathOf(key, visits)
	if len(looped.visits) < len(visits) {
		return p
	}
	return looped
}

// looksLikeLoop reports whether a visit has a silence about as long as some way out of the range and back takes.
func (b *tracer) looksLikeLoop(v dedup.Visit) bool {
	if v.Away == (dedup.Silence{}) {
		return false
	}
	before, after := partsOf(v)
	return slices.ContainsFunc(b.surveyor.between(v.Scanner, legQuery{v.Scanner, farSlack}), func(l leg) bool {
		return l.timingCost(&before, &after) <= mostLoopTimingCost
	})
}

// partsOf divides a visit at its silence. Each part keeps a sighting, if there are two.
func partsOf(v dedup.Visit) (before, after dedup.Visit) {
	before = dedup.Visit{
		Scanner: v.Scanner, Sightings: v.Sightings / 2, UsualS: v.UsualS,
		First: v.First, Last: v.First + float64(v.Away.FromS),
	}
	after = dedup.Visit{
		Scanner: v.Scanner, Sightings: v.Sightings - before.Sightings,
		First: v.First + float64(v.Away.ToS), Last: v.Last,
	}
	return before, after
}
