package ingest

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"time"

	"go.uber.org/zap"

	"lodm/internal/bus/journal"
	"lodm/internal/pipeline"
	"lodm/internal/stored"
	"lodm/stream"
)

var checkpointFormat = stored.Format{Kind: "checkpoint", Version: 2}

// checkpoint is the reader's position and the stages' state at one moment.
type checkpoint struct {
	Position, Pipeline []byte
	// KeyID tells which key the pseudonyms in Pipeline were made with.
	KeyID []byte
	// Memory is absent from version 1.
	Memory *memory
}

// memory is what mending and the problems need to outlast a restart.
type memory struct {
	// Missed is what waits to be mended, and Anchors where mending can start. Both are in order of time.
	Missed  []stream.Missed
	Anchors []anchor
	// Anchored is the time of the latest anchor, or a time before which there may be none.
	Anchored time.Time
	// Used counts the records that windows were made from. It has dropped the time before Forgotten, and knows
	// nothing of the time before UsedSince, which is later after an upgrade.
	Used                 usage
	Forgotten, UsedSince time.Time
	// Issued holds the recent final windows by [windowKey], and Revised counts the revisions of final windows.
	Issued  map[string]gist
	Revised int64

	Feeds                     feeds
	Unrevised, Misdated, Lost incident
}

func newMemory() memory { return memory{Used: usage{}, Issued: map[string]gist{}} }

// progress changes whenever there is something new to save.
type progress struct {
	read      int64
	watermark time.Time
}

func (t *tenure) save(ctx context.Context) error {
	began := time.Now()
	t.nextSave = began.Add(t.cfg.Ingest.Checkpoint)
	reached := progress{t.reader.Flow().Read, t.watermark}
	if reached == t.saved && !t.unsaved {
		return nil
	}
	t.noteLosses(t.reader.Dropped())
	position, positionErr := t.reader.Position()
	state, stateErr := t.pipeline.MarshalBinary()
	data, err := checkpointFormat.MarshalSized(checkpoint{position, state, t.keyID, &t.memory}, len(state))
	if err := errors.Join(positionErr, stateErr, err); err != nil {
		return err
	}
	encoding := time.Since(began)
	err = t.write(ctx, "store a checkpoint", func(ctx context.Context) error {
		began = time.Now()
		return t.journal.Checkpoint(ctx, data)
	})
	if err != nil {
		return err
	}
	t.saved, t.unsaved = reached, false
	t.nextSave = time.Now().Add(max(t.cfg.Ingest.Checkpoint, choreShare*(encoding+time.Since(began))))
	if t.unswept {
		_ = t.sweepAnchors(ctx) // It is tried again after the next checkpoint.
	}
	t.update(func(s *Status) { s.Checkpointed, s.CheckpointBytes = time.Now().UTC(), len(data) })
	return nil
}

// restore loads the last checkpoint into the pipeline, and tells the reader where to go on.
func (t *tenure) restore(ctx context.Context, options *stream.ReaderOptions) error {
	var data []byte
	err := t.retry(ctx, "read the checkpoint", func(ctx context.Context) (err error) {
		data, err = t.journal.Restore(ctx)
		return err
	})
	switch {
	case errors.Is(err, journal.ErrLost):
		return t.unusable(err)
	case err != nil:
		return err
	case data == nil:
		t.log.Info("owning the region; there is no checkpoint, so reading from the earliest offsets")
		return nil
	}
	var c checkpoint
	if err := checkpointFormat.Unmarshal(data, &c); err != nil {
		return t.unusable(err)
	}
	err = t.pipeline.UnmarshalBinary(c.Pipeline)
	changed := errors.Is(err, pipeline.ErrChanged)
	if err != nil && !changed {
		return t.unusable(err)
	}
	if c.Memory == nil && time.Until(t.pipeline.Status().RedoFrom) > longGap {
		t.log.Warn("owning the region; wrong dates had taken the checkpoint into the future, so reading from the " +
			"earliest offsets")
		t.pipeline, err = pipeline.New(t.cfg, t.net)
		return err
	}
	if c.Memory != nil {
		t.memory = *c.Memory
	}
	options.Position = c.Position
	if changed {
		options.Redo, options.From = true, t.redo()
	} else {
		t.resume(c.KeyID)
	}
	if c.Memory == nil {
		t.memory.UsedSince = t.watermark
	}
	return nil
}

func (t *tenure) resume(keyID []byte) {
	// The pipeline's clock is its last tick, which is a minute before the watermark.
	clock := t.pipeline.Status().Clock
	if !clock.IsZero() {
		t.watermark = clock.Add(time.Minute)
	}
	if !bytes.Equal(keyID, t.keyID) {
		t.memory.Anchors = nil
		t.log.Warn("the MAC key is not the checkpoint's, so trips in progress will be cut in two and clones learnt " +
			"afresh; give every ingestd of a region the same ingest.mac_key")
	}
	t.log.Info("owning the region; resuming from the checkpoint", zap.Time("event_time", clock))
}

// redo forgets what was for another network or series, and returns the time to read again from.
func (t *tenure) redo() time.Time {
	m, stages := &t.memory, t.pipeline.Status()
	t.watermark = stages.RedoFrom
	m.Anchors, m.Feeds = nil, feeds{}
	m.Used.forgetFrom(t.watermark)
	// This pipeline passes over the windows that were final, so it can be no anchor for their late records.
	for _, next := range stages.Pending {
		m.Anchored = later(m.Anchored, next.End)
	}
	t.log.Warn("the network or the series have changed; redoing the windows that are not final",
		zap.Time("from", t.watermark))
	return t.watermark
}

func (t *tenure) unusable(err error) error {
	return fmt.Errorf("the checkpoint cannot be used: %w; to start again from the earliest offsets, purge the subject %s "+
		"of the JetStream stream %s", err, journal.CheckpointSubject(t.cfg.Region), journal.Stream(t.cfg.Region))
}
