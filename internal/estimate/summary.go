package estimate

import (
	"fmt"

	"lodm/result"
	"lodm/solver"
	"lodm/trip"
	"lodm/window"
)

const (
	// fullCoverage is the share of a window in which detections must arrive for its η to be typical.
	fullCoverage = 0.9
	// enoughCrossings of counted links by sampled vehicles give η to within about a fifth.
	enoughCrossings = 30
)

func (e *Estimator) summarise(w *window.Window, a *answer) result.Summary {
	s := result.Summary{
		Version: result.Version, Region: e.cfg.Region, Series: e.series.Name, Run: e.run,
		Start: w.Start.In(e.cfg.Location), End: w.End.In(e.cfg.Location), Timezone: e.cfg.Location.String(),
		Revision: w.Revision, Final: w.Final, Model: e.series.Model, Network: w.Network, Coverage: w.Coverage,
		Eta: a.Eta, Objective: a.Objective, FTC: a.Terms.TC, FP: a.Terms.P, FK: a.Terms.K, FTV: a.Terms.TV,
		Gap: a.Gap, GapOver: a.GapOver, Iterations: a.Iterations, Status: string(a.Status), Health: e.health(w),
	}
	s.Trips, s.TripsArriving = e.graph.TripEnds(a.Cells)
	for _, route := range w.Routes {
		s.SampledTrips += len(route.Departures)
	}
	var score Score
	score.add(w, a, nil)
	s.Fitted = score.Fitted.Fit()
	s.Warnings = warnings(&s, a)
	return s
}

func (e *Estimator) health(w *window.Window) result.Health {
	h := result.Health{Sites: []result.SiteHealth{}, Scanners: []result.ScannerHealth{}}
	for _, s := range w.Sites {
		site := &e.net.Sites[s.Site]
		h.Sites = append(h.Sites, result.SiteHealth{
			Site: site.ID, Link: site.Link, Status: string(s.Status), Counted: s.Counted, Sampled: s.Sampled,
		})
	}
	for _, s := range w.Scanners {
		h.Scanners = append(h.Scanners, result.ScannerHealth{
			Scanner: e.net.Scanners[s.Scanner].ID, Status: string(s.Status), Sightings: s.Sightings,
			DetectionRate: s.DetectionRate, ClockOffsetS: s.ClockOffsetS,
		})
	}
	return h
}

func warnings(s *result.Summary, a *answer) (all []result.Warning) {
	warn := func(code, format string, args ...any) {
		all = append(all, result.Warning{Code: code, Message: fmt.Sprintf(format, args...)})
	}
	switch crossings := sampledCrossings(a.problem); {
	case s.SampledTrips == 0:
		warn("no_trips", "No trip was sampled, so all counted traffic is unattributed.")
	case a.etaCarried:
		warn("eta_carried_over", "No sampled trip crossed a usable count, so the penetration of %.1f%% is that of an earlier window.", 100*a.problem.Eta)
	case a.EtaAssumed:
		warn("not_expanded", "No sampled trip crossed a usable count and no penetration is known, so the flows are the bare sample.")
	case a.problem.Penetration() > 1:
		warn("sample_exceeds_counts", "More vehicles were sampled than counted; check the count sites' links and intervals.")
	case crossings < enoughCrossings && !a.etaFixed:
		warn("small_sample", "Sampled trips crossed counted links only %.0f times, so the penetration is uncertain.", crossings)
	}
	if len(a.problem.Counts) == 0 {
		warn("no_counts", "No link has a usable count, so volumes hold only scanner-to-scanner trips.")
	}
	if s.Coverage < fullCoverage {
		warn("partial_coverage", "Detections arrived during only %.0f%% of the window.", 100*s.Coverage)
	}
	if a.Status != solver.Converged {
		warn("not_converged", "The solver stopped after %d iterations with a gap of %.2g (%s).", a.Iterations, a.Gap, a.Status)
	}
	scanners := map[trip.ScannerStatus]int{}
	for _, scanner := range s.Health.Scanners {
		scanners[trip.ScannerStatus(scanner.Status)]++
	}
	if n := scanners[trip.ScannerSilent]; n > 0 {
		warn("silent_scanners", "Silent scanners: %d. Their trips appear at other scanners, or not at all.", n)
	}
	if n := scanners[trip.ScannerClockOff]; n > 0 {
		warn("scanner_clocks", "Scanners whose clock is off: %d.", n)
	}
	// A few faulty loops are usual, and are listed under health.
	if n := len(s.Health.Sites); n > 0 && 4*n > len(a.problem.Counts) {
		warn("sites_left_out", "Count sites left out as faulty or missing: %d.", n)
	}
	return all
}
