package stream

import (
	"context"
	"errors"
	"time"

	"github.com/segmentio/kafka-go"
	"go.uber.org/zap"
)

// feed is a partition and the goroutine that fetches and decodes it, one chunk ahead of the merge.
type feed struct {
	partition
	// taken is signalled when the merge has taken the waiting chunk.
	taken chan struct{}
	// seenEnd is the end of the log at the last chunk taken, and listedEnd what that was when the partitions
	// were last listed.
	seenEnd, listedEnd int64

	// The rest is guarded by the reader's mutex. absent is set while the brokers do not list the partition.
	absent  bool
	waiting *chunk
	silence silence
	// moved is the wall time at which the clock last moved on, other than behind the watermark.
	moved  time.Time
	status PartitionStatus
}

// silence is a span of wall time over which a partition was seen to have nothing new.
type silence struct{ since, until time.Time }

func (s *silence) extend(until time.Time) {
	if s.since.IsZero() {
		s.since = time.Now()
	}
	s.until = until
}

func (s silence) lastedAfter(start time.Time, d time.Duration) bool {
	return !s.since.IsZero() && s.until.Sub(later(s.since, start)) >= d
}

// fetcher is the goroutine of a feed.
type fetcher struct {
	*Reader
	feed     *feed
	unpacker unpacker
	log      *zap.Logger
	// offset is the next to fetch, or negative until the start has been looked up.
	offset int64
	// unread is the first offset that no earlier reader had come to, or 0.
	unread int64
	// landmarks are of all that was fetched, and recognised is when the log was last seen to have them.
	landmarks  []landmark
	recognised time.Time
}

func (f *fetcher) route() route { return route{f.feed.topic, f.feed.id} }

func (f *fetcher) run(ctx context.Context) {
	var trouble complaint
	for ctx.Err() == nil {
		err := f.step(ctx)
		if errors.Is(err, kafka.OffsetOutOfRange) {
			// If the offset is in the log after all, a new leader has yet to catch up.
			moved, failure := f.relocate(ctx)
			if moved || failure != nil {
				err = failure
			}
		}
		if err == nil || ctx.Err() != nil {
			trouble.clear()
			continue
		}
		if errors.Is(err, errThrottled) {
			f.interrupt("", true)
			continue
		}
		err = f.client.explain(err)
		f.interrupt(err.Error(), false)
		f.recognised = time.Time{}
		// A new partition is unknown to the transport for a moment, which is not worth a warning.
		if trouble.due(2 * routeTTL) {
			f.log.Warn("cannot read a partition; retrying", zap.Error(err))
		}
		_ = sleep(ctx, retryPause)
	}
}

// interrupt notes a fetch that brought nothing, and does not show that there was nothing to bring.
func (f *fetcher) interrupt(fault string, throttled bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.feed.silence = silence{}
	f.feed.status.Fault, f.feed.status.Throttled = fault, throttled
}

func (f *fetcher) step(ctx context.Context) error {
	topic, id := f.feed.topic, f.feed.id
	if f.offset < 0 {
		offset, err := f.client.seek(ctx, topic, id, f.seekFrom())
		if err != nil {
			return err
		}
		f.offset = offset
		if f.unread > 0 {
			f.offset = min(offset, f.unread)
		}
	}
	asked, c := time.Now(), newChunk(f.offset)
	poll := min(longestPoll, f.options.Idle/4)
	request := fetchRequest{route: f.route(), offset: f.offset, bytes: fetchBytes, wait: poll}
	got, err := f.client.fetch(ctx, request, func(offset int64, value []byte) { f.decode(c, offset, value) })
	if err != nil {
		return err
	}
	if got.next > c.first || f.recognised.IsZero() {
		if moved, err := f.recognise(ctx); moved || err != nil {
			return err
		}
	}
	f.landmarks = withLandmarks(f.landmarks, got.landmarks)
	c.next, c.end, c.landmarks = got.next, got.end, f.landmarks
	f.offset = got.next
	active := len(c.entries) > 0
	if c.next > c.first {
		f.hand(ctx, c)
	} else {
		c.recycle()
	}
	f.report(got, asked, active)
	// Fetch a trickle in fewer, larger pieces, and do not spin on a broker that answers without waiting.
	if got.next >= got.stable {
		_ = sleep(ctx, poll/10)
	}
	return nil
}

// seekFrom is the time to start from where there is no offset.
func (f *fetcher) seekFrom() time.Time {
	if f.options.Redo {
		return f.options.From
	}
	return f.from
}

func (f *fetcher) decode(c *chunk, offset int64, value []byte) {
	err := f.unpacker.unpack(value, func(r Record) {
		var e entry
		if bad := f.entries.fill(&e, r); bad != nil {
			c.faults = append(c.faults, fault{offset, *bad})
		} else {
			e.offset = offset
			c.entries = append(c.entries, e)
		}
	})
	if err != nil {
		c.faults = append(c.faults, fault{offset, recordErrorOf(err)})
	}
}

// hand waits until the merge has taken the last chunk, and leaves it the next.
func (f *fetcher) hand(ctx context.Context, c *chunk) {
	for !f.offer(c) {
		select {
		case <-ctx.Done():
			return
		case <-f.feed.taken:
		case <-time.After(lagRefresh):
			if end, err := f.client.offsetAt(ctx, f.feed.topic, f.feed.id, kafka.LastOffset); err == nil {
				f.mu.Lock()
				f.feed.status.End = end
				f.mu.Unlock()
			}
		}
	}
	f.nudge()
}

func (f *fetcher) offer(c *chunk) bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	// The silence ends even if the chunk must wait, or the partition would look idle as the last one is taken.
	if len(c.entries) > 0 {
		f.feed.silence = silence{}
	}
	if f.feed.waiting != nil {
		return false
	}
	f.feed.waiting = c
	return true
}

func (f *fetcher) report(got fetched, asked time.Time, active bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.feed.status.End = max(got.end, got.next)
	f.feed.status.Fault, f.feed.status.Throttled = "", false
	if f.feed.status.Offset < 0 && f.feed.waiting == nil {
		f.feed.status.Offset = got.next
	}
	if time.Until(got.promised) < MaxSpan {
		f.promised = later(f.promised, got.promised)
	}
	if active || got.next < got.end {
		f.feed.silence = silence{}
	}
	// An open transaction is not silence: its records will come, or the broker will abort it.
	if got.next >= got.end {
		f.feed.silence.extend(asked)
	}
	f.nudge()
}

// complaint spaces the warnings about one outage.
type complaint struct{ next time.Time }

func (c *complaint) clear() { c.next = time.Time{} }

// due reports whether to warn of a failure: once it has lasted for grace, and then every half minute.
func (c *complaint) due(grace time.Duration) bool {
	now := time.Now()
	if c.next.IsZero() {
		c.next = now.Add(grace)
	}
	if now.Before(c.next) {
		return false
	}
	c.next = now.Add(remindEvery)
	return true
}
