package stream

import (
	"context"
	"errors"
	"io"
	"maps"
	"time"
)

// Source gives records in event-time order.
type Source interface {
	// Next returns the next batch, or io.EOF after the last one of a bounded source.
	Next(ctx context.Context) (Batch, error)
	// Dropped counts the records set aside so far.
	Dropped() Tally
}

// Options are the settings of a [Source]. The zero value gives the defaults.
type Options struct {
	// ClockOffsets is how far the clock of each named scanner is ahead. It is taken off the scanner's times.
	ClockOffsets map[string]time.Duration
	// MaxBuffered is the most records that may wait for the watermark. It defaults to [DefaultMaxBuffered].
	MaxBuffered int
}

// The limits on input.
const (
	MaxMessageBytes = 1 << 20
	MaxNameBytes    = 256
	// MaxSpan is the longest stay or counting interval.
	MaxSpan            = 24 * time.Hour
	DefaultMaxBuffered = 5_000_000
)

// FromSorted returns a source of the records that next gives, in order of End, until it returns io.EOF. The
// batches are those that a [Reader] makes of the same records when none is late.
func FromSorted(next func() (Record, error), p *Pseudonymiser, options Options) Source {
	s := &sorted{next: next, entries: entryMaker{p, options.ClockOffsets}, buffer: newBuffer(options), frontier: never}
	for _, offset := range options.ClockOffsets {
		s.lead = max(s.lead, offset)
	}
	return s
}

type sorted struct {
	next    func() (Record, error)
	entries entryMaker
	buffer  *buffer
	// lead is the furthest that correcting a clock moves a record back.
	lead     time.Duration
	frontier minute
	read     int64
}

func (s *sorted) Next(ctx context.Context) (Batch, error) {
	for {
		if err := ctx.Err(); err != nil {
			return Batch{}, err
		}
		if batch, ok := s.buffer.release(s.frontier); ok {
			return batch, nil
		}
		if s.frontier == forever {
			return Batch{}, io.EOF
		}
		if err := s.readMinute(); err != nil {
			return Batch{}, err
		}
	}
}

// readMinute buffers records until the frontier moves.
func (s *sorted) readMinute() error {
	// The buffer takes its address, so one declared in the loop would be allocated for each record.
	var e entry
	for before := s.frontier; s.frontier == before; s.read++ {
		record, err := s.next()
		if errors.Is(err, io.EOF) {
			s.frontier = forever
			return nil
		} else if err != nil {
			return err
		}
		if fault := s.entries.fill(&e, record); fault != nil {
			s.buffer.drop(&e, *fault)
			continue
		}
		e.offset = s.read
		s.buffer.add(&e, minuteOf(e.end))
		s.frontier = max(s.frontier, minuteOf(record.endUnixNano()-int64(s.lead)))
	}
	return nil
}

func (s *sorted) Dropped() Tally { return maps.Clone(s.buffer.dropped) }
