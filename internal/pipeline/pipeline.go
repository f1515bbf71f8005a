// Package pipeline joins the stages that turn ordered records into windows: dedup, trip and window.
//
// Live running and replay share it. The stages advance at whole minutes of event time, never at the edges of
// batches, so the windows do not depend on how records were batched or where the process was restarted.
package pipeline

import (
	"fmt"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"lodm/dedup"
	"lodm/internal/config"
	"lodm/internal/solve/prefetch"
	"lodm/network"
	"lodm/stream"
	"lodm/trip"
	"lodm/window"
)

// Pipeline is not safe for concurrent use.
type Pipeline struct {
	cleaner   *dedup.Cleaner
	trips     *trip.Builder
	windows   *window.Builder
	finalOnly bool
	observe   func(trip.Trip)
	// closing goes on building trips between calls. Until collect, nothing else may touch the trip stage.
	closing relay
	// now is the last tick: every record that ends at or before it has been added, unless it is late.
	now time.Time
	// due collects the windows issued during one call.
	due []*window.Window
}

// New returns a Pipeline that holds nothing.
func New(cfg *config.Config, net *network.Network) (*Pipeline, error) {
	if err := Check(cfg); err != nil {
		return nil, err
	}
	p := &Pipeline{}
	var stages errgroup.Group
	stages.Go(func() (err error) {
		p.trips = trip.NewBuilder(net, cfg.Trips.Trip())
		p.windows, err = window.NewBuilder(net, cfg.Windows())
		return err
	})
	p.cleaner = dedup.New(net, cfg.Trips.Dedup())
	if err := stages.Wait(); err != nil {
		return nil, err
	}
	p.closing.build = p.trips.Close
	return p, nil
}

// Check returns the error that New would for a configuration that was parsed.
func Check(cfg *config.Config) error {
	if len(cfg.Series) == 0 {
		return fmt.Errorf("%s: series: none is given; add one, such as "+
			"`series: [{name: hourly, length: 1h, step: 15m}]`", cfg.File)
	}
	return nil
}

// FinalOnly skips provisional revisions. The final ones are unaffected.
func (p *Pipeline) FinalOnly() { p.finalOnly = true }

// Provisional undoes FinalOnly.
func (p *Pipeline) Provisional() { p.finalOnly = false }

// Observe has each closed trip passed to a function, in order, before any window that it is in is returned.
func (p *Pipeline) Observe(each func(trip.Trip)) { p.observe = each }

// Push takes a batch and returns the windows that it makes due, in publishing order.
func (p *Pipeline) Push(batch stream.Batch) []*window.Window {
	sightings, counts := batch.Sightings, batch.Counts
	for len(sightings) > 0 || len(counts) > 0 {
		if len(counts) == 0 || len(sightings) > 0 && sightings[0].End().Before(counts[0].End()) {
			sightings = sightings[p.addSightings(sightings, counts):]
		} else {
			p.advanceBefore(counts[0].End())
			p.windows.AddCount(counts[0])
			counts = counts[1:]
		}
	}
	p.advanceBefore(batch.Watermark)
	return p.takeDue()
}

// addSightings adds the first sighting and those that follow it before the next tick or count, and says how many.
func (p *Pipeline) addSightings(sightings []stream.Sighting, counts []stream.Count) int {
	p.advanceBefore(sightings[0].End())
	last := p.now.Add(tick)
	if len(counts) > 0 && !counts[0].End().After(last) {
		last = counts[0].End().Add(-1)
	}
	n := 1
	for n < len(sightings) && !sightings[n].End().After(last) {
		n++
	}
	p.cleaner.AddAll(sightings[:n])
	for i := range n {
		p.windows.Heard(sightings[i])
	}
	return n
}

// Flush closes every trip and window, as if time went on with no more records.
func (p *Pipeline) Flush() []*window.Window {
	for now := range TicksWhile(p.now, p.busy) {
		p.advanceTo(now)
	}
	return p.takeDue()
}

func (p *Pipeline) advanceBefore(t time.Time) {
	for now := range TicksBefore(p.now, t, p.busy) {
		p.advanceTo(now)
	}
}

func (p *Pipeline) advanceTo(now time.Time) {
	p.now = now.UTC()
	p.cleaner.AdvanceFunc(p.now, p.closing.add)
	if p.windows.NeedsTrips(p.now, p.cleaner.Settled()) {
		p.collect()
	}
	var open func() []trip.Trip
	if !p.finalOnly {
		open = p.openTrips
	}
	due := p.windows.Advance(p.now, p.cleaner.Settled(), open)
	for _, w := range due {
		p.complete(w)
	}
	p.due = append(p.due, p.windows.Forecast(due, p.openTrips, p.complete)...)
}

// collect waits for the trips of the tracks that have closed, and adds them to the windows.
func (p *Pipeline) collect() {
	for _, lot := range p.closing.finish() {
		// They were made on another processor.
		for i := range lot {
			prefetch.Slice(lot[i].Links)
			prefetch.Slice(lot[i].Reach)
		}
		for _, t := range lot {
			p.windows.AddTrip(t)
			if p.observe != nil {
				p.observe(t)
			}
		}
	}
}

func (p *Pipeline) openTrips() []trip.Trip {
	previews := relay{build: p.trips.Preview, concurrent: true}
	p.cleaner.OpenFunc(previews.add)
	return slices.Concat(previews.finish()...)
}

// complete adds what the earlier stages know about a window.
func (p *Pipeline) complete(w *window.Window) {
	w.Scanners = p.trips.Health(p.cleaner, w.Start, w.End)
	w.HeardOnce = p.trips.HeardOnce(p.cleaner)
	w.EndsInRange = p.trips.EndsInRange()
	w.EndMisses = p.trips.EndMisses()
}

func (p *Pipeline) busy() bool {
	return !p.now.IsZero() && (p.windows.Busy() || p.windows.Forecasting() || p.cleaner.Settled().Before(p.now))
}

func (p *Pipeline) takeDue() []*window.Window {
	due := p.due
	p.due = nil
	return due
}

// Horizon is a watermark to advance to when the feeds have stopped, so that what is held becomes final. It moves
// on if trips are still open there, and is zero once nothing is held.
func (p *Pipeline) Horizon() time.Time {
	p.collect()
	if !p.busy() {
		return time.Time{}
	}
	const stride = 15 * time.Minute
	if horizon := p.windows.Horizon(); horizon.After(p.now) {
		return horizon.Add(2 * tick)
	}
	return p.now.Add(stride)
}

// Status is where a Pipeline stands.
type Status struct {
	// Clock is the event time up to which records have been processed.
	Clock time.Time
	// Settled is the time before which every trip has closed.
	Settled time.Time
	// RedoFrom is the time from which records are needed to rebuild what is not final, or zero for all.
	RedoFrom time.Time
	Pending  []window.Pending
	Dropped  stream.Tally
}

// Status reports progress.
func (p *Pipeline) Status() Status {
	p.collect()
	dropped := stream.Tally{}
	dropped.Add(p.cleaner.Dropped())
	dropped.Add(p.trips.Dropped())
	dropped.Add(p.windows.Dropped())
	return Status{p.now, p.cleaner.Settled(), p.windows.RedoFrom(), p.windows.Pending(), dropped}
}
