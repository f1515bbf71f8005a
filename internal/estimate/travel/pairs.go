package travel

import (
	"cmp"
	"math"
	"slices"

	"lodm/internal/solve/bitset"
	"lodm/result"
	"lodm/solver/routes"
)

// Times are the travel times between scanners.
type Times struct {
	// pairs are in order of origin and destination.
	pairs []pairTimes
}

type pairTimes struct {
	ends [2]int32
	// flow is its trips, and mean and variance those of their seconds.
	flow, mean, variance float64
	// sample holds the seconds of its own vehicles.
	sample []float64
}

func compareEnds(a, b [2]int32) int {
	if a[0] != b[0] {
		return cmp.Compare(a[0], b[0])
	}
	return cmp.Compare(a[1], b[1])
}

// Times times each pair by its routes, which are in order of origin and destination, and by its own vehicles.
func (c *Conditions) Times(all []routes.Route) *Times {
	t := &Times{pairs: make([]pairTimes, 0, len(all))}
	if !c.Known() {
		return t
	}
	vehicles, seconds := c.vehicles, make([]float64, 0, len(c.vehicles))
	for len(all) > 0 {
		p := pairTimes{ends: [2]int32{all[0].Origin, all[0].Destination}}
		n := 1
		for n < len(all) && p.ends == [2]int32{all[n].Origin, all[n].Destination} {
			n++
		}
		own := all[:n]
		all = all[n:]
		directS := c.directLimit(own)
		if !c.timeRoutes(&p, own, directS) {
			continue
		}

		for ; len(vehicles) > 0; vehicles = vehicles[1:] {
			v := &vehicles[0]
			order := compareEnds([2]int32{v.route.Origin, v.route.Destination}, p.ends)
			if order > 0 {
				break
			}
			if order == 0 && c.isDirect(v.route.Links, directS) {
				seconds = append(seconds, v.totalS())
			}
		}
		p.sample, seconds = slices.Clip(seconds), seconds[len(seconds):]
		t.pairs = append(t.pairs, p)
	}
	t.heedSample(c.spreadS)
	return t
}

// heedSample moves each pair's mean from that of its routes towards that of its own vehicles.
func (t *Times) heedSample(spreadS float64) {
	shortfall := t.shortfall()
	for i := range t.pairs {
		p := &t.pairs[i]
		own := tally{pairPrior, pairPrior * shortfall * p.mean}
		for _, seconds := range p.sample {
			own.add(1, seconds)
		}
		p.mean = max(own.shrunk(0), leastTimeS)
		p.variance += spreadS * p.mean
	}
}

// shortfall is the factor by which the sampled vehicles take longer than their pairs' routes. A model's routes are more
// direct than real ones where many drivers go round. It is never under 1, as the sample itself errs on the short side:
// a missed scanner or a long wait can only cut a trip.
func (t *Times) shortfall() float64 {
	var vehicles, taken, expected float64
	for i := range t.pairs {
		for _, seconds := range t.pairs[i].sample {
			vehicles++
			taken += seconds
			expected += t.pairs[i].mean
		}
	}
	if expected == 0 {
		return 1
	}
	return max(1, (vehicles*taken/expected+shortfallPrior)/(vehicles+shortfallPrior))
}

// directLimit returns the time on empty roads above which a route of a pair is left out as a detour.
func (c *Conditions) directLimit(own []routes.Route) float64 {
	var direct, all float64
	for i := range own {
		all += own[i].Sampled
	}
	if all < leastDirect {
		return math.Inf(1)
	}
	quickestS := math.Inf(1)
	for i := range own {
		quickestS = min(quickestS, c.index.Sum(c.freeS, own[i].Links))
	}
	limitS := max(detourFactor*quickestS, quickestS+detourExcessS)
	for i := range own {
		if c.isDirect(own[i].Links, limitS) {
			direct += own[i].Sampled
		}
	}
	if direct < leastDirect || all-direct > detourShare*all {
		return math.Inf(1)
	}
	return limitS
}

func (c *Conditions) isDirect(links []int32, limitS float64) bool {
	return math.IsInf(limitS, 1) || c.index.Sum(c.freeS, links) <= limitS
}

// timeRoutes sets a pair's flow, and the mean and variance of the times of its routes that are no detours. It
// reports whether those have any flow.
func (c *Conditions) timeRoutes(p *pairTimes, own []routes.Route, directS float64) bool {
	var direct moments
	for i := range own {
		p.flow += own[i].Flow
		if c.isDirect(own[i].Links, directS) {
			direct.add(own[i].Flow, c.index.Sum(c.now.timeS, own[i].Links), 0)
		}
	}
	p.mean, p.variance = direct.meanAndVariance()
	return direct.weight > 0
}

