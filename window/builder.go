package window

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"lodm/internal/solve/parallel"
	"lodm/network"
	"lodm/stream"
	"lodm/trip"
)

// Options set up a [Builder]. Zero values give the defaults.
type Options struct {
	Series []Series
	// Zone is the time zone whose midnight windows are aligned to. The default is UTC.
	Zone *time.Location
	// CountWait is how long a window stays provisional for a count that is overdue.
	CountWait time.Duration
	// LaneCapacity is the most vehicles an hour that one lane can carry.
	LaneCapacity float64
}

// The defaults of [Options].
const (
	DefaultCountWait    = 10 * time.Minute
	DefaultLaneCapacity = 2400
)

// Builder collects trips and counts into windows. It is not safe for concurrent use.
type Builder struct {
	net       *network.Network
	options   Options
	calendars []calendar
	layout    siteLayout
	state     state
	// closedCrossings are those of the state's Trips, and openCrossings those of the open trips last given.
	closedCrossings, openCrossings crossings
	closedStore                    sampledStore
	// passedHour is set if the last Schedule passed one, and so leaves the Fill something to forget.
	passedHour bool
}

// NewBuilder returns a Builder that holds nothing.
func NewBuilder(net *network.Network, options Options) (*Builder, error) {
	options.Zone = cmp.Or(options.Zone, time.UTC)
	options.CountWait = cmp.Or(options.CountWait, DefaultCountWait)
	options.LaneCapacity = cmp.Or(options.LaneCapacity, DefaultLaneCapacity)
	b := &Builder{net: net, options: options, layout: newSiteLayout(net)}
	b.closedCrossings, b.openCrossings = make(crossings, len(net.Links)), make(crossings, len(net.Links))
	for _, s := range options.Series {
		if err := s.Validate(); err != nil {
			return nil, fmt.Errorf("series %s: %w", s.Name, err)
		}
		b.calendars = append(b.calendars, calendar{s, options.Zone})
	}
	b.state = b.emptyState()
	return b, nil
}

// Heard notes that a sighting arrived, whatever becomes of it. It must precede the trip that it is part of.
func (b *Builder) Heard(s stream.Sighting) {
	end := s.End().Unix()
	b.wake(span{s.Time.Unix(), end + 1})
	b.state.Heard = b.state.Heard.with(span{end, end + 1}, quietS)
}

// AddTrip takes a closed trip. Only vehicles enter the sample.
func (b *Builder) AddTrip(t trip.Trip) {
	if t.Mode != trip.Vehicle {
		return
	}
	start := t.Start.Unix()
	b.wake(span{start, start + 1})
	if b.isLate(start + 1) {
		b.state.Dropped[reasonLateTrip]++
		return
	}
	closed := b.newSampled(&t, &b.closedStore)
	b.state.Trips = append(b.state.Trips, closed)
	b.closedCrossings.add(&closed)
}

// wake notes that there is data for s. After a break it moves each series over the empty windows before it.
func (b *Builder) wake(s span) {
	if !b.Busy() {
		for i, c := range b.calendars {
			// Records that end just after this one may have started before it.
			b.state.Series[i].skipTo(c.firstEndingAfter(s.Start - lookbackS))
		}
	}
	b.state.DataEnd = max(b.state.DataEnd, s.End)
}

// isLate reports whether data that ends at end belongs to a window already final, and to none still open.
func (b *Builder) isLate(end int64) bool { return end <= b.state.FinalTo && end <= b.oldestOpen() }

// oldestOpen is the start of the earliest window that is not final.
func (b *Builder) oldestOpen() int64 {
	oldest := int64(math.MaxInt64)
	for _, p := range b.state.Series {
		oldest = min(oldest, p.Final.Start)
	}
	return oldest
}

// Busy reports whether any window that holds data is not yet final.
func (b *Builder) Busy() bool { return b.state.DataEnd > b.oldestOpen() }

func (b *Builder) newWindow(series string, s span, final bool) *Window {
	w := &Window{
		Series:   series,
		Start:    b.timeOf(s.Start),
		End:      b.timeOf(s.End),
		Revision: b.state.Revisions + 1,
		Final:    final,
		Network:  b.net.Fingerprint,
	}
	if final {
		w.Revision++
	}
	return w
}

// assemble gives a new window its content. It reports false for one with neither trips nor counts.
func (b *Builder) assemble(w *Window, trips sample) bool {
	s := span{w.Start.Unix(), w.End.Unix()}
	if b.state.Counted.overlap(s) == 0 && trips.departures(s) == 0 {
		return false
	}
	w.Coverage = b.coverage(s)
	parallel.Both(func() { w.Routes = routesIn(trips, s) }, func() {
		w.Counts, w.Sites = b.linkCounts(trips, s)
		w.CountsAhead = b.checkShift(trips, s, w.Final)
	})
	return true
}

// coverage ignores the few seconds between a window's edge and its first or last detection.
func (b *Builder) coverage(s span) float64 {
	const percent = 100
	return math.Round(percent*float64(b.state.Heard.overlap(s))/float64(s.length())) / percent
}

func (b *Builder) forget(before int64) {
	b.state.Trips = slices.DeleteFunc(b.state.Trips, func(t sampled) bool { return t.Departure < before })
	b.closedCrossings.refill(b.state.Trips)
	b.state.Heard = b.state.Heard.since(before)
	b.keepPulse(before)
	b.state.Counted = b.state.Counted.since(before)
	for i := range b.state.Sites {
		b.state.Sites[i].forget(before)
	}
}

func (b *Builder) timeOf(t int64) time.Time { return time.Unix(t, 0).In(b.options.Zone) }

// Dropped counts what was set aside.
func (b *Builder) Dropped() stream.Tally { return maps.Clone(b.state.Dropped) }
