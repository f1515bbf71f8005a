package stream

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"sync"
	"time"

	"go.uber.org/zap"
)

// The defaults of [ReaderOptions].
const (
	DefaultLateness = 3 * time.Minute
	DefaultIdle     = 10 * time.Second
)

// ReaderOptions are the settings of a [Reader]. The zero value gives the defaults.
type ReaderOptions struct {
	Options
	// Decoder defaults to [JSON].
	Decoder Decoder
	// Lateness is how far out of order a partition's records may be.
	Lateness time.Duration
	// Idle is how long a partition that is read to its end and silent holds the watermark back.
	Idle time.Duration
	// Stale is how far behind the watermark a record is set aside as [TooLate]. It is at least a day.
	Stale time.Duration
	// Horizon, if set, is asked how far to move the watermark when every partition is idle, and returns the zero
	// time for no further. The watermark stays Lateness behind the wall clock in any case.
	Horizon func() time.Time
	// Position is where to resume, from [Reader.Position]. Without one, the reader starts with the records that
	// end at or after From, or with the earliest if that is zero.
	Position []byte
	From     time.Time
	// Redo, with a Position, has the records that end at or after From given again. Earlier ones that the position
	// had not come to are given as late.
	Redo bool
	Log  *zap.Logger
}

// DeadLetter says which message was set aside and why. The message itself stays in Kafka, as it may hold a MAC.
type DeadLetter struct {
	Topic     string
	Partition int
	Offset    int64
	RecordError
}

// Reader is a [Source] that follows every partition of both topics, through outages, for ever. Only Partitions
// may be called concurrently with other methods.
type Reader struct {
	client  *client
	options ReaderOptions
	entries entryMaker
	from    time.Time
	buffer  *buffer
	letters []DeadLetter
	read    int64

	// running ends with Close.
	running  context.Context
	stop     context.CancelFunc
	fetchers sync.WaitGroup
	changed  chan struct{}

	// listed is when the brokers were last asked for the partitions, and unlisted is set while records have been
	// admitted that are newer than the answer.
	listed    time.Time
	unlisted  bool
	connected bool
	trouble   complaint

	// mu guards what follows, and part of each feed.
	mu    sync.Mutex
	feeds []*feed
	// missing holds the topics that do not exist, each of which counts as one silent partition.
	missing map[string]*silence
	fault   error
	// asleep is set while every partition is idle, and woke is when that last ended.
	asleep         bool
	woke, promised time.Time
}

// NewReader returns a reader, which must be closed. The brokers and the topics need not be there yet.
func NewReader(k Kafka, p *Pseudonymiser, options ReaderOptions) (*Reader, error) {
	options.Lateness = cmp.Or(options.Lateness, DefaultLateness)
	options.Idle = cmp.Or(options.Idle, DefaultIdle)
	options.Decoder = cmp.Or(options.Decoder, Decoder(JSON{}))
	options.Log = cmp.Or(options.Log, zap.NewNop())
	r := &Reader{
		client: newClient(k), options: options, entries: entryMaker{p, options.ClockOffsets}, from: options.From,
		buffer: newBuffer(options.Options), changed: make(chan struct{}, 1), missing: map[string]*silence{}, asleep: true,
	}
	r.buffer.onDrop = r.setAside
	r.buffer.census, r.buffer.missed = newCensus(), missedHours{}
	r.buffer.stale = max(dayMinutes, minute(options.Stale/time.Minute))
	r.running, r.stop = context.WithCancel(context.Background())
	if options.Position != nil {
		if err := r.resume(options.Position); err != nil {
			r.Close()
			return nil, err
		}
	}
	return r, nil
}

// Close stops reading.
func (r *Reader) Close() {
	r.stop()
	r.fetchers.Wait()
	r.client.close()
}

// Next returns the next batch. When there is none for a second it returns an empty one with the same watermark.
// It fails only if ctx ends, or with [ErrRefused] if the brokers refuse the first connection.
func (r *Reader) Next(ctx context.Context) (Batch, error) {
	// Overdue entries are in no position, so they are returned even if ctx has ended.
	for deadline := time.Now().Add(heartbeat); ctx.Err() == nil || len(r.buffer.overdue) > 0; {
		frontier, slowest := r.survey()
		// A partition added just now may hold earlier records than those about to be released.
		if time.Since(r.listed) >= heartbeat || r.unlisted && r.fault == nil && frontier > r.buffer.Watermark {
			if err := r.list(ctx); errors.Is(err, ErrRefused) && !r.connected {
				return Batch{}, err
			}
			frontier, slowest = r.survey()
		}
		if batch, ok := r.release(frontier); ok {
			return batch, nil
		}
		if !time.Now().Before(deadline) {
			return Batch{Watermark: r.buffer.Watermark.time()}, nil
		}
		if slowest != nil {
			r.take(slowest)
			continue
		}
		select {
		case <-ctx.Done():
		case <-r.changed:
		case <-time.After(time.Until(deadline)):
		}
	}
	return Batch{}, ctx.Err()
}

