package routes

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lodm/internal/solve/parallel"
	"lodm/solver"
)

// gapOver names the set over which a solution's gap holds.
const gapOver = "routes"

// Estimate is a solution with the uncertainty of its flows.
type Estimate struct {
	solver.Solution
	// Trips is the total, and LinkFlows holds the trips on each link.
	Trips     float64
	LinkFlows []float64
	// TotalSpread is the standard deviation of the logarithm of the total of trips. It is 0 if the penetration was
	// given or assumed.
	TotalSpread float64
	// pairs are the flows between scanners, ordered by origin and destination.
	pairs  []Flow
	routes []Route
	// sharedVariance is the relative variance that the unseen vehicles of all the pairs of a group share.
	sharedVariance float64
}

// Route is a path between two scanners and the vehicles that took it.
type Route struct {
	Origin, Destination int32
	// Links starts and ends on a virtual link. It is shared, and must not be changed.
	Links []int32
	// Flow is the estimate, of which Sampled were seen.
	Flow, Sampled float64
}

// Routes returns the routes that have a flow, ordered by origin and destination. The cells are their sum.
func (e *Estimate) Routes() []Route { return e.routes }

// Fit expands a demand to agree with counts, and keeps the solution as the next warm start. counts and eta
// stand in for the problem's own. Otherwise it behaves as [solver.Model.Solve] does.
func (m *Model) Fit(ctx context.Context, d *Demand, counts []solver.Count, eta float64) (*Estimate, error) {
	e, err := m.FitRoutes(ctx, d, counts, eta)
	if err != nil {
		return nil, err
	}
	e.Cells = cellsOf(e.routes)
	return e, nil
}

// FitRoutes is [Model.Fit] without the cells, which are only the routes' sums.
func (m *Model) FitRoutes(ctx context.Context, d *Demand, counts []solver.Count, eta float64) (*Estimate, error) {
	e, f, err := m.fitFlows(ctx, d, counts, eta)
	if err != nil {
		return nil, err
	}
	parallel.Both(
		func() { e.pairs = d.describePairs(f.unseen) },
		func() { e.routes = d.listRoutes(f) },
	)
	for _, r := range e.routes {
		e.add(r.Links, r.Flow)
	}
	e.setEta(d.sampled)
	e.Terms = e.terms(d, counts)
	return e, nil
}

// FitLinks is a quicker [Model.Fit] for when only the flows on links matter, as in cross-validation. The estimate
// has no cells, terms, routes or flows between scanners.
func (m *Model) FitLinks(ctx context.Context, d *Demand, counts []solver.Count, eta float64) (*Estimate, error) {
	e, f, err := m.fitFlows(ctx, d, counts, eta)
	if err != nil {
		return nil, err
	}
	for k := range d.routes {
		e.add(d.routes[k].links, f.unseen[k]+d.routes[k].sampled)
	}
	e.setEta(d.sampled)
	if f.diversion != nil {
		f.diversion.move(e.LinkFlows, f.diversion.load(f.unseen))
	}
	return e, nil
}

// fitted is the unseen vehicles of each of a demand's routes, and their diversion if they have one.
type fitted struct {
	unseen    []float64
	diversion *diversion
}

func (m *Model) fitFlows(ctx context.Context, d *Demand, counts []solver.Count, eta float64) (*Estimate, fitted, error) {
	p := *d.problem
	p.Counts, p.Eta = counts, eta
	if err := (&solver.Problem{Graph: p.Graph, Counts: counts, Eta: eta}).Validate(); err != nil {
		return nil, fitted{}, err
	}
	e := &Estimate{Solution: solver.Solution{Status: solver.Converged, GapOver: gapOver}}
	e.LinkFlows = make([]float64, len(p.Graph.Links))
	e.Eta, e.EtaAssumed = p.WorkingEta()
	if len(d.routes) == 0 || e.EtaAssumed {
		_, e.Unattributed = solver.Evaluate(&p, p.Sample(), e.Eta, true)
		return e, fitted{unseen: make([]float64, len(d.routes))}, nil
	}
	expansion := d.expand(counts)
	if eta == 0 {
		e.TotalSpread = expansion.Spread
	}
	c := newCalibration(&d.demand, counts, expansion)
	calibrate := func(rounds int) {
		c.run(ctx, rounds)
		c.scaleTo(d.total(c, expansion, eta))
	}
	calibrate(roundsAsGuessed)
	diverted, counts := d.divert(c, counts)
	calibrate(1)
	misfit := max(0, min(c.noise.Gain, mostMisfit)-leastMisfit)
	e.sharedVariance = totalDoubt*e.TotalSpread*e.TotalSpread + misfitDoubt*misfit +
		repeatDoubt*d.repeated

	f := newFit(&d.demand, c, counts)
	e.Iterations, e.Status = f.solve(ctx, m.warm.prices(p.Graph, counts), &m.settings)
	e.Objective, e.Gap = f.primal, f.gap()
	e.Unattributed = make([]float64, len(p.Graph.Links))
	m.warm = warmStart{Graph: hashGraph(p.Graph), Prices: make(map[int32]float64, len(counts)), Total: f.best[len(counts)]}
	for i, count := range counts {
		e.Unattributed[count.Link], m.warm.Prices[count.Link] = f.background.flow[i], f.best[i]
	}
	return e, fitted{f.unseen.flow, diverted}, nil
}

