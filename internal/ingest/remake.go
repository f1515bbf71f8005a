package ingest

import (
	"context"
	"errors"
	"io"
	"slices"
	"time"

	"lodm/internal/input"
	"lodm/internal/pipeline"
	"lodm/stream"
	"lodm/window"
)

// remake is a replay from Kafka, from an anchor before some missed records up to a watermark.
type remake struct {
	*tenure
	missed []stream.Missed
	to     time.Time

	stages *pipeline.Pipeline
	// from is where reading starts, and reached the watermark that stages has been given.
	from, reached time.Time
	// cold is set when there was no anchor, so that stages knows nothing of the time before from.
	cold  bool
	found usage
	// doubtedTo is the end of the last window that lost trips where found could not show why.
	doubtedTo time.Time
	// unused are the missed records of windows that Kafka no longer holds all the other records of.
	unused []stream.Missed
}

func (r *remake) run(ctx context.Context) (err error) {
	r.stages, r.from, err = r.resumeBefore(ctx, r.missed[0].From)
	if err != nil {
		return err
	}
	r.stages.FinalOnly()
	r.cold = r.from.IsZero()
	if r.cold {
		r.from = r.missed[0].From.Add(-influence - day - warmUp).Truncate(slot)
	}
	r.reached = r.from
	sorted, err := r.read(ctx)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, sorted.Close()) }()
	source := stream.FromSorted(sorted.Next, r.pseudonyms, r.cfg.Ingest.Source())
	for {
		batch, err := source.Next(ctx)
		switch {
		case errors.Is(err, io.EOF) || err == nil && batch.Watermark.After(r.to):
			return r.push(ctx, stream.Batch{Watermark: r.to})
		case err == nil && batch.Watermark.After(r.from):
			err = r.push(ctx, batch)
		}
		if err != nil {
			return err
		}
	}
}

// read sorts the records that end in the span once their clocks are corrected, and a few more.
func (r *remake) read(ctx context.Context) (*input.Sorted, error) {
	var margin time.Duration
	for _, offset := range r.cfg.Ingest.ClockOffsets {
		margin = max(margin, offset.Abs())
	}
	scanner, err := stream.NewScanner(ctx, r.cluster, r.decoder, r.from.Add(-margin), r.to.Add(margin))
	if err != nil {
		return nil, err
	}
	defer scanner.Close()
	return input.Sort(ctx, func() (stream.Record, error) { return scanner.Next(ctx) })
}

// push gives the stages a batch. It makes each anchor on the way anew, as the old one lacks the late records.
func (r *remake) push(ctx context.Context, batch stream.Batch) error {
	passed := slices.Clone(r.memory.Anchors[r.memory.anchorsUpTo(r.reached):])
	for _, a := range passed {
		if a.At.After(batch.Watermark) || a.At.Equal(batch.Watermark) && hasRecords(batch) {
			break
		}
		if err := r.advance(ctx, stream.Batch{Watermark: a.At}); err != nil {
			return err
		}
	}
	return r.advance(ctx, batch)
}

func (r *remake) advance(ctx context.Context, batch stream.Batch) error {
	moved := batch.Watermark.After(r.reached)
	r.found.add(batch, r.reached)
	r.reached = batch.Watermark
	for _, w := range r.stages.Push(batch) {
		if err := r.offer(ctx, w); err != nil {
			return err
		}
	}
	atAnchor := slices.ContainsFunc(r.memory.Anchors, func(a anchor) bool { return a.At.Equal(r.reached) })
	if moved && atAnchor && r.sound() {
		return r.anchor(ctx, r.stages, r.reached)
	}
	return nil
}

// offer issues a window, unless it is before the missed records or Kafka has lost others that it was made from.
func (r *remake) offer(ctx context.Context, w *window.Window) error {
	if w.End.Add(influence).Before(r.missed[0].From) || r.cold && w.Start.Before(r.from.Add(warmUp)) {
		return nil
	}
	doubted, err := r.doubts(ctx, w)
	if err != nil {
		return err
	}
	if doubted {
		r.doubtedTo = later(r.doubtedTo, w.End)
	}
	if doubted || r.lost(w.Start, w.End) {
		r.giveUp(w.Start, w.End)
		return nil
	}
	if err := r.awaitWorkers(ctx, w.Series); err != nil {
		return err
	}
	made, err := ready(w)
	if err != nil {
		return err
	}
	return r.issue(ctx, made, touches(r.missed, w.Start, w.End))
}

// doubts reports whether a window from before the records used were counted has come out clearly smaller.
func (r *remake) doubts(ctx context.Context, w *window.Window) (bool, error) {
	if !w.Start.Before(r.memory.UsedSince) {
		return false, nil
	}
	old, _, err := r.lastFinal(ctx, w)
	if err != nil {
		return false, err
	}
	made, _, err := gistOf(w)
	return made.Trips < intactTrips*old.Trips || made.Raw == 0 && old.Raw > 0, err
}

// lost reports whether Kafka lacks records that were used in a span. Only slots that were read whole can tell.
func (r *remake) lost(from, to time.Time) bool {
	first := later(from.Truncate(slot), r.from)
	end := r.reached.Truncate(slot)
	if r.reached.Equal(r.watermark) {
		end = r.reached
	}
	return r.found.lacks(r.memory.Used, first, earlier(to, end))
}

// sound reports whether the stages have had every record of the windows that they still hold open.
func (r *remake) sound() bool {
	open := r.reached
	for _, p := range r.stages.Status().Pending {
		open = earlier(open, p.Start)
	}
	return !r.lost(open, r.reached) && !r.doubtedTo.After(open)
}

// giveUp notes that the missed records of a span stay unused.
func (r *remake) giveUp(from, to time.Time) {
	for _, m := range r.missed {
		if m.From.Before(to) && m.To.After(from) && !slices.Contains(r.unused, m) {
			r.unused = append(r.unused, m)
		}
	}
}

func hasRecords(batch stream.Batch) bool { return len(batch.Sightings)+len(batch.Counts) > 0 }
