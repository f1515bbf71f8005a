package stream

import (
	"slices"
	"sync"
	"time"
)

// partition feeds the records of one Kafka partition to the buffer, and knows from where they would have to be
// read again to rebuild it.
type partition struct {
	topic    string
	id       int
	lateness time.Duration
	// from is the earliest End that is wanted, in Unix nanoseconds.
	from  int64
	clock clock
	// offset is the next to be admitted. Those below next were admitted before, perhaps by an earlier process.
	offset, next int64
	// spans are the stretches of the log that still have entries in the buffer, oldest first.
	spans    []*span
	suspects []suspect
	// excluded are the entries that the buffer rejected, which a second reading must not bring back.
	excluded []exclusion
	// landmarks are of the messages below next, oldest first. The list is never changed, only replaced.
	landmarks []landmark
}

// span is a stretch of a partition, with the clock as it stood at its first offset.
type span struct {
	partition *partition
	offset    int64
	clock     clock
	held      int
}

type exclusion struct {
	Offset int64
	Due    minute
}

// suspect is a buffered entry that was far ahead of its partition when it came.
type suspect struct {
	exclusion
	time, deadline int64
}

func (s *span) hold(n int) {
	if s != nil {
		s.held += n
	}
}

func (s *span) exclude(offset int64, due minute) {
	if s != nil {
		s.partition.excluded = append(s.partition.excluded, exclusion{offset, due})
	}
}

// chunk is what one fetch brought.
type chunk struct {
	entries []entry
	faults  []fault
	// It covers the offsets from first up to next, in a log that reached up to end.
	first, next, end int64
	// lost is how many offsets before first were deleted unread.
	lost int64
	// changed is set when the log is not what it was from first on. The chunk is then empty, and next is
	// where reading goes on.
	changed   bool
	landmarks []landmark
}

// usedChunks holds chunks for the memory of their entries.
var usedChunks = sync.Pool{New: func() any { return new(chunk) }}

func newChunk(first int64) *chunk {
	c := usedChunks.Get().(*chunk)
	c.first = first
	return c
}

// recycle ends the use of a chunk.
func (c *chunk) recycle() {
	*c = chunk{entries: c.entries[:0]}
	usedChunks.Put(c)
}

type fault struct {
	offset int64
	RecordError
}

// admit passes a chunk to the buffer and returns how many of its records are new.
func (p *partition) admit(c *chunk, b *buffer) (fresh int64) {
	p.landmarks = c.landmarks
	if c.changed {
		return p.cut(c, b)
	}
	if unread := min(c.lost, c.first-p.next); unread > 0 {
		b.dropped[LostToRetention] += unread
		fresh += unread
	}
	p.retire()
	s := &span{partition: p, offset: c.first, clock: p.clock}
	p.spans = append(p.spans, s)
	for _, f := range c.faults {
		if f.offset >= p.next {
			b.drop(&entry{offset: f.offset, span: s}, f.RecordError)
			fresh++
		}
	}
	for i := range c.entries {
		e := &c.entries[i]
		e.span = s
		if e.end < p.from {
			continue
		}
		if e.offset >= p.next {
			fresh++
		}
		p.admitEntry(e, b)
		p.judgeSuspects(e.offset, b)
	}
	p.offset, p.next = c.next, max(p.next, c.next)
	return fresh
}

// cut forgets the part of the log that has been replaced, and returns how many offsets that loses.
func (p *partition) cut(c *chunk, b *buffer) (lost int64) {
	// Only what a restart had yet to read again is known to be lost.
	lost = max(0, p.next-max(p.offset, c.first))
	if lost > 0 {
		b.dropped[LostWithLog] += lost
	}
	p.spans = slices.DeleteFunc(p.spans, func(s *span) bool { return s.offset >= c.first })
	p.suspects = slices.DeleteFunc(p.suspects, func(s suspect) bool { return s.Offset >= c.first })
	p.excluded = slices.DeleteFunc(p.excluded, func(x exclusion) bool { return x.Offset >= c.first })
	p.offset, p.next = c.next, c.first
	return lost
}

func (p *partition) admitEntry(e *entry, b *buffer) {
	// A late record waits for the minute its partition had reached, not for wherever the watermark happens to
	// be, so that it takes the same place in every run.
	due := max(minuteOf(e.end), p.clock.frontier(p.lateness))
	before := p.clock.Now
	t := p.clock.observe(e, p.lateness)
	again := e.offset < p.next
	// One that waits for a clock days ahead might wait for ever, if too few follow to bring the clock back.
	if !again && due > max(minuteOf(e.end), b.Watermark)+longLeap {
		b.missed.note(e)
	}
	done := again && (due < b.Watermark || slices.Contains(p.excluded, exclusion{e.offset, due}))
	if !done && b.add(e, due) && t > p.clock.Now+int64(jump) {
		p.suspects = append(p.suspects, suspect{exclusion{e.offset, due}, t, p.clock.Votes + appeal})
	}
	if p.clock.Now < before {
		p.comeBack(again, b)
	}
}

// comeBack deals with the entries that wait for a time which the partition's clock has given up. Those that
// only waited for the clock go to their own minute, and those that misled it by days are rejected.
func (p *partition) comeBack(again bool, b *buffer) {
	now := minuteOf(p.clock.Now)
	first, _ := slices.BinarySearch(b.due, now+jumpMinutes)
	for _, due := range slices.Clone(b.due[first:]) {
		for _, e := range b.withdraw(due, func(e *entry) bool { return e.span.partition == p }) {
			own := minuteOf(e.end)
			switch {
			case own > max(now, b.Watermark)+longLeap:
				if !again {
					b.drop(&e, RecordError{ImplausibleTime, keyTime})
				}
			case own > now+jumpMinutes:
				b.add(&e, due)
			case !again || own >= b.Watermark:
				b.add(&e, own)
			}
		}
	}
}

// judgeSuspects rejects the entries that the partition has gone on without, unless the watermark is near them.
func (p *partition) judgeSuspects(offset int64, b *buffer) {
	for len(p.suspects) > 0 && p.suspects[0].deadline <= p.clock.Votes {
		s := p.suspects[0]
		p.suspects = p.suspects[1:]
		if s.time <= p.clock.Now+int64(jump) || isNear(s.Due, b.Watermark) {
			continue
		}
		matches := func(e *entry) bool { return e.offset == s.Offset && e.span.partition == p }
		for _, e := range b.withdraw(s.Due, matches) {
			if offset >= p.next {
				b.drop(&e, RecordError{ImplausibleTime, keyTime})
			}
		}
	}
}

// retire forgets the spans at the head of the log that have left the buffer.
func (p *partition) retire() {
	for len(p.spans) > 0 && p.spans[0].held == 0 {
		p.spans[0] = nil
		p.spans = p.spans[1:]
	}
	first := p.mark().offset
	p.excluded = slices.DeleteFunc(p.excluded, func(x exclusion) bool { return x.Offset < first })
}

// mark is where reading would have to start to bring back every buffered entry.
func (p *partition) mark() span {
	if len(p.spans) > 0 {
		return *p.spans[0]
	}
	return span{offset: p.offset, clock: p.clock}
}
