package window

import (
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// inspection is a site's count over a window, with the sample that crossed it.
type inspection struct {
	measure
	sampled int
}

// inspect judges every site over the window s.
func (b *Builder) inspect(m meter, trips sample, s span) []inspection {
	sites := make([]inspection, len(b.net.Sites))
	stuck := b.stuckSites(s)
	for i, place := range b.net.Sites {
		site := inspection{m.site(i, s), trips.crossing(place.Link, s)}
		lanes := b.state.Sites[i].Lanes
		sampled := func(s span) int { return trips.crossing(place.Link, s) }
		switch {
		case stuck[i]:
			site.fault = SiteStuck
		case site.fault == "" && !place.Partial && dead(lanes, s, sampled):
			site.fault = SiteDead
		}
		sites[i] = site
	}
	ceiling := shareCeiling(sites)
	for i := range sites {
		site := &sites[i]
		if site.fault == "" && !b.net.Sites[i].Partial && site.belowSample(ceiling) {
			site.fault = SiteBelowSample
		}
	}
	for _, i := range b.layout.atOdds(sites) {
		sites[i].fault = SiteAtOdds
	}
	return sites
}

// stuckSites marks the sites that repeat themselves. When most do, the loops are not at fault: the feed spreads a
// longer count evenly over its intervals.
func (b *Builder) stuckSites(s span) []bool {
	stuck := make([]bool, len(b.state.Sites))
	var counting, repeating int
	var runs []run
	for i, site := range b.state.Sites {
		runs = runs[:0]
		for k := range site.Lanes {
			runs = slices.AppendSeq(runs, site.Lanes[k].runs(s))
		}
		if slices.ContainsFunc(runs, func(r run) bool { return r.vehicles > 0 }) {
			counting++
		}
		stuck[i] = slices.ContainsFunc(runs, run.stuck)
		if stuck[i] {
			repeating++
		}
	}
	if 2*repeating > counting {
		clear(stuck)
	}
	return stuck
}

// run is consecutive readings of one value.
type run struct {
	span
	vehicles float64
	readings int
}

// runs yields the lane's runs that reach into s. A break in the feed does not end one.
func (l *lane) runs(s span) iter.Seq[run] {
	return func(yield func(run) bool) {
		first := 0
		for i := range l.Readings {
			r := &l.Readings[i]
			if i+1 < len(l.Readings) && l.Readings[i+1].Vehicles == r.Vehicles {
				continue
			}
			whole := run{span{l.Readings[first].Start, r.End}, r.Vehicles, i + 1 - first}
			if whole.overlap(s) > 0 && !yield(whole) {
				return
			}
			first = i + 1
		}
	}
}

// stuck reports a value repeated more often than Poisson traffic at that very rate would repeat it.
func (r run) stuck() bool {
	if r.vehicles < 1 || r.readings < leastStuckReadings {
		return false
	}
	repeat := 1 / math.Sqrt(2*math.Pi*r.vehicles)
	return math.Pow(repeat, float64(r.readings-1)) < falseAlarm
}

// dead reports whether every lane read zero, for a time that reaches into s, while sampled trips crossed.
func dead(lanes []lane, s span, sampled func(span) int) bool {
	zero := lanes[0].zeros(s)
	for i := range lanes[1:] {
		zero = common(zero, lanes[i+1].zeros(s))
	}
	return slices.ContainsFunc(zero, func(z span) bool {
		fromFirstReading := z.Start <= max(s.Start, lanes[0].Readings[0].Start)
		if fromFirstReading && z.End >= min(s.End, lanes[0].end()) {
			crossed := sampled(z)
			return crossed >= deadSample || crossed > 0 && z.length() >= longZeroS
		}
		return sampled(z) >= diedSample
	})
}

func (l *lane) zeros(s span) spans {
	var zero spans
	for r := range l.runs(s) {
		if r.vehicles == 0 {
			zero = append(zero, r.span)
		}
	}
	return zero
}

func common(a, b spans) spans {
	var both spans
	for _, x := range a {
		for _, y := range b {
			if x.overlap(y) > 0 {
				both = append(both, span{max(x.Start, y.Start), min(x.End, y.End)})
			}
		}
	}
	return both
}

// shareCeiling is the largest share of a sound loop's count that the sample can be expected to make up.
func shareCeiling(sites []inspection) float64 {
	var shares []float64
	for _, site := range sites {
		if site.fault == "" && site.sampled >= busySample && site.vehicles > 0 {
			shares = append(shares, float64(site.sampled)/site.vehicles)
		}
	}
	if len(shares) < minReferenceSites {
		return 1
	}
	slices.Sort(shares)
	return min(1, shareHeadroom*shares[int(highShareQuantile*float64(len(shares)))])
}

// belowSample reports a count too small for its sample: given their total, the sample's part is binomial.
func (site inspection) belowSample(ceiling float64) bool {
	sampled, counted := float64(site.sampled), math.Round(site.vehicles)
	if sampled <= ceiling*counted {
		return false
	}
	// The sample is part of the count, so beyond counting error it cannot be the larger at all.
	if sampled > mostUndercount*counted+2*deadSample {
		return true
	}
	return distuv.Binomial{N: sampled + counted, P: ceiling / (1 + ceiling)}.Survival(sampled-1) < falseAlarm
}