func (w warmStart) prices(g *solver.Graph, counts []solver.Count) []float64 {
	prices := make([]float64, len(counts)+1)
	if w.Graph == hashGraph(g) {
		for i, count := range counts {
			prices[i] = w.Prices[count.Link]
		}
		prices[len(counts)] = w.Total
	}
	return prices
}

func newFit(d *demand, c *calibration, counts []solver.Count) *fit {
	n := len(counts) + 1
	f := &fit{
		a: c.a, unseen: newTilted(len(d.routes)), background: newTilted(n),
		remaining: make([]float64, n), variance: make([]float64, n),
	}
	for k := range d.routes {
		r := &d.routes[k]
		f.unseen.mean[k] = max(c.flow[k]-r.rate, leastUnseenShare*c.flow[k])
		pairFlow := c.flow[k] / max(r.demand, tiny) * d.pairs.mean[r.pair]
		f.unseen.dispersion[k] = 1 + min(maxDispersion, pairFlow*(1/d.pairs.shape[r.pair]+pairSpread))
	}
	for i, count := range counts {
		f.remaining[i] = count.Vehicles - d.sampledOn[count.Link]
		doubt := c.variance[i] / c.noise.Variance(c.trips[i], c.background[i])
		f.variance[i] = doubt * c.noise.OfCount(c.trips[i]+c.background[i])
		f.background.mean[i] = c.background[i] + leastBackground
		f.background.dispersion[i] = doubt * (1 + c.noise.OfBackground(f.background.mean[i])/f.background.mean[i])
	}
	total := floats.Sum(c.flow)
	f.remaining[n-1] = total - d.sampled
	f.variance[n-1], f.background.dispersion[n-1] = 1+totalTolerance*totalTolerance*total*total, 1
	return f
}

// add counts a route's vehicles in the total and on its links.
func (e *Estimate) add(links []int32, flow float64) {
	addAlong(e.LinkFlows, links, flow)
	e.Trips += flow
}

func (e *Estimate) setEta(sampled float64) {
	if e.Trips > 0 {
		e.Eta = sampled / e.Trips
	}
}

// listRoutes returns the routes that have a flow, after any diversion.
func (d *demand) listRoutes(f fitted) []Route {
	const roomToGrow = 8
	all := make([]Route, 0, len(d.routes)+len(d.routes)/roomToGrow)
	var by *rerouter
	if f.diversion != nil {
		by = newRerouter(f.diversion, d.roads)
	}
	for _, s := range d.spans {
		first := len(all)
		for k := s.first; k < s.end; k++ {
			r := &d.routes[k]
			all = append(all, Route{r.origin, r.destination, r.links, f.unseen[k] + r.sampled, r.sampled})
		}
		if by != nil {
			all = by.reroute(all, s, f.unseen)
		}
		all = all[:first+len(slices.DeleteFunc(all[first:], func(r Route) bool { return r.Flow < tiny }))]
	}
	return all
}

// describePairs returns the pairs that have a flow.
func (d *demand) describePairs(unseenByRoute []float64) []Flow {
	pairs := make([]Flow, 0, len(d.spans))
	for _, s := range d.spans {
		first := &d.routes[s.first]
		pair := Flow{Origin: first.origin, Destination: first.destination}
		var rate, rightlyHeard, unseen float64
		for k := s.first; k < s.end; k++ {
			r := &d.routes[k]
			rate += r.rate
			rightlyHeard += float64(r.rightEnds) * r.demand
			unseen += unseenByRoute[k]
			pair.Sampled += r.sampled
		}
		pair.Flow = pair.Sampled + unseen
		if pair.Flow < tiny {
			continue
		}
		// A sampled trip whose first or last scanner missed it belongs to another pair.
		own := min(1, rightlyHeard/max(rate, tiny))
		pair.variance = unseenVariance(unseen, d.pairs.shape[first.pair]) + pair.Sampled*own*(1-own)
		pair.unseenSquares = unseen * unseen
		pair.certain, pair.strays = pair.Sampled*own, pair.Flow*(1-own)/max(own, leastOwnShare)
		pair.evidence = d.pairs.mean[first.pair] * d.pairs.exposure[first.pair]
		pairs = append(pairs, pair)
	}
	return pairs
}
