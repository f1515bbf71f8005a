package estimate

import (
	"context"
	"fmt"
	"time"

	"lodm/internal/config"
	"lodm/internal/estimate/outlook"
	"lodm/internal/estimate/travel"
	"lodm/internal/solve/background"
	"lodm/network"
	"lodm/result"
	"lodm/solver"
	"lodm/solver/routes"
	"lodm/window"
)

// mostLanesTold is the width from which roads are alike, as too few wider ones are counted to tell them apart.
const mostLanesTold = 3

// Estimator estimates the windows of one series. It is not safe for concurrent use.
type Estimator struct {
	cfg    *config.Config
	series config.Series
	net    *network.Network
	run    string
	graph  *solver.Graph
	roads  *background.Roads
	names  names
	// classes groups the links by class of road and number of lanes.
	classes labels

	model model
	// demands reads each window's sample for the routes model. It has no warm start.
	demands *routes.Model
	history *routes.History
	etas    etaLog
	timing  timing
	outlook *outlook.Outlook
}

// New returns an estimator with no history. It is cheap.
func New(cfg *config.Config, series config.Series, net *network.Network, run string) (*Estimator, error) {
	e := &Estimator{
		cfg: cfg, series: series, net: net, run: run,
		graph: graphOf(net), names: namesOf(net), history: routes.NewHistory(series.History),
	}
	for _, link := range net.Links {
		e.classes.add(fmt.Sprint(link.Class, " ", min(link.Lanes, mostLanesTold)))
	}
	e.timing.roads = travel.NewRoads(net)
	e.outlook = outlook.New(net, cfg.Location, cfg.Holidays, series.History)
	e.roads = background.NewRoads(e.graph)
	e.model = e.newModel(series.Gap)
	if e.model == nil {
		return nil, fmt.Errorf("series %s: there is no model %q; use tensor, routes or uniform", series.Name, series.Model)
	}
	if series.Model == config.ModelRoutes {
		e.demands = e.newRoutes(series.Gap)
		// A region that the model cannot take is refused now, rather than window by window.
		if _, err := e.demands.Demand(&solver.Problem{Graph: e.graph}, nil); err != nil {
			return nil, fmt.Errorf("series %s: %w", series.Name, err)
		}
	}
	return e, nil
}

// HasHistory reports whether the model learns from earlier days, so that they must be estimated in order.
func (e *Estimator) HasHistory() bool {
	return e.series.Model == config.ModelRoutes && e.series.History > 0
}

// Estimate solves a window, and learns from it if it is final. A window that meets the series' deadline
// has the status "interrupted"; the end of ctx is an error. If the model fails, a simpler one answers, with
// a warning. After an error nothing has been learnt.
func (e *Estimator) Estimate(ctx context.Context, w *window.Window) (*result.Window, error) {
	limited, cancel := e.withDeadline(ctx)
	defer cancel()
	if _, err := e.checked(w); err != nil {
		return nil, e.describe(w, err)
	}
	r, a, err := e.attempt(limited, w)
	if err != nil {
		r, a, err = e.fallBack(limited, w, err)
	}
	if err != nil {
		return nil, e.describe(w, err)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	e.learn(w, a)
	r.Summary.Assess()
	return r, nil
}

// attempt estimates a window with the series' model. A panic, or an answer that is not finite, is an error.
func (e *Estimator) attempt(ctx context.Context, w *window.Window) (r *result.Window, a *answer, err error) {
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("internal error: %v", fault)
		}
	}()
	began := time.Now()
	ready, err := e.prepare(w)
	if err != nil {
		return nil, nil, err
	}
	if a, err = ready.solve(ctx, e.model, nil); err != nil {
		return nil, nil, err
	}
	r = e.tables(w, a)
	r.Summary = e.summarise(w, a)
	r.Summary.Seconds = time.Since(began).Seconds()
	return r, a, ready.judge(ctx, a, r)
}

func (e *Estimator) withDeadline(ctx context.Context) (context.Context, context.CancelFunc) {
	if e.series.Deadline > 0 {
		return context.WithTimeout(ctx, e.series.Deadline)
	}
	return context.WithCancel(ctx)
}

func (e *Estimator) describe(w *window.Window, err error) error {
	return fmt.Errorf("series %s, window from %s: %w", e.series.Name, w.Start.In(e.cfg.Location).Format(time.RFC3339), err)
}

// Learn takes in a final window without solving it, as when priming the history. It ignores a window that
// Estimate would refuse.
func (e *Estimator) Learn(w *window.Window) {
	if _, err := e.checked(w); err == nil {
		e.learn(w, nil)
	}
}

func (e *Estimator) learn(w *window.Window, a *answer) {
	if !w.Final {
		return
	}
	p := e.wholeProblem(w)
	e.dropUnserved(p)
	if w.Coverage >= fullCoverage && sampledCrossings(p) >= enoughCrossings {
		used := 0.0
		if a != nil {
			used = a.Eta
		}
		e.etas.record(etaRecord{Start: w.Start.UTC(), Paper: p.Penetration(), Used: used, Counts: len(w.Counts)})
	}
	e.learnTimes(w, a)
	if e.HasHistory() {
		for _, step := range e.steps(w) {
			e.history.AddDuringOutage(step, e.downtimeIn(w, step.Start, step.End))
		}
	}
}
