package estimate

import (
	"context"
	"fmt"
	"math"
	"slices"

	"lodm/internal/config"
	"lodm/internal/estimate/travel"
	"lodm/internal/solve/background"
	"lodm/solver"
	"lodm/solver/routes"
	"lodm/window"
)

// arrivedShare of the counts that the last sound window had must be there for a window to give its own penetration.
// With fewer it is about twice as uncertain, which is more than it changes from one window to the next.
const arrivedShare = 0.25

// prepared is a window made ready to be solved with any subset of its counts.
type prepared struct {
	*Estimator
	window  *window.Window
	problem *solver.Problem
	// demand is set for the routes model, and penetration for the others if theirs is to be corrected.
	demand      *routes.Demand
	penetration *routes.Penetration
}

// checked returns a window's problem, or its first fault.
func (e *Estimator) checked(w *window.Window) (*solver.Problem, error) {
	if w.Network != e.net.Fingerprint {
		return nil, fmt.Errorf("it was made on network %s, not on %s", w.Network, e.net.Fingerprint)
	}
	for _, count := range w.Counts {
		if !(count.Raw >= 0) || math.IsInf(count.Raw, 1) {
			return nil, fmt.Errorf("the count of link %d is %v; it must be 0 or more", count.Link, count.Raw)
		}
	}
	p := e.wholeProblem(w)
	return p, p.Validate()
}

func (e *Estimator) prepare(w *window.Window) (*prepared, error) {
	p, err := e.checked(w)
	if err != nil {
		return nil, err
	}
	j := &prepared{Estimator: e, window: w, problem: p}
	switch {
	case e.series.Model == config.ModelRoutes:
		j.demand, err = e.demands.DemandWith(p, e.hearing(w))
	case e.series.Eta.Corrected:
		j.penetration, err = routes.NewPenetration(p, e.hearing(w))
	}
	return j, err
}

// answer is a solved window.
type answer struct {
	*solver.Solution
	// routes is set for the routes model.
	routes *routes.Estimate
	// routeFlows are the routes whose sum is the cells, ordered by origin and destination. The tensor model has none.
	routeFlows []routes.Route
	problem    *solver.Problem
	// etaCarried says that η is that of an earlier window, and etaFixed that it is configured.
	etaCarried, etaFixed bool
	// linksOnly lets the model leave out the cells and routes.
	linksOnly bool
	trips     float64
	// spread is the standard deviation of the logarithm of the total of trips, or 0 if that is unknown.
	spread float64
	// flows and volumes are by link.
	flows   []float64
	volumes []background.Volume
	// loaded is the roads with those flows, and findVolumes sets it and the volumes anew after they change.
	loaded      *background.Loaded
	findVolumes func()
	// conditions are set once the tables are made.
	conditions *travel.Conditions
}

// solve estimates the window without the counts that withheld, which may be nil, picks by position. If any
// may be withheld, only the answer's total and links are sure to be filled in.
func (j *prepared) solve(ctx context.Context, m model, withheld func(count int) bool) (*answer, error) {
	p := *j.problem
	p.Counts = nil
	var crossings []solver.Count
	for i, count := range j.window.Counts {
		if withheld == nil || !withheld(i) {
			p.Counts = append(p.Counts, j.problem.Counts[i])
			crossings = append(crossings, solver.Count{Link: count.Link, Vehicles: count.Raw})
		}
	}
	unserved := j.dropUnserved(&p)
	a := &answer{problem: &p, etaFixed: p.Eta > 0, linksOnly: withheld != nil}
	if p.Eta == 0 && slices.ContainsFunc(p.Trajectories, hasVehicles) {
		last := j.etas.before(j.window.Start)
		if p.Penetration() == 0 || float64(len(j.window.Counts)) < arrivedShare*float64(last.Counts) {
			p.Eta, a.etaCarried = last.Used, last.Used > 0
		}
	}
	if p.Eta == 0 && j.penetration != nil {
		p.Eta, a.spread = j.penetration.Given(p.Counts)
	}
	j.easeSmoothing(&p)
	if err := m.answer(ctx, j, a); err != nil {
		return nil, err
	}
	if a.flows == nil {
		a.flows = j.graph.LinkFlows(a.Cells)
		a.trips, _ = j.graph.TripEnds(a.Cells)
	}
	if !a.finite() {
		return nil, errNotFinite
	}
	for _, count := range unserved {
		a.Unattributed[count.Link] = max(0, count.Vehicles-a.flows[count.Link])
	}
	a.findVolumes = func() {
		a.loaded = j.roads.Load(a.flows)
		a.volumes = a.loaded.Volumes(crossings, j.classes.of)
	}
	a.findVolumes()
	return a, nil
}

func hasVehicles(t solver.Trajectory) bool { return t.Vehicles > 0 }
