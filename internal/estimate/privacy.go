package estimate

import (
	"lodm/internal/estimate/conceal"
	"lodm/result"
	"lodm/window"
)

// threshold returns the fewest sampled vehicles that a result may trace, and whether there is such a limit.
func (e *Estimator) threshold() (conceal.Threshold, bool) {
	settings := &e.cfg.Results
	return conceal.Threshold(settings.MinSampled), settings.SuppressBelow > 0 && settings.MinSampled > 1
}

// concealTrips takes the lone vehicles out of a result's flows, routes and turns, and out of the answer's links,
// so that nothing made of those afterwards holds a trace. It returns each link's sampled vehicles that are left.
func (e *Estimator) concealTrips(least conceal.Threshold, r *result.Window, w *window.Window, a *answer) []int {
	zoneOf := map[string]string{}
	for s, scanner := range e.net.Scanners {
		if _, moved := zoneOf[scanner.ID]; !moved || scanner.ValidAt(w.Start) {
			zoneOf[scanner.ID] = e.names.zones.names[e.names.zones.of[s]]
		}
	}
	r.OD, r.Zones = least.Flows(r.OD, r.Zones, r.Routes, func(scanner string) string { return zoneOf[scanner] })
	r.Routes, r.Turns = least.Routes(r.Routes, e.net)

	sampled := make([]int, len(e.net.Links))
	clear(a.flows)
	for _, route := range r.Routes {
		for _, l := range route.Links {
			a.flows[l] += route.Flow
			sampled[l] += route.Sampled
		}
	}
	a.findVolumes()
	for _, count := range w.Counts {
		a.Unattributed[count.Link] = max(0, count.Aligned-a.flows[count.Link])
	}
	return sampled
}

// describeTables adds to a summary what it says about the tables.
func (e *Estimator) describeTables(s *result.Summary, a *answer) {
	s.HasRoutes, s.StoppedTrips = true, a.conditions.Stopped
	if least, set := e.threshold(); set {
		s.MinSampled = int(least)
	}
}

// withhold takes out of a finished result, which may be a forecast, what the configuration says not to publish.
func (e *Estimator) withhold(r *result.Window) {
	least, conceals := e.threshold()
	if conceals {
		least.Health(&r.Summary.Health)
		least.Unusual(r.Summary.Unusual, r.Summary.Eta)
	}
	if e.cfg.Results.RoutesOnly {
		r.TensorImplied = false
	}
	r.Suppress(e.cfg.Results.SuppressBelow)
}
