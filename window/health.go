package window

import (
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"lodm/internal/solve/parallel"
	"lodm/internal/solve/prefetch"
)

// inspection is a site's count over a window, with the sample that crossed it.
type inspection struct {
	measure
	sampled int
	// cohort is its count while the window's trips were passing.
	cohort measure
	// counting is set if it read more than zero, and repeating if it seems stuck on a value.
	counting, repeating bool
}

// inspect judges every site over the window s.
func (b *Builder) inspect(m meter, trips sample, s span) []inspection {
	sites := make([]inspection, len(b.net.Sites))
	shifts := b.shifts(trips, s)
	parallel.Ranges(len(sites), func(from, to int) {
		for i := from; i < to; i++ {
			b.fetchSite(trips, min(i+1, to-1))
			sites[i] = b.inspectAlone(m, trips, s, i)
			// Trips under way have been seen only up to now, so the cohort's count stops there too.
			sites[i].cohort = m.site(i, span{s.Start + shifts[i], min(s.End+shifts[i], b.state.Now)})
		}
	})
	markStuck(sites)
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

// fetchSite asks for what inspecting a site will read.
func (b *Builder) fetchSite(trips sample, index int) {
	for _, l := range b.state.Sites[index].Lanes {
		prefetch.Slice(l.Readings)
	}
	for _, part := range trips {
		prefetch.Slice(part.crossed[b.net.Sites[index].Link])
	}
}

// inspectAlone finds what can be told of a site without the others.
func (b *Builder) inspectAlone(m meter, trips sample, s span, index int) inspection {
	place, lanes := &b.net.Sites[index], b.state.Sites[index].Lanes
	sampled := func(s span) int { return trips.crossing(place.Link, s) }
	site := inspection{measure: m.site(index, s), sampled: sampled(s)}
	readZero := false
	for k := range lanes {
		for r := range lanes[k].runs(s) {
			readZero = readZero || r.vehicles == 0
			site.counting = site.counting || r.vehicles > 0
			site.repeating = site.repeating || r.stuck()
		}
	}
	if readZero && site.fault == "" && !place.Partial && dead(lanes, s, sampled) {
		site.fault = SiteDead
	}
	return site
}

// markStuck blames the sites that repeat themselves. When most do, the loops are not at fault: the feed spreads a
// longer count evenly over its intervals.
func markStuck(sites []inspection) {
	var counting, repeating int
	for i := range sites {
		if sites[i].counting {
			counting++
		}
		if sites[i].repeating {
			repeating++
		}
	}
	if 2*repeating > counting {
		return
	}
	for i := range sites {
		if sites[i].repeating {
			sites[i].fault = SiteStuck
		}
	}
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
		for i := 0; i < len(l.Readings) && l.Readings[first].Start < s.End; i++ {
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
