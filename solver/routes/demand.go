package routes

import (
	"gonum.org/v1/gonum/floats"

	"lodm/internal/solve/parallel"
	"lodm/solver"
)

// Demand is what a window's sample and the history say about its routes, before any count is seen. It can be
// fitted to several sets of counts, as in cross-validation.
type Demand struct {
	problem *solver.Problem
	demand
}

type demand struct {
	routes []route
	// spans groups the routes by pair.
	spans  []span
	pairs  rates
	places *places
	roads  *roads
	// all is the routes as the counts meet them, and few is a sample of them, or nil if they are few already.
	all, few *crossings
	// repeated is the share of trips that the same devices make on other days.
	repeated float64
	// pooledTrips is the number of trips behind the rates.
	pooledTrips float64
	// sampledOn and rateOn are the sample and its expected value by link.
	sampledOn, rateOn []float64
	load
}

// Hearing says how well the scanners heard during a window. The zero value has them miss nothing.
type Hearing struct {
	// Detection, which may be nil, holds each scanner's chance of hearing a device that passes while it is up, or 0
	// where that is unknown.
	Detection []float64
	// Downtime, which may be nil, holds the share of the traffic that each scanner missed by being down.
	Downtime []float64
	// HeardOnce is how many devices were heard by just one scanner, for each trip, or 0 if that is unknown.
	HeardOnce float64
	// EndsInRange is the share of trips' ends at which a vehicle sets out or stops within the scanner's range, so that
	// no loop counts it beyond.
	EndsInRange float64
	// GuessedPaths says that the paths between one scanner and the next are guesses, which counts may correct.
	GuessedPaths bool
	// EndOdds, which may be nil, returns what to add to a scanner's odds of missing a device whose trip begins there
	// and next passes neighbour, or ends there after neighbour.
	EndOdds func(scanner, neighbour int32, arriving bool) float64
}

// Demand is [Model.DemandWith] given only [Hearing.Detection].
func (m *Model) Demand(p *solver.Problem, detection []float64) (*Demand, error) {
	return m.DemandWith(p, Hearing{Detection: detection})
}

// DemandWith reads the problem's sample and the history before it.
func (m *Model) DemandWith(p *solver.Problem, h Hearing) (*Demand, error) {
	if err := m.check(p, h); err != nil {
		return nil, err
	}
	d := &Demand{problem: p}
	sample := distinct(p.Trajectories)
	if len(sample) == 0 {
		return d, nil
	}
	earlier := m.history.before(p, sample)
	known := knownRoutes(earlier, p.Graph, sample)
	trees := growTrees(m.index(p.Graph).roads, known, m.reach)
	d.places = newPlaces(trees.pairs, m.settings.Zones)
	rates := usableRates(h.Detection, len(p.Graph.Scanners))
	exposure := outageExposure(trees, known, sample, rates, h.Downtime)
	underOutage := func(downtime []float64) []float64 { return outageExposure(trees, known, nil, rates, downtime) }
	var evidence pooled
	var groupings []grouping
	parallel.Both(func() {
		evidence = pool(recall(earlier, p, sample, trees.pairs, m.settings.Holiday), exposure, underOutage, d.places)
	},
		func() { groupings = gravityGroupings(d.places) })
	d.pairs, d.repeated = smooth(evidence, d.places, groupings), evidence.repeated
	d.pairs.addFar(trees.pairs, known, sample)
	d.routes = chooseRoutes(trees, d.pairs, known, sample)
	d.spans, d.roads = pairSpans(d.routes), trees.roads
	matchTurns(d.routes, d.spans, d.roads, evidence)
	passed := undoMisses(d.routes, trees.roads, trees.pairs, detector{rates, h.EndOdds})
	d.sumRates(exposure)
	meanRate := floats.Sum(rates) / float64(len(rates))
	d.load = newLoad(p.Graph, d.routes, passed, meanRate, h)
	d.expand = m.indexed.background.Expander(d.equipped)
	var finder *wayFinder
	if h.GuessedPaths {
		finder = m.indexed.ways
	}
	d.all, d.few = newCrossings(d.routes, p, finder), sampleCrossings(d.routes, p, finder)
	return d, nil
}

// sumRates allows for the window's outages in the routes' rates, and sums them.
func (d *demand) sumRates(exposure []float64) {
	sampledOn, rateOn := make([]float64, len(d.roads.Links)), make([]float64, len(d.roads.Links))
	for k := range d.routes {
		r := &d.routes[k]
		r.rate *= exposure[r.pair]
		d.pooledTrips += r.demand * d.pairs.exposure[r.pair]
		addAlong(rateOn, r.links, r.rate)
		if r.sampled > 0 {
			addAlong(sampledOn, r.links, r.sampled)
		}
	}
	d.sampledOn, d.rateOn = sampledOn, rateOn
}

func addAlong(byLink []float64, links []int32, value float64) {
	for _, l := range links {
		byLink[l] += value
	}
}
