package window

import (
	"slices"
	"time"

	"lodm/trip"
)

// Forecast is what was known of a window at the moment of forecasting it.
type Forecast struct {
	// Made is the moment: the series' Ahead before the window's end. No record that ended later is used.
	Made time.Time
	// Recent is the span of the series' length that ends at Made, with open trips as they stood. It is nil if
	// nothing was arriving.
	Recent *Window
	// Fed is the share of that span in which either feed was delivering.
	Fed float64
	// Finished holds the series' windows that have become final since its last forecast, in order.
	Finished []*Window
}

// forecasts is how far a series with Ahead has been forecast.
type forecasts struct {
	// Last is the start of the latest window that was forecast.
	Last int64
	// Held are the final windows that no forecast has carried yet.
	Held []heldWindow
}

type heldWindow struct {
	// Since is when it became final.
	Since  int64
	Window *Window
}

// Forecast follows each call of [Builder.Advance] if any series has Ahead, and takes the windows that it gave.
// It returns them with those of such series replaced by the forecasts now due. Calling open gives the trips
// under way, and complete fills in what the caller adds to any window.
func (b *Builder) Forecast(due []*Window, open func() []trip.Trip, complete func(*Window)) []*Window {
	var trips sample
	recent := func(series string, s span) *Window {
		if trips == nil {
			trips = b.withOpen(open())
		}
		w := b.newWindow(series, s, false)
		if !b.assemble(w, trips) {
			return nil
		}
		complete(w)
		return w
	}
	for i, c := range b.calendars {
		if c.Ahead == 0 {
			continue
		}
		progress := &b.state.Series[i].Forecasts
		due = progress.hold(due, c.Name, b.state.Now)
		for _, s := range b.forecastsDue(c, progress.Last) {
			made := s.End - seconds(c.Ahead)
			known := &Forecast{Made: b.timeOf(made), Finished: progress.release(made)}
			// A moment that has passed found the feeds silent, and what has come since is too late for it.
			if made == b.state.Now {
				latest := span{made - seconds(c.Length), made}
				fed := max(b.state.Heard.overlap(latest), b.state.Counted.overlap(latest))
				known.Recent, known.Fed = recent(c.Name, latest), float64(fed)/float64(latest.length())
			}
			progress.Last = s.Start
			due = append(due, &Window{
				Series: c.Name, Start: b.timeOf(s.Start), End: b.timeOf(s.End), Network: b.net.Fingerprint,
				Revision: b.state.Revisions + 2, Final: true, Forecast: known,
			})
		}
	}
	return due
}

// forecastsDue returns the windows after last whose moment has come, and that hold data or can be expected to.
func (b *Builder) forecastsDue(c calendar, last int64) []span {
	var due []span
	now := b.state.Now
	for s := c.firstEndingAfter(now - lookbackS); s.End-seconds(c.Ahead) <= now; s = c.after(s.Start) {
		hasData := b.state.Heard.overlap(s) > 0 || b.state.Counted.overlap(s) > 0
		if s.Start > last && (hasData || s.End > now && b.arriving()) {
			due = append(due, s)
		}
	}
	return due
}

// arriving reports whether the feeds are delivering.
func (b *Builder) arriving() bool { return b.state.DataEnd > max(0, b.state.Now-quietS) }

// Forecasting reports whether a forecast may fall due, so that the caller must advance at every minute although
// the Builder is not busy.
func (b *Builder) Forecasting() bool {
	return b.arriving() && slices.ContainsFunc(b.calendars, func(c calendar) bool { return c.Ahead > 0 })
}

// hold takes the windows of a series out of due, and keeps the final ones.
func (f *forecasts) hold(due []*Window, series string, now int64) []*Window {
	return slices.DeleteFunc(due, func(w *Window) bool {
		if w.Series == series && w.Final {
			f.Held = append(f.Held, heldWindow{now, w})
		}
		return w.Series == series
	})
}

// release gives up the windows that were final by a time.
func (f *forecasts) release(by int64) []*Window {
	var released []*Window
	for len(f.Held) > 0 && f.Held[0].Since <= by {
		released, f.Held = append(released, f.Held[0].Window), f.Held[1:]
	}
	if len(f.Held) == 0 {
		f.Held = nil
	}
	return released
}

// resumeForecasts keeps a Builder that redoes earlier hours from forecasting any window a second time.
func (b *Builder) resumeForecasts(old *state) {
	for i, c := range b.calendars {
		for _, p := range old.Series {
			if p.Series.Name == c.Name && c.Ahead > 0 {
				b.state.Series[i].Forecasts.Last = max(p.Forecasts.Last, p.Final.Start-1)
			}
		}
	}
}
