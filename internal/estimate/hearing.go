package estimate

import (
	"time"

	"lodm/solver/routes"
	"lodm/trip"
	"lodm/window"
)

// hearing returns how well the scanners heard during a window.
func (e *Estimator) hearing(w *window.Window) routes.Hearing {
	h := routes.Hearing{
		Detection: make([]float64, len(e.net.Scanners)), Downtime: e.downtimeIn(w, w.Start, w.End),
		HeardOnce: w.HeardOnce, EndsInRange: w.EndsInRange, GuessedPaths: true,
	}
	if len(w.EndMisses) > 0 {
		h.EndOdds = w.EndMisses.ExtraOdds
	}
	for _, health := range w.Scanners {
		h.Detection[health.Scanner] = health.DetectionRate
	}
	return h
}

// downtimeIn returns the share of the traffic in a part of a window that each scanner missed by being down.
func (e *Estimator) downtimeIn(w *window.Window, start, end time.Time) []float64 {
	shares, whole := make([]float64, len(e.net.Scanners)), end.Sub(start) == w.End.Sub(w.Start)
	for _, health := range w.Scanners {
		share := health.Downtime
		switch {
		case health.Status == trip.ScannerSilent:
			// Windows of version 1 have no downtime.
			share = 1
		case !whole && health.DownTo.After(health.DownFrom):
			down := min(health.DownTo.Sub(start), end.Sub(start)) - max(health.DownFrom.Sub(start), 0)
			share = max(0, down.Seconds()/end.Sub(start).Seconds())
		}
		shares[health.Scanner] = min(share, 1)
	}
	return shares
}
