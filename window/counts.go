package window

import (
	"math"
	"slices"
)

// measure is what a site counted over a span.
type measure struct {
	vehicles float64
	prorated bool
	// fault is empty when vehicles can be used.
	fault SiteStatus
}

// meter integrates readings over spans.
type meter struct {
	// fed is when either feed was delivering. No count is expected outside it, since no sample is taken either.
	fed spans
	// capacityPerS is each site's most vehicles a second.
	capacityPerS []float64
	sites        []site
	lanes        []int
	// shares holds, for each direction of a two-way site, its part of the site's readings.
	shares map[int]float64
}

func (b *Builder) meter() meter {
	m := meter{fed: slices.Clone(b.state.Counted), sites: b.state.Sites}
	for _, s := range b.state.Heard {
		m.fed = m.fed.with(s, 0)
	}
	for i, s := range b.net.Sites {
		lanes := max(b.layout.mostLanes[i], len(b.state.Sites[i].Lanes))
		if s.TwoWay {
			lanes *= 2
		}
		m.capacityPerS = append(m.capacityPerS, float64(lanes)*b.options.LaneCapacity/hourS)
		m.lanes = append(m.lanes, s.Lanes)
	}
	return m
}

// site prefers a count across all lanes, and otherwise sums the lanes if none is absent.
func (m meter) site(index int, s span) measure {
	lanes := m.sites[index].Lanes
	if len(lanes) == 0 {
		return measure{fault: SiteMissing}
	}
	if lanes[0].Name == "" {
		if whole := m.lane(index, &lanes[0], s); whole.fault == "" || len(lanes) == 1 {
			return whole
		}
		lanes = lanes[1:]
	}
	var sum measure
	absent := 0
	for i := range lanes {
		part := m.lane(index, &lanes[i], s)
		sum.vehicles += part.vehicles
		sum.prorated = sum.prorated || part.prorated
		if part.fault == SiteMissing {
			absent++
		} else if part.fault != "" {
			sum.fault = part.fault
		}
	}
	if absent == len(lanes) {
		sum.fault = SiteMissing
	} else if absent > 0 || len(lanes) < m.lanes[index] {
		sum.fault = SiteIncomplete
	}
	return sum
}

// lane takes the mean rate over the readings in s, which also copes with intervals that overlap or leave gaps.
func (m meter) lane(site int, l *lane, s span) measure {
	var covered, impossible int64
	var vehicles, reported float64
	partial := false
	for i := range l.Readings {
		r := &l.Readings[i]
		if r.Start >= s.End {
			break
		}
		overlap := r.span().overlap(s)
		if overlap == 0 || r.Vehicles == noValue {
			continue
		}
		share := r.Vehicles * (float64(overlap) / float64(r.span().length()))
		reported += share
		// A platoon can beat the hourly capacity for less than a minute.
		if r.Vehicles > m.capacityPerS[site]*float64(max(r.span().length(), platoonS)) {
			impossible += overlap
			continue
		}
		covered += overlap
		vehicles += share
		partial = partial || overlap < r.span().length()
	}
	if share, twoWay := m.shares[site]; twoWay {
		vehicles, reported = share*vehicles, share*reported
	}
	expected := m.fed.overlap(s)
	switch {
	case covered > 0 && float64(covered) >= minCovered*float64(expected):
		return measure{vehicles: vehicles * (float64(expected) / float64(covered)), prorated: partial || covered != expected}
	case impossible > 0:
		return measure{vehicles: reported, fault: SiteOverCapacity}
	default:
		return measure{vehicles: reported, fault: SiteMissing}
	}
}

// linkCounts returns the counts for the window s from its sound sites, and the verdicts on the others.
func (b *Builder) linkCounts(trips sample, s span) ([]LinkCount, []SiteHealth) {
	m := b.meter()
	m.shares = b.directionShares(trips, s)
	sites := b.inspect(m, trips, s)
	raw, aligned := make([]float64, len(sites)), make([]float64, len(sites))
	prorated := make([]bool, len(b.net.Links))
	var faulty []SiteHealth
	for i, site := range sites {
		if site.fault != "" {
			if b.stood(i, s) {
				faulty = append(faulty, SiteHealth{int32(i), site.fault, site.vehicles, site.sampled})
			}
			raw[i], aligned[i] = math.NaN(), math.NaN()
			continue
		}
		raw[i], aligned[i] = site.vehicles, site.vehicles
		if site.cohort.fault == "" {
			aligned[i] = site.cohort.vehicles
		}
		if site.prorated {
			prorated[b.net.Sites[i].Link] = true
		}
	}
	var counts []LinkCount
	alignedOnLink := b.net.LinkCounts(aligned)
	for link, vehicles := range b.net.LinkCounts(raw) {
		if !math.IsNaN(vehicles) {
			counts = append(counts, LinkCount{int32(link), vehicles, alignedOnLink[link], prorated[link]})
		}
	}
	return counts, faulty
}
