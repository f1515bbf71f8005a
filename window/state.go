package window

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"lodm/internal/stored"
	"lodm/stream"
)

var (
	stateFormat  = stored.Format{Kind: "window-builder", Version: 3}
	windowFormat = stored.Format{Kind: "window", Version: 3}
)

// ErrChanged means that stored state was made for another network, time zone or set of series.
var ErrChanged = errors.New("the network or the series have changed")

// state is all that a Builder remembers. Times are Unix seconds.
type state struct {
	Network, Zone string
	Series        []progress
	// Revisions is the highest revision issued under earlier networks and series.
	Revisions int
	Now       int64
	// DataEnd is the end of the latest data, and FinalTo that of the latest final window.
	DataEnd, FinalTo int64
	// Heard and Counted are when each feed was delivering.
	Heard, Counted spans
	Trips          []sampled
	Sites          []site
	Pulse          pulse
	Dropped        stream.Tally
}

// progress is how far a series has been issued.
type progress struct {
	Series Series
	// Final and Provisional are the next windows to be issued as such.
	Final, Provisional span
	// CountsTo is how far counts must reach for the next final window, or 0 until its trips have closed.
	CountsTo  int64
	Forecasts forecasts `cbor:",omitzero"`
}

// skipTo makes w the next window, unless the series is already past it.
func (p *progress) skipTo(w span) {
	if w.Start > p.Final.Start {
		p.Final, p.CountsTo = w, 0
	}
	if w.Start > p.Provisional.Start {
		p.Provisional = w
	}
}

func (b *Builder) emptyState() state {
	s := state{
		Network: b.net.Fingerprint,
		Zone:    b.options.Zone.String(),
		Sites:   make([]site, len(b.net.Sites)),
		Dropped: stream.Tally{},
	}
	for _, series := range b.options.Series {
		s.Series = append(s.Series, progress{Series: series})
	}
	return s
}

// storedState has its trips in PackedTrips from version 3 on, and before that in Trips.
type storedState struct {
	state
	PackedTrips []byte
}

// MarshalBinary returns the Builder's state.
func (b *Builder) MarshalBinary() ([]byte, error) {
	s := storedState{b.state, packTrips(b.state.Trips)}
	s.Trips = nil
	const perReading = 22
	size := len(s.PackedTrips)
	for _, site := range s.Sites {
		for _, l := range site.Lanes {
			size += perReading * len(l.Readings)
		}
	}
	return stateFormat.MarshalSized(&s, size)
}

func readState(data []byte) (state, error) {
	var s storedState
	err := stateFormat.Unmarshal(data, &s)
	if err == nil && s.PackedTrips != nil {
		s.Trips, err = unpackTrips(s.PackedTrips)
	}
	return s.state, err
}

// UnmarshalBinary restores the Builder's state. If the error is [ErrChanged], the Builder instead holds nothing
// and is set to redo, under higher revisions, the windows that were not final: give it the records again
// from [Builder.RedoFrom].
func (b *Builder) UnmarshalBinary(data []byte) error {
	old, err := readState(data)
	if err != nil {
		return err
	}
	b.state = b.emptyState()
	b.closedCrossings.refill(nil)
	sameSeries := slices.EqualFunc(old.Series, b.state.Series, func(a, b progress) bool {
		x, y := a.Series, b.Series
		return x.Name == y.Name && x.Length == y.Length && x.Step == y.Step && x.Ahead == y.Ahead &&
			slices.Equal(x.Periods, y.Periods)
	})
	if !sameSeries || old.Network != b.state.Network || old.Zone != b.state.Zone {
		b.takeOver(&old)
		return ErrChanged
	}
	if len(old.Sites) != len(b.net.Sites) || old.Dropped == nil || !b.fits(old.Trips) {
		return fmt.Errorf("the stored %s is damaged: it does not fit its network", stateFormat.Kind)
	}
	for i := range old.Trips {
		b.layout.findCounted(&old.Trips[i], &b.closedStore.counted)
	}
	b.state = old
	b.closedCrossings.refill(old.Trips)
	return nil
}

func (b *Builder) fits(trips []sampled) bool {
	unknown := func(link int32) bool { return link < 0 || int(link) >= len(b.net.Links) }
	return !slices.ContainsFunc(trips, func(t sampled) bool {
		return len(t.ReachS) != len(t.Links) || slices.ContainsFunc(t.Links, unknown)
	})
}

// takeOver starts each series at its first window that was not final, and a new one with the earliest of those.
func (b *Builder) takeOver(old *state) {
	const revisionsPerWindow = 2
	b.state.Revisions = old.Revisions + revisionsPerWindow
	b.state.Dropped.Add(old.Dropped)
	b.resumeForecasts(old)
	earliest, resume := old.Now, map[string]int64{}
	for _, p := range old.Series {
		resume[p.Series.Name] = p.Final.Start
		earliest = min(earliest, p.Final.Start)
	}
	for i, c := range b.calendars {
		start, known := resume[c.Name]
		if !known {
			start = earliest
		}
		if start != 0 {
			b.state.Series[i].skipTo(c.after(start - 1))
		}
	}
}

// RedoFrom is the time from which records are needed to rebuild the windows that are not final, or zero for all.
func (b *Builder) RedoFrom() time.Time {
	if len(b.calendars) == 0 || b.oldestOpen() == 0 {
		return time.Time{}
	}
	return b.timeOf(b.oldestOpen() - lookbackS)
}

// plainWindow has Window's fields without its methods, which would otherwise encode it by calling themselves.
type plainWindow Window

// storedWindow has its routes in PackedRoutes from version 3 on, and before that in Routes.
type storedWindow struct {
	plainWindow
	PackedRoutes []byte
}

// MarshalBinary returns the window in its stored format.
func (w *Window) MarshalBinary() ([]byte, error) {
	s := storedWindow{plainWindow(*w), packRoutes(w.Routes)}
	s.Routes = nil
	const perCount, perScanner = 50, 100
	return windowFormat.MarshalSized(&s, len(s.PackedRoutes)+perCount*len(w.Counts)+perScanner*len(w.Scanners))
}

// UnmarshalBinary reads a stored window. Its times keep their offset from UTC, not their zone.
func (w *Window) UnmarshalBinary(data []byte) error {
	var s storedWindow
	err := windowFormat.Unmarshal(data, &s)
	if err == nil && s.PackedRoutes != nil {
		s.Routes, err = unpackRoutes(s.PackedRoutes)
	}
	*w = Window(s.plainWindow)
	return err
}