// moments sums a mixture of distributions.
type moments struct{ weight, sum, squares float64 }

func (m *moments) add(weight, mean, variance float64) {
	m.weight += weight
	m.sum += weight * mean
	m.squares += weight * (variance + mean*mean)
}

func (m *moments) meanAndVariance() (mean, variance float64) {
	mean = m.sum / m.weight
	return mean, max(0, m.squares/m.weight-mean*mean)
}

// Table holds the travel times between groups of scanners.
type Table struct {
	// first is where each origin's destinations and times start.
	first        []int
	destinations []int32
	times        []result.TravelTime
}

// Between pools the pairs by the groups of their scanners.
func (t *Times) Between(groupOf []int32) *Table {
	groups := 0
	for _, group := range groupOf {
		groups = max(groups, int(group)+1)
	}
	// A scanner's pairs stand together, so each group of origins gathers a few runs of them.
	runs := make([][][]pairTimes, groups)
	for first, i := 0, 1; i <= len(t.pairs); i++ {
		if origin := t.pairs[first].ends[0]; i == len(t.pairs) || t.pairs[i].ends[0] != origin {
			runs[groupOf[origin]] = append(runs[groupOf[origin]], t.pairs[first:i])
			first = i
		}
	}
	most := min(len(t.pairs), groups*groups)
	table := &Table{
		first: make([]int, groups+1), destinations: make([]int32, 0, most), times: make([]result.TravelTime, 0, most),
	}
	pooled, samples, used := make([]moments, groups), make([][]float64, groups), bitset.New(groups)
	for origin := range runs {
		for _, run := range runs[origin] {
			for i := range run {
				p := &run[i]
				to := groupOf[p.ends[1]]
				pooled[to].add(p.flow, p.mean, p.variance)
				samples[to] = append(samples[to], p.sample...)
				used.Add(to)
			}
		}
		table.destinations = used.Drain(table.destinations)
		for _, to := range table.destinations[table.first[origin]:] {
			table.times = append(table.times, describe(pooled[to], samples[to]))
			pooled[to], samples[to] = moments{}, samples[to][:0]
		}
		table.first[origin+1] = len(table.times)
	}
	return table
}

// Of returns the time from one group to another, or nil.
func (t *Table) Of(origin, destination int32) *result.TravelTime {
	if int(origin) >= len(t.first)-1 || origin < 0 {
		return nil
	}
	first := t.first[origin]
	i, found := slices.BinarySearch(t.destinations[first:t.first[origin+1]], destination)
	if !found {
		return nil
	}
	return &t.times[first+i]
}

// describe takes each percentile between that of the sample, scaled to the estimated mean, and that of the
// log-normal distribution with the estimated mean and variance.
func describe(all moments, sample []float64) result.TravelTime {
	mean, variance := all.meanAndVariance()
	excess := variance / (mean * mean)
	logSpread, median := math.Sqrt(math.Log1p(excess)), mean/math.Sqrt(1+excess)
	if len(sample) > 1 {
		slices.Sort(sample)
	}
	var own tally
	for _, seconds := range sample {
		own.add(1, seconds)
	}
	percentile := func(share, seconds float64) float64 {
		if own.sum > 0 {
			scaled := quantile(sample, share) * mean / own.shrunk(0)
			above := own.n * (1 - share)
			seconds += (scaled - seconds) * above / (above + shapePrior)
		}
		return rounded(seconds)
	}
	t := result.TravelTime{MeanS: rounded(mean), MedianS: percentile(0.5, median), Timed: len(sample)}
	t.P85S = max(t.MedianS, percentile(0.85, median*math.Exp(normal85*logSpread)))
	t.P95S = max(t.P85S, percentile(0.95, median*math.Exp(normal95*logSpread)))
	return t
}

// rounded keeps three digits, or whole seconds. More would only lengthen the largest table.
func rounded(seconds float64) float64 {
	if seconds < 100 {
		return tenths(seconds)
	}
	return math.Floor(seconds + 0.5)
}

// quantile interpolates in sorted values, of which the kth of n stands at k/(n+1). That is where, on average,
// it divides the vehicles that were not sampled.
func quantile(sorted []float64, share float64) float64 {
	last := len(sorted) - 1
	at := min(max(share*float64(len(sorted)+1)-1, 0), float64(last))
	below := int(at)
	return sorted[below] + (at-float64(below))*(sorted[min(below+1, last)]-sorted[below])
}
