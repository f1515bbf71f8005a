package routes

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"lodm/internal/solve/background"
	"lodm/solver"
)

// load is the equipped vehicles' trips as the counts meet them.
type load struct {
	equipped background.Equipped
	// expand compares counts with them.
	expand func(counts []solver.Count) background.Expansion
	// sampled is the trips that were heard, and demanded is those and the ones that scanners missed.
	sampled, demanded float64
}

// newLoad sums routes, given the number of scanners that each passes and the mean chance that one of them hears a
// device.
//
// The vehicles that pass one scanner are taken to be in proportion to those that pass two, unless fewer devices
// were heard once than that implies. Those cannot be counted outright, as many are of no vehicle.
func newLoad(g *solver.Graph, routes []route, passed []int32, detection float64, h Hearing) load {
	var l load
	l.equipped = background.Equipped{Flows: make([]float64, len(g.Links)), EndsInRange: h.EndsInRange}
	byPassed := make([]float64, len(g.Scanners)+3)
	for k := range routes {
		r := &routes[k]
		addAlong(l.equipped.Flows, r.links, r.demand)
		l.sampled += r.sampled
		l.demanded += r.demand
		byPassed[passed[k]] += r.demand
	}
	tripsHeardOnce := 0.0
	for scanners := 2; scanners < len(byPassed); scanners++ {
		tripsHeardOnce += byPassed[scanners] * float64(scanners) * detection * math.Pow(1-detection, float64(scanners-1))
	}
	lone := lonePerShortTrip * byPassed[2]
	if heard := h.HeardOnce * l.sampled; heard > filteredShare*tripsHeardOnce {
		lone = min(lone, max(0, heard-tripsHeardOnce)/detection)
	}
	l.equipped.Lone = lone / max(l.demanded, tiny)
	return l
}

// total returns the number of trips, given the calibration's. That is precise where paths are known, and otherwise
// too low, so it can only show that trips go less far beyond their scanners than the expansion assumes. With few
// counts it takes background for trips, and shows less. A known penetration eta overrides both.
func (l *load) total(c *calibration, e background.Expansion, eta float64) float64 {
	if eta > 0 {
		return l.sampled / min(eta, 1)
	}
	least, trips := e.Least*l.demanded, min(e.Most*l.demanded, floats.Sum(c.flow))
	if least > 0 {
		score := c.told() * math.Log(max(trips/least, 1)) / e.Spread
		belief := max(0, min(1, (score-doubtedScore)/(believedScore-doubtedScore)))
		trips = least + belief*(trips-least)
	}
	return max(l.sampled, trips)
}

// Penetration is the share of the scanner-to-scanner trips that a problem's sample holds. Unlike
// [solver.Problem.Penetration] it allows for counted traffic that is part of no such trip, and for trips that
// scanners miss. It needs no history, and costs far less than a [Model].
type Penetration struct{ load load }

// NewPenetration reads a problem's sample.
func NewPenetration(p *solver.Problem, h Hearing) (*Penetration, error) {
	if err := checkSample(p, h); err != nil {
		return nil, err
	}
	sample := distinct(p.Trajectories)
	pairs, routes := pairsOf(sample, len(p.Graph.Scanners)), make([]route, len(sample))
	for k, t := range sample {
		routes[k] = route{
			links: t.Links, origin: t.Origin, destination: t.Destination, pair: pairs.find(t.Origin, t.Destination),
			sampled: t.Vehicles, rate: t.Vehicles, demand: t.Vehicles,
		}
	}
	rates := usableRates(h.Detection, len(p.Graph.Scanners))
	meanRate := floats.Sum(rates) / float64(len(rates))
	for s, share := range h.Downtime {
		rates[s] = max(rates[s]*(1-share), lowestDetection)
	}
	passed := undoMisses(routes, newRoads(p.Graph, &Settings{}), pairs, detector{rates, h.EndOdds})
	l := newLoad(p.Graph, routes, passed, meanRate, h)
	l.equipped.Grain = l.demanded / max(l.sampled, tiny)
	l.expand = background.NewRoads(p.Graph).Expander(l.equipped)
	return &Penetration{l}, nil
}

// Given returns the penetration that valid counts imply, and the standard deviation of its logarithm. It returns
// zeros if no trip crosses a count.
func (p *Penetration) Given(counts []solver.Count) (eta, spread float64) {
	e := p.load.expand(counts)
	if e.Factor == 0 {
		return 0, 0
	}
	return min(1, p.load.sampled/(e.Factor*p.load.demanded)), e.Spread
}
