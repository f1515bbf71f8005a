package estimate

import (
	"math"
	"slices"
	"time"

	"lodm/internal/config"
	"lodm/network"
	"lodm/solver"
	"lodm/solver/routes"
	"lodm/window"
)

// similarityRangeM is the distance over which the weight of two scanners in f_TV falls by a factor of e.
const similarityRangeM = 300

// usualPenetration is the sample for which the weights of the terms are meant: a fifth of the vehicles.
const usualPenetration = 0.2

func graphOf(net *network.Network) *solver.Graph {
	g := &solver.Graph{Nodes: len(net.Nodes)}
	for _, scanner := range net.Scanners {
		g.Scanners = append(g.Scanners, scanner.Node)
	}
	for _, link := range net.Links {
		g.Links = append(g.Links, solver.Link{From: link.From, To: link.To, LengthM: link.LengthM})
	}
	for _, pair := range net.Similar {
		g.Similar = append(
			g.Similar,
			solver.Similarity{A: pair.From, B: pair.To, Weight: math.Exp(-pair.DistanceM / similarityRangeM)},
		)
	}
	return g
}

// Problem returns a window as the series' model sees it, with its counts aligned to its trips.
func (e *Estimator) Problem(w *window.Window) *solver.Problem {
	p := e.wholeProblem(w)
	e.dropUnserved(p)
	if e.series.Model != config.ModelRoutes && e.series.Eta.Corrected {
		// A faulty window keeps the paper's η, and is refused by whatever solves it.
		if penetration, err := routes.NewPenetration(p, e.hearing(w)); err == nil {
			p.Eta, _ = penetration.Given(p.Counts)
		}
	}
	e.easeSmoothing(p)
	return p
}

// easeSmoothing keeps f_TV and f_K from eating the trips of a thin sample. A vehicle costs η in f_P, which sets the
// total. What f_TV adds to that cost grows with the sampling noise, as 1/√η, so its weight must fall as η√η. f_K
// carries to a trip's ends the cut of any count that it overloads, and a thin sample overloads many by chance.
func (e *Estimator) easeSmoothing(p *solver.Problem) {
	if e.series.Model == config.ModelTensor && e.series.Eta.Corrected && p.Eta > 0 {
		thinness := min(1, p.Eta/usualPenetration)
		p.Weights.TV *= thinness * math.Sqrt(thinness)
		p.Weights.K *= thinness
	}
}

// dropUnserved serves the paper's η, which assumes that every counted road carries scanner-to-scanner trips.
// It takes out the counts of roads that clearly carry none, whose traffic is then all unattributed, and
// returns them.
func (e *Estimator) dropUnserved(p *solver.Problem) (dropped []solver.Count) {
	// A road on which this many sampled trips are expected has none less than one time in a hundred.
	const expectedTrips = 5
	if e.series.Model == config.ModelRoutes || e.series.Eta != (config.Eta{}) {
		return nil
	}
	eta, used := p.Penetration(), make([]bool, len(p.Graph.Links))
	for _, t := range p.Trajectories {
		for _, l := range t.Links {
			used[l] = true
		}
	}
	p.Counts = slices.DeleteFunc(p.Counts, func(c solver.Count) bool {
		unserved := !used[c.Link] && eta*c.Vehicles >= expectedTrips
		if unserved {
			dropped = append(dropped, c)
		}
		return unserved
	})
	return dropped
}

func (e *Estimator) wholeProblem(w *window.Window) *solver.Problem {
	p := &solver.Problem{
		Graph: e.graph, Weights: solver.Weights(e.series.Weights), Eta: e.series.Eta.Fixed,
		Start: w.Start.In(e.cfg.Location), End: w.End.In(e.cfg.Location),
	}
	for _, count := range w.Counts {
		p.Counts = append(p.Counts, solver.Count{Link: count.Link, Vehicles: count.Aligned})
	}
	p.Trajectories = slices.Grow(p.Trajectories, len(w.Routes))
	for _, route := range w.Routes {
		p.Trajectories = append(p.Trajectories, trajectory(route, len(route.Departures)))
	}
	return p
}

func trajectory(route window.Route, vehicles int) solver.Trajectory {
	return solver.Trajectory{
		Origin:      route.Origin,
		Destination: route.Destination,
		Vehicles:    float64(vehicles),
		Links:       route.Links,
	}
}

// steps cuts a window's sample at the starts of the later windows that overlap it, so that each of them
// can use exactly the trips that it does not hold itself.
func (e *Estimator) steps(w *window.Window) []*solver.Problem {
	step := e.series.Step
	if step <= 0 {
		step = w.End.Sub(w.Start)
	}
	var all []*solver.Problem
	for start := w.Start; start.Before(w.End); start = start.Add(step) {
		p := &solver.Problem{Graph: e.graph, Start: start, End: start.Add(min(step, w.End.Sub(start)))}
		for _, route := range w.Routes {
			first, _ := slices.BinarySearch(route.Departures, int32(p.Start.Sub(w.Start)/time.Second))
			if n, _ := slices.BinarySearch(route.Departures[first:], int32(p.End.Sub(w.Start)/time.Second)); n > 0 {
				p.Trajectories = append(p.Trajectories, trajectory(route, n))
			}
		}
		all = append(all, p)
	}
	return all
}

// sampledCrossings returns how often sampled vehicles crossed a counted link, which is what η rests on.
func sampledCrossings(p *solver.Problem) float64 {
	counted := 0.0
	for _, count := range p.Counts {
		counted += count.Vehicles
	}
	return p.Penetration() * counted
}