func (r *Reader) release(frontier minute) (Batch, bool) {
	if r.unlisted || r.fault != nil {
		frontier = never
	}
	if batch, ok := r.buffer.release(frontier); ok {
		return batch, true
	}
	// Only records take the watermark over a jump, never a partition's clock.
	if r.asleep || frontier > r.buffer.Latest+jumpMinutes {
		horizon := never
		if r.options.Horizon != nil {
			if t := r.options.Horizon(); !t.IsZero() {
				horizon = minuteOf(t.UnixNano()-1) + 1
			}
		}
		frontier = min(frontier, horizon)
	}
	return r.buffer.advance(frontier)
}

// take admits the chunk that waits on a feed.
func (r *Reader) take(f *feed) {
	r.mu.Lock()
	c := f.waiting
	f.waiting = nil
	r.mu.Unlock()
	signal(f.taken)

	before := f.clock.Now
	r.read += f.admit(c, r.buffer)
	if c.next > f.listedEnd {
		r.unlisted = true
	}
	f.seenEnd = c.end
	c.recycle()

	r.mu.Lock()
	defer r.mu.Unlock()
	f.status.Offset = f.offset
	if f.clock.Now != before {
		f.status.Time = time.Unix(0, f.clock.Now).UTC()
		if minuteOf(f.clock.Now) >= r.buffer.Watermark {
			f.moved = time.Now()
		}
	}
}

// list starts reading any new partitions.
func (r *Reader) list(ctx context.Context) error {
	asked := time.Now()
	found, err := r.client.partitions(ctx)
	r.mu.Lock()
	defer r.mu.Unlock()
	r.listed, r.fault = time.Now(), err
	if err != nil {
		clear(r.missing)
		if ctx.Err() == nil && r.trouble.due(0) {
			r.options.Log.Warn("cannot reach Kafka; retrying", zap.Error(err))
		}
		return err
	}
	r.unlisted, r.connected = false, true
	r.trouble.clear()
	for _, f := range r.feeds {
		f.absent, f.listedEnd = !slices.Contains(found[f.topic], f.id), f.seenEnd
	}
	for _, topic := range r.client.topics() {
		r.noteTopic(topic, found[topic], asked)
	}
	return nil
}

func (r *Reader) noteTopic(topic string, ids []int, asked time.Time) {
	if len(ids) == 0 {
		if r.missing[topic] == nil {
			r.missing[topic] = &silence{}
			r.options.Log.Info("waiting for a topic to be created", zap.String("topic", topic))
		}
		r.missing[topic].extend(asked)
		return
	}
	delete(r.missing, topic)
	for _, id := range ids {
		if !slices.ContainsFunc(r.feeds, func(f *feed) bool { return f.topic == topic && f.id == id }) {
			r.follow(partition{topic: topic, id: id, offset: -1})
		}
	}
}

// follow starts a feed. The caller holds the mutex.
func (r *Reader) follow(p partition) {
	p.lateness = r.options.Lateness
	if !r.from.IsZero() {
		p.from = r.from.UnixNano()
	}
	f := &feed{partition: p, taken: make(chan struct{}, 1), moved: time.Now()}
	f.status = PartitionStatus{Topic: p.topic, Partition: p.id, Offset: p.offset}
	if p.clock.Now != 0 {
		f.status.Time = time.Unix(0, p.clock.Now).UTC()
	}
	r.feeds = append(r.feeds, f)
	fetcher := &fetcher{
		Reader: r, feed: f, offset: p.offset, unread: p.next, landmarks: p.landmarks,
		unpacker: unpacker{decoder: r.options.Decoder, isCounts: p.topic == r.client.Counts},
		log:      r.options.Log.With(zap.String("topic", p.topic), zap.Int("partition", p.id)),
	}
	r.fetchers.Go(func() { fetcher.run(r.running) })
}

func (r *Reader) nudge() { signal(r.changed) }

func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

func (r *Reader) setAside(e *entry, fault RecordError) {
	if p := e.span.partition; len(r.letters) < mostLetters {
		r.letters = append(r.letters, DeadLetter{p.topic, p.id, e.offset, fault})
	}
}

// DeadLetters returns the messages set aside since the last call, or the first thousand of them.
func (r *Reader) DeadLetters() []DeadLetter {
	letters := r.letters
	r.letters = nil
	return letters
}

// Dropped implements [Source]. It includes what was dropped before the position that the reader resumed from.
func (r *Reader) Dropped() Tally { return maps.Clone(r.buffer.dropped) }

// Flow accounts for every record: Read = Released + Buffered + the total of Dropped, once a reader that has
// resumed has caught up with its position.
type Flow struct {
	Read     int64 `json:"read"`
	Released int64 `json:"released"`
	Buffered int64 `json:"buffered"`
}

// Flow returns the number of records at each stage.
func (r *Reader) Flow() Flow { return Flow{r.read, r.buffer.Released, int64(r.buffer.held)} }
