package ingest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"go.uber.org/zap"
	"golang.org/x/sync/errgroup"

	"lodm/internal/bus"
	"lodm/internal/bus/journal"
	"lodm/internal/pipeline"
	"lodm/stream"
)

// tenure is one spell as the region's owner.
type tenure struct {
	*Daemon
	js         jetstream.JetStream
	journal    *journal.Writer
	letters    *letterbox
	pipeline   *pipeline.Pipeline
	cluster    stream.Kafka
	pseudonyms *stream.Pseudonymiser
	keyID      []byte
	// watermark is how far the pipeline has been taken.
	watermark time.Time
	memory    memory
	pace      pace
	// mendFault is why the last mending failed, if it did.
	mendFault error
	// saved is how far the last checkpoint had come, and unsaved is set when there is something else to save.
	saved   progress
	unsaved bool
	// unswept is set while the journal may hold anchors that memory does not name.
	unswept bool
	// issuing gets the outcome of the goroutine that is storing a batch's windows, and is nil if there is none.
	issuing chan error

	nextSave, nextTrim, nextSnapshot, nextWarning time.Time

	// mu guards snapshot, and reader for other goroutines.
	mu       sync.Mutex
	reader   *stream.Reader
	snapshot Status
}

func (t *tenure) run(ctx context.Context) error {
	if err := t.start(ctx); err != nil {
		return err
	}
	defer t.reader.Close()
	// Writes go on for a moment after ctx ends, so that a daemon told to stop can leave a last checkpoint.
	writes, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer cancel()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(partingTime, cancel) })()
	for {
		batch, err := t.reader.Next(ctx)
		if err != nil {
			// A checkpoint must not cover windows that were not stored.
			if err := t.awaitIssued(); err != nil {
				return err
			}
			t.part(writes)
			return err
		}
		if err := t.take(ctx, writes, batch); err != nil {
			return err
		}
		if err := t.tidy(writes); err != nil {
			return err
		}
		if err := t.mendIfDue(ctx); err != nil {
			return err
		}
	}
}

// take passes a batch through the pipeline. Its windows are stored while reading goes on, but only until the next
// windows or the next snapshot, so an outage or a backlog holds reading back within a second.
func (t *tenure) take(ctx, writes context.Context, batch stream.Batch) error {
	if hasRecords(batch) {
		if err := t.anchorBefore(writes, batch.Watermark); err != nil {
			return err
		}
	}
	t.memory.Used.add(batch, t.watermark)
	t.memory.Feeds.add(batch)
	t.watermark = batch.Watermark
	t.noteMissed()
	var due []readying
	t.pipeline.Begin(batch, func(filling pipeline.Due) { due = append(due, readyAside(filling)) })
	t.update(func(s *Status) { s.Watermark = batch.Watermark })
	if len(due) == 0 && !t.snapshotIsDue() {
		return nil
	}
	if err := t.awaitIssued(); err != nil {
		return err
	}
	// A snapshot waits for the windows to be filled, which is no loss once there is nothing more to clean.
	if t.snapshotIsDue() || t.reader.Flow().Buffered == 0 {
		t.takeSnapshot()
	}
	if len(due) > 0 {
		outcome := make(chan error, 1)
		t.issuing = outcome
		go func() { outcome <- t.issueAll(ctx, writes, due) }()
	}
	return nil
}

// snapshotIsDue lets a snapshot, which must wait for the windows being stored, be late by one period.
func (t *tenure) snapshotIsDue() bool {
	late, storing := time.Since(t.nextSnapshot), t.issuing != nil && len(t.issuing) == 0
	return late >= reportEvery || late >= 0 && !storing
}

// awaitIssued waits until the windows made so far are stored. Until then the journal belongs to the goroutine that
// stores them, as does what the tenure remembers of it: the issued windows and the anchors.
func (t *tenure) awaitIssued() error {
	outcome := t.issuing
	if outcome == nil {
		return nil
	}
	t.issuing = nil
	return <-outcome
}

func (t *tenure) issueAll(ctx, writes context.Context, due []readying) error {
	for _, wait := range due {
		windows, err := wait()
		if err != nil {
			return err
		}
		for _, r := range windows {
			if err := t.awaitWorkers(ctx, r.Series); err != nil && ctx.Err() == nil {
				return err
			}
			if err := t.issue(writes, r, false); err != nil {
				return err
			}
		}
	}
	return nil
}

