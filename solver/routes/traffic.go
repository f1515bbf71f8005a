package routes

import (
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"lodm/solver"
)

// crossings is some routes with their incidence on a problem's counts, from which that on any part of them follows.
type crossings struct {
	routes  []route
	problem *solver.Problem
	a       incidence
	// legs is nil if the sampled paths are exact.
	legs func() *legs
	// By route: its demand, and its ends. Those are numbered by scanner for origins, and by scanners+scanner for
	// destinations.
	demand []float64
	ends   [][2]int32
}

// newCrossings takes a finder of ways if the paths are guesses.
func newCrossings(routes []route, p *solver.Problem, finder *wayFinder) *crossings {
	c := &crossings{
		routes: routes, problem: p, a: newIncidence(routes, p.Counts, len(p.Graph.Links)),
		demand: make([]float64, len(routes)), ends: make([][2]int32, len(routes)),
	}
	if finder != nil {
		c.legs = sync.OnceValue(func() *legs { return newLegs(routes, finder) })
	}
	for k := range routes {
		r := &routes[k]
		c.demand[k], c.ends[k] = r.demand, [2]int32{r.origin, int32(len(p.Graph.Scanners)) + r.destination}
	}
	return c
}

// sampleCrossings is newCrossings for a sample of the routes. It returns nil if that would save little.
func sampleCrossings(routes []route, p *solver.Problem, finder *wayFinder) *crossings {
	size := max(leastCalibratedRoutes, calibratedRoutesPerScanner*len(p.Graph.Scanners))
	if len(routes) < worthSampling*size {
		return nil
	}
	return newCrossings(sampleRoutes(routes, size), p, finder)
}

// sampleRoutes takes up to about so many routes, of which each thin one stands for those passed over.
func sampleRoutes(routes []route, size int) []route {
	total := 0.0
	for k := range routes {
		total += routes[k].demand
	}
	least := total / float64(size)
	thin, few := thinning{least: least, owed: least / 2}, make([]route, 0, size+1)
	for k := range routes {
		if demand := thin.standFor(routes[k].demand); demand > 0 {
			r := routes[k]
			r.rate, r.demand = r.rate*demand/r.demand, demand
			few = append(few, r)
		}
	}
	return few
}

// traffic is routes whose demand is multiplied by a factor for each of their ends.
type traffic struct {
	*crossings
	// a is the incidence on the counts in hand.
	a incidence
	// By route: the expanded demand, and working space.
	flow, slope []float64
}

func (c *crossings) meeting(counts []solver.Count) *traffic {
	links := len(c.problem.Graph.Links)
	a, ok := c.a.renumbered(c.problem.Counts, counts, links)
	if !ok {
		a = newIncidence(c.routes, counts, links)
	}
	return &traffic{crossings: c, a: a, flow: slices.Clone(c.demand), slope: make([]float64, len(c.demand))}
}

// expand sets the flows, and the trips that they put on each count.
func (t *traffic) expand(trips, byEnd []float64) {
	t.a.each(func(_ int, b *block) {
		flow, demand := t.flow[b.first:b.end], t.demand[b.first:b.end]
		for k, ends := range t.ends[b.first:b.end] {
			flow[k] = demand[k] * byEnd[ends[0]] * byEnd[ends[1]]
		}
		b.load(t.flow)
	})
	t.a.sum(trips)
}

// pullBack adds, for the logarithm of each end's factor, the derivative of the weighted sum of trips over the counts.
func (t *traffic) pullBack(byEnd, weights []float64) {
	t.a.each(func(_ int, b *block) { b.gather(t.slope, weights) })
	floats.Mul(t.slope, t.flow)
	// The routes come by origin, whose sum can then stay in a register.
	origin, fromOrigin := int32(0), 0.0
	for k, ends := range t.ends {
		if ends[0] != origin {
			byEnd[origin] += fromOrigin
			origin, fromOrigin = ends[0], 0
		}
		fromOrigin += t.slope[k]
		byEnd[ends[1]] += t.slope[k]
	}
	byEnd[origin] += fromOrigin
}
