package trip

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"lodm/dedup"
)

// A scanner's detection rate is measured on vehicles that cross its range. One that sets out or parks there may be
// in range for much less time, and is then missed more often. No one sees those misses, but the visits that were
// heard tell of them: if sightings come at random, the share heard for just a moment fixes the share not heard at all.

// End is a scanner as the first or last that a trip passes.
type End struct {
	Scanner int32
	// Neighbour is the scanner passed after it, or before it if Arriving, or AnyNeighbour.
	Neighbour int32
	Arriving  bool
}

// AnyNeighbour stands for the neighbours that have no entry of their own.
const AnyNeighbour = -1

func (e End) compare(other End) int {
	side := 0
	if e.Arriving != other.Arriving {
		side = 1
		if other.Arriving {
			side = -1
		}
	}
	return cmp.Or(cmp.Compare(e.Scanner, other.Scanner), cmp.Compare(e.Neighbour, other.Neighbour), side)
}

// EndMiss is how much the odds of a miss at an end exceed the scanner's odds in mid-trip.
type EndMiss struct {
	_ struct{} `cbor:",toarray"`
	End
	ExtraOdds float32
}

// EndMisses are in order of scanner, neighbour and side, with departures first.
type EndMisses []EndMiss

// ExtraOdds returns those of an end, or 0 if they are unknown.
func (misses EndMisses) ExtraOdds(scanner, neighbour int32, arriving bool) float64 {
	for _, neighbour := range [...]int32{neighbour, AnyNeighbour} {
		end := End{scanner, neighbour, arriving}
		at, found := slices.BinarySearchFunc(misses, end, func(m EndMiss, e End) int { return m.compare(e) })
		if found {
			return float64(misses[at].ExtraOdds)
		}
	}
	return 0
}

// briefs counts visits, and those of them that were heard for just a moment.
type briefs struct {
	_             struct{} `cbor:",toarray"`
	Visits, Brief float32
}

func (b briefs) with(v *dedup.Visit) briefs {
	b.Visits++
	// A long stay that was split in two has no length either, but none or all of its many sightings.
	if v.First == v.Last && v.Sightings > 0 && v.Sightings <= mostBriefSightings {
		b.Brief++
	}
	if b.Visits >= passMemory {
		b.Visits, b.Brief = b.Visits/2, b.Brief/2
	}
	return b
}

// share is drawn toward a prior one.
func (b briefs) share(prior float64) float64 {
	return (float64(b.Brief) + priorVisits*prior) / (float64(b.Visits) + priorVisits)
}

// brevity holds the briefs of each scanner in mid-trip, and of each end.
type brevity struct {
	Passing map[int32]briefs
	Ending  map[End]briefs
	// Stays is by scanner.
	Stays []stays `cbor:",omitempty"`
}

func (b *brevity) count(visits []dedup.Visit) {
	if b.Passing == nil {
		b.Passing, b.Ending = map[int32]briefs{}, map[End]briefs{}
	}
	b.countStays(visits)
	last := len(visits) - 1
	for i := 1; i < last; i++ {
		b.Passing[visits[i].Scanner] = b.Passing[visits[i].Scanner].with(&visits[i])
	}
	b.countEnd(&visits[0], visits[1].Scanner, false)
	b.countEnd(&visits[last], visits[last-1].Scanner, true)
}

func (b *brevity) countEnd(v *dedup.Visit, neighbour int32, arriving bool) {
	for _, neighbour := range [...]int32{neighbour, AnyNeighbour} {
		end := End{v.Scanner, neighbour, arriving}
		b.Ending[end] = b.Ending[end].with(v)
	}
}

// EndMisses returns how much more often the scanners miss trips' ends than passing vehicles. It is empty unless the
// feed shows that scanners with briefer visits do miss more, which one that gives a single sighting of each pass cannot.
func (b *Builder) EndMisses() EndMisses {
	belief := b.Brevity.missesPerBrief(b.Live)
	if belief == 0 {
		return nil
	}
	var all briefs
	for scanner := range int32(len(b.Live.Heard)) {
		all.Visits += b.Brevity.Passing[scanner].Visits
		all.Brief += b.Brevity.Passing[scanner].Brief
	}
	var misses EndMisses
	for _, end := range slices.SortedFunc(maps.Keys(b.Brevity.Ending), End.compare) {
		own := b.Brevity.Ending[end]
		if own.Visits < leastEndVisits {
			continue
		}
		passing := b.Brevity.Passing[end.Scanner].share(all.share(0))
		ending := b.Brevity.Ending[End{end.Scanner, AnyNeighbour, end.Arriving}].share(passing)
		if end.Neighbour != AnyNeighbour {
			ending = own.share(ending)
		}
		extra := belief * max(0, missOdds(ending)-missOdds(passing))
		if extra != misses.ExtraOdds(end.Scanner, end.Neighbour, end.Arriving) {
			misses = append(misses, EndMiss{End: end, ExtraOdds: float32(extra)})
		}
	}
	return misses
}

// missesPerBrief is how the scanners' measured odds of a miss rise with those that their brief visits imply. Both are
// noisy, so it is the ratio of their spreads (the reduced major axis), as far as they are seen to go together.
// That is judged by their ranks (Spearman), as wrong paths give a few scanners many misses that never were.
func (b *brevity) missesPerBrief(m *model) float64 {
	var implied, measured, weights []float64
	for scanner := range m.Heard {
		own := b.Passing[int32(scanner)]
		if own.Visits < leastRatedPasses || m.Heard[scanner] < leastRatedPasses || own.Brief > mostBriefShare*own.Visits {
			continue
		}
		implied = append(implied, missOdds(float64(own.Brief/own.Visits)))
		measured = append(measured, float64(m.Missed[scanner]/m.Heard[scanner]))
		weights = append(weights, float64(own.Visits/(own.Visits+priorVisits)))
	}
	if len(implied) < leastComparedScanners {
		return 0
	}
	r := stat.Correlation(ranks(implied), ranks(measured), weights)
	if !(r > 0) {
		return 0
	}
	score := r * math.Sqrt(float64(len(implied)-2)/(1-min(r*r, 1)))
	belief := max(0, min(1, (score-doubtedScore)/(believedScore-doubtedScore)))
	return belief * min(mostMissesPerBrief, stat.StdDev(measured, weights)/stat.StdDev(implied, weights))
}

// ranks gives each value its place in order, and equal values their mean place.
func ranks(values []float64) []float64 {
	sorted, places := slices.Sorted(slices.Values(values)), make([]float64, len(values))
	for k, value := range values {
		first, _ := slices.BinarySearch(sorted, value)
		end, _ := slices.BinarySearch(sorted, math.Nextafter(value, math.Inf(1)))
		places[k] = float64(first+end) / 2
	}
	return places
}

// missOdds returns the odds that a vehicle is never heard, if its sightings are a Poisson count and a share of those
// that are heard are heard once. For a mean count μ that share is μ/(e^μ − 1), and the odds are 1/(e^μ − 1).
func missOdds(brief float64) float64 {
	if brief <= 0 {
		return 0
	}
	brief = min(brief, mostBriefShare)
	// Newton's method falls to the root of the convex e^μ − 1 − μ/brief from this bound above it.
	mean := -2 * math.Log(brief)
	for range newtonRounds {
		mean -= (math.Expm1(mean) - mean/brief) / (math.Exp(mean) - 1/brief)
	}
	return 1 / math.Expm1(mean)
}
