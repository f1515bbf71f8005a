package window

import (
	"math"
	"slices"
	"sort"
	"time"
)

// The sampled vehicles are among those counted, so the two rise and fall together, both over the day and by
// chance from one interval to the next. If they do so better some whole hours apart, one feed's clock is wrong.

// pulse is the recent counts and sample at some of the sites, in bins of pulseBinS, in order of time.
type pulse []pulseBin

type pulseBin struct {
	_      struct{} `cbor:",toarray"`
	Number int64
	// Heard is set if detections were arriving.
	Heard bool
	// Hourly is each watched site's count as vehicles an hour, or noValue. Sampled is the trips that crossed it.
	Hourly  []float32
	Sampled []int32
}

// watchedSites is how many sites the pulse follows: every watchStride-th.
func (b *Builder) watchedSites() int {
	return (len(b.net.Sites) + b.watchStride() - 1) / b.watchStride()
}

func (b *Builder) watchStride() int {
	return max(1, (len(b.net.Sites)+mostWatchedSites-1)/mostWatchedSites)
}

func (p pulse) search(number int64) (at int, found bool) {
	at = sort.Search(len(p), func(i int) bool { return p[i].Number >= number })
	return at, at < len(p) && p[at].Number == number
}

func (b *Builder) pulseAt(number int64) *pulseBin {
	at, found := b.state.Pulse.search(number)
	if !found {
		sites := b.watchedSites()
		bin := pulseBin{Number: number, Hourly: slices.Repeat([]float32{noValue}, sites), Sampled: make([]int32, sites)}
		b.state.Pulse = slices.Insert(b.state.Pulse, at, bin)
	}
	return &b.state.Pulse[at]
}

// feelCounts notes the readings that are held. It sets rather than adds, so that it can be repeated, and so
// follows only each site's first lane.
func (b *Builder) feelCounts() {
	for watched := range b.watchedSites() {
		lanes := b.state.Sites[watched*b.watchStride()].Lanes
		if len(lanes) == 0 {
			continue
		}
		for _, r := range lanes[0].Readings {
			if r.Vehicles == noValue || r.End < b.state.Now-pulseMemoryS {
				continue
			}
			hourly := float32(min(math.MaxFloat32, r.Vehicles*hourS/float64(r.span().length())))
			// The interval that holds the middle of a bin stands for it.
			for number := (r.Start + pulseBinS/2 - 1) / pulseBinS; number*pulseBinS+pulseBinS/2 < r.End; number++ {
				b.pulseAt(number).Hourly[watched] = hourly
			}
		}
	}
}

// feelTrips notes the crossings of the trips that are held, in the bins that they are known to fill.
func (b *Builder) feelTrips(trips sample, s span) {
	for number := s.Start / pulseBinS; (number+1)*pulseBinS <= s.End; number++ {
		bin := span{number * pulseBinS, (number + 1) * pulseBinS}
		if b.state.Heard.overlap(bin) == pulseBinS {
			filled := b.pulseAt(number)
			filled.Heard = true
			clear(filled.Sampled)
		}
	}
	for watched := range b.watchedSites() {
		for t := range trips.times(b.net.Sites[watched*b.watchStride()].Link) {
			number := t / pulseBinS
			if number < s.Start/pulseBinS || (number+1)*pulseBinS > s.End {
				continue
			}
			at, found := b.state.Pulse.search(number)
			if found && b.state.Pulse[at].Heard {
				b.state.Pulse[at].Sampled[watched]++
			}
		}
	}
}

// checkShift takes in the sample of a final window, and returns how far the counts seem to be ahead of it.
func (b *Builder) checkShift(trips sample, s span, final bool) time.Duration {
	if len(b.net.Sites) == 0 {
		return 0
	}
	if final {
		b.feelCounts()
		// The bin across the window's start belongs to it, since the window before ended too soon to fill it.
		b.feelTrips(trips, span{s.Start - s.Start%pulseBinS, s.End})
	}
	return time.Duration(b.state.Pulse.countsAhead()) * time.Hour
}

// keepPulse notes the readings that are about to be forgotten, and forgets its own oldest bins.
func (b *Builder) keepPulse(before int64) {
	b.feelCounts()
	at, _ := b.state.Pulse.search((before - pulseMemoryS) / pulseBinS)
	b.state.Pulse = slices.Delete(b.state.Pulse, 0, at)
}

// countsAhead returns the whole hours by which the counts' times seem to be ahead of the sample's, or 0.
func (p pulse) countsAhead() int {
	best, bestGain := 0, 0.0
	for hours := -mostHoursShifted; hours <= mostHoursShifted; hours++ {
		if hours == 0 {
			continue
		}
		shifted, asTheyStand := p.gains(hours)
		gain := shifted
		if hours == 1 || hours == -1 {
			gain += oneHourFavour
		}
		if shifted-max(0, asTheyStand) >= shiftEvidence && gain > bestGain {
			best, bestGain = hours, gain
		}
	}
	return best
}

// comparison is a bin's sample and counts, with the counts of some hours away.
type comparison struct{ own, shifted *pulseBin }

// gains are the logarithms of how much likelier the latest of the sample is than under steady traffic, given
// the counts of some hours later and given the counts as they stand. Each site's sample is taken to be
// multinomial over the bins, in proportion to the counts.
func (p pulse) gains(hours int) (shifted, asTheyStand float64) {
	var bins []comparison
	for i := len(p) - 1; i >= 0 && len(bins) < comparedBins; i-- {
		if !p[i].Heard {
			continue
		}
		at, found := p.search(p[i].Number + int64(hours)*hourS/pulseBinS)
		if found && slices.Max(p[at].Hourly) > 0 {
			bins = append(bins, comparison{own: &p[i], shifted: &p[at]})
		}
	}
	if len(bins) == 0 {
		return 0, 0
	}
	var sampled, ownCounts, shiftedCounts []float64
	for site := range bins[0].own.Sampled {
		sampled, ownCounts, shiftedCounts = sampled[:0], ownCounts[:0], shiftedCounts[:0]
		for _, bin := range bins {
			if bin.shifted.Hourly[site] != noValue {
				sampled = append(sampled, float64(bin.own.Sampled[site]))
				ownCounts = append(ownCounts, float64(bin.own.Hourly[site]))
				shiftedCounts = append(shiftedCounts, float64(bin.shifted.Hourly[site]))
			}
		}
		shifted += gainOverSteady(sampled, shiftedCounts)
		asTheyStand += gainOverSteady(sampled, ownCounts)
	}
	return shifted, asTheyStand
}

// gainOverSteady is the log-likelihood ratio of a sample that follows the counts to one at a steady rate.
// A missing count is taken at the mean of the others.
func gainOverSteady(sampled, counts []float64) float64 {
	var sum, known float64
	for _, count := range counts {
		if count != noValue {
			sum += count
			known++
		}
	}
	if sum == 0 {
		return 0
	}
	gain := 0.0
	for i, count := range counts {
		if count != noValue && sampled[i] > 0 {
			gain += sampled[i] * math.Log(mistimedShare+(1-mistimedShare)*count*known/sum)
		}
	}
	return gain
}