// prepareJetStream claims the journal and opens what lies beside it. It returns the key for pseudonyms.
func (t *tenure) prepareJetStream(ctx context.Context) (key []byte, err error) {
	key = t.key
	err = t.write(ctx, "prepare JetStream", func(ctx context.Context) (err error) {
		if key == nil {
			key, err = sharedKey(ctx, t.js, t.cfg)
			if err != nil {
				return err
			}
		}
		t.letters, err = openLetterbox(ctx, t.js, t.cfg, t.log)
		if err != nil {
			return err
		}
		err = bus.PutNetwork(ctx, t.js, t.cfg, t.net)
		if err != nil {
			return err
		}
		t.journal, err = journal.Claim(ctx, t.js, t.cfg)
		return err
	})
	return key, err
}

func (t *tenure) start(ctx context.Context) error {
	var beside errgroup.Group
	beside.Go(func() (err error) {
		t.pipeline, err = pipeline.New(t.cfg, t.net)
		return err
	})
	key, err := t.prepareJetStream(ctx)
	if err := cmp.Or(err, beside.Wait()); err != nil {
		return err
	}
	t.keyID, t.pseudonyms = keyID(key), stream.NewPseudonymiser(key, t.cfg.Location)
	options := stream.ReaderOptions{
		Options: t.cfg.Ingest.Source(), Decoder: t.decoder, Lateness: t.cfg.Ingest.Lateness, Idle: t.cfg.Ingest.Idle,
		Stale: t.cfg.Ingest.ReviseWithin, Log: t.log,
		// Mending replaces the pipeline.
		Horizon: func() time.Time { return t.pipeline.Horizon() },
	}
	if err := t.restore(ctx, &options); err != nil {
		return err
	}
	if err := t.recallIssued(ctx); err != nil {
		return err
	}
	reader, err := stream.NewReader(t.cluster, t.pseudonyms, options)
	if err != nil {
		return t.unusable(err)
	}
	t.update(func(*Status) { t.reader = reader })
	// What an earlier owner left is not news.
	t.memory.Lost.Total = lostIn(reader.Dropped())
	t.pace.note(time.Now())
	return nil
}

func (t *tenure) awaitWorkers(ctx context.Context, series string) error {
	for {
		var backlog int
		err := t.retry(ctx, "look up the workers' backlog", func(ctx context.Context) (err error) {
			backlog, err = t.journal.Backlog(ctx, series)
			return err
		})
		if err != nil || backlog < t.cfg.Ingest.MaxBacklog {
			t.update(func(s *Status) { s.State, s.HeldBy = Reading, "" })
			return err
		}
		t.update(func(s *Status) { s.State, s.HeldBy = WaitingForWorkers, series })
		if now := time.Now(); now.After(t.nextWarning) {
			t.nextWarning = now.Add(warnEvery)
			t.log.Warn("reading is held back until estimd catches up", zap.String("series", series), zap.Int("windows", backlog))
		}
		if err := bus.Sleep(ctx, backlogPoll); err != nil {
			return err
		}
	}
}

// retry is [bus.Retry], shown in the status while it lasts.
func (t *tenure) retry(ctx context.Context, what string, try func(context.Context) error) error {
	return bus.Retry(ctx, t.log, what, func(ctx context.Context) error {
		err, fault := try(ctx), ""
		if bus.Full(err) {
			err = bus.Explain(err)
		}
		if err != nil && ctx.Err() == nil {
			fault = fmt.Sprintf("cannot %s: %v", what, err)
		}
		t.update(func(s *Status) { s.NATSFault = fault })
		return err
	})
}

// tidy does whatever is due between batches.
func (t *tenure) tidy(ctx context.Context) error {
	letters, now := t.letters.admit(t.reader.DeadLetters()), time.Now()
	if len(letters) == 0 && now.Before(t.nextTrim) && now.Before(t.nextSave) {
		return nil
	}
	if err := t.awaitIssued(); err != nil {
		return err
	}
	if len(letters) > 0 {
		err := t.retry(ctx, "store dead letters", func(ctx context.Context) error { return t.letters.post(ctx, letters) })
		if err != nil {
			return err
		}
	}
	t.trim(ctx)
	if time.Now().Before(t.nextSave) {
		return nil
	}
	return t.save(ctx)
}

// part saves the work since the last checkpoint when the daemon is told to stop. Without it nothing is lost,
// but the next owner has more to read again.
func (t *tenure) part(ctx context.Context) {
	t.noteMissed()
	t.takeSnapshot()
	t.nextSave = time.Time{}
	if t.js.Conn().IsConnected() {
		if err := t.tidy(ctx); err != nil && !errors.Is(err, journal.ErrDeposed) {
			t.log.Warn("stopping without a last checkpoint", zap.Error(err))
		}
	}
}
