// Package pipeline joins the stages that turn ordered records into windows: dedup, trip and window.
//
// Live running and replay share it. The stages advance at whole minutes of event time, never at the edges of
// batches, so the windows do not depend on how records were batched or where the process was restarted.
//
// Cleaning runs on the caller's goroutine, and the other stages follow it on another. At a minute at which a window
// may fall due the caller waits for them, since the window needs what all three know at that moment.
package pipeline

import (
	"fmt"
	"time"

	"lodm/dedup"
	"lodm/internal/config"
	"lodm/internal/solve/parallel"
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
	// behind runs the trip and window stages during a lull, while the caller goes on cleaning. Its first job may be to
	// fill the windows that were due, which waits for previews.
	behind     relay
	previews   *relay
	lull       window.Lull
	unobserved []trip.Trip
	// now is the last tick: every record that ends at or before it has been added, unless it is late.
	now time.Time
}

// New returns a Pipeline that holds nothing.
func New(cfg *config.Config, net *network.Network) (*Pipeline, error) {
	if err := Check(cfg); err != nil {
		return nil, err
	}
	p := &Pipeline{previews: new(relay)}
	var err error
	parallel.Both(func() {
		p.cleaner = dedup.New(net, cfg.Trips.Dedup())
	}, func() {
		p.trips = trip.NewBuilder(net, cfg.Trips.Trip())
		p.windows, err = window.NewBuilder(net, cfg.Windows())
	})
	if err != nil {
		return nil, err
	}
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

// catchUp waits for the later stages, which are then the caller's until it next posts a job.
func (p *Pipeline) catchUp() {
	p.previews.help()
	p.awaitBehind()
}

func (p *Pipeline) awaitBehind() {
	p.behind.wait()
	for _, t := range p.unobserved {
		p.observe(t)
	}
	p.unobserved = nil
}

func (p *Pipeline) busy() bool {
	if p.now.IsZero() {
		return false
	}
	if p.lull != (window.Lull{}) || p.cleaner.Settled().Before(p.now) {
		return true
	}
	p.catchUp()
	return p.windows.Busy() || p.windows.Forecasting()
}

// Horizon is a watermark to advance to when the feeds have stopped, so that what is held becomes final. It moves
// on if trips are still open there, and is zero once nothing is held.
func (p *Pipeline) Horizon() time.Time {
	p.catchUp()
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
	p.catchUp()
	dropped := stream.Tally{}
	dropped.Add(p.cleaner.Dropped())
	dropped.Add(p.trips.Dropped())
	dropped.Add(p.windows.Dropped())
	return Status{p.now, p.cleaner.Settled(), p.windows.RedoFrom(), p.windows.Pending(), dropped}
}
