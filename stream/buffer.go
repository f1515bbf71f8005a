package stream

import (
	"cmp"
	"iter"
	"slices"

	"lodm/internal/solve/radix"
)

// buffer holds entries by the minute in which they are due, and releases a minute at a time.
type buffer struct {
	buckets map[minute]*bucket
	// due lists the minutes that have a bucket, in order.
	due []minute
	// overdue entries came after their minute was released.
	overdue []entry
	held    int
	limit   int
	spare   [][]entry
	order   []int32
	sorter  radix.Sorter[int32]

	progress
	dropped Tally
	// onDrop, if set, hears of each entry that is set aside.
	onDrop func(*entry, RecordError)
	// stale is how far behind the watermark a record is too late.
	stale minute
	// census and missed are nil for a sorted source, in which no record can make another late.
	census *census
	missed missedHours
}

// progress is what a buffer must remember across a restart.
type progress struct {
	Watermark minute
	// Latest is the last minute in which anything was released.
	Latest   minute
	Released int64
}

type bucket struct{ entries []entry }

func newBuffer(options Options) *buffer {
	return &buffer{
		buckets: map[minute]*bucket{}, limit: cmp.Or(options.MaxBuffered, DefaultMaxBuffered),
		progress: progress{Watermark: never, Latest: never}, dropped: Tally{}, stale: dayMinutes,
	}
}

// add reports whether e now waits in the bucket for its minute.
func (b *buffer) add(e *entry, due minute) bool {
	switch {
	case due < b.Watermark:
		b.overdue = append(b.overdue, *e)
		return false
	case b.held >= b.limit:
		b.drop(e, RecordError{Reason: BufferFull})
		return false
	}
	into := b.buckets[due]
	if into == nil {
		into = &bucket{}
		if n := len(b.spare); n > 0 {
			into.entries, b.spare = b.spare[n-1], b.spare[:n-1]
		}
		b.buckets[due] = into
		at, _ := slices.BinarySearch(b.due, due)
		b.due = slices.Insert(b.due, at, due)
	}
	into.entries = append(into.entries, *e)
	b.held++
	e.span.hold(1)
	return true
}

func (b *buffer) drop(e *entry, fault RecordError) {
	b.dropped[fault.Reason]++
	// A message that could not be read has no time.
	if e.end != 0 {
		b.miss(e)
	}
	if b.onDrop != nil && fault.Reason != Tombstone {
		b.onDrop(e, fault)
	}
}

// miss notes an entry that is not released in order.
func (b *buffer) miss(e *entry) {
	b.missed.note(e)
	at := minuteOf(e.end)
	if b.census != nil && !isNear(at, b.Watermark) {
		b.census.sensorOf(e).Claimed = at
	}
}

// withdraw removes the entries of a minute that match, and returns them.
func (b *buffer) withdraw(due minute, matches func(*entry) bool) (removed []entry) {
	from := b.buckets[due]
	if from == nil {
		return nil
	}
	from.entries = slices.DeleteFunc(from.entries, func(e entry) bool {
		if !matches(&e) {
			return false
		}
		removed = append(removed, e)
		b.held--
		e.span.hold(-1)
		return true
	})
	if len(from.entries) == 0 {
		b.forget(due)
	}
	return removed
}

func (b *buffer) forget(due minute) {
	delete(b.buckets, due)
	at, _ := slices.BinarySearch(b.due, due)
	b.due = slices.Delete(b.due, at, at+1)
}

// release returns the next batch of what is due before frontier. Every entry due before frontier must have
// been added.
func (b *buffer) release(frontier minute) (Batch, bool) {
	if len(b.overdue) > 0 {
		batch := b.batch(b.overdue, b.Watermark)
		b.overdue = nil
		return batch, true
	}
	for len(b.due) > 0 && b.due[0] < frontier {
		next := b.due[0]
		complete := frontier >= next+b.reach()
		if b.borneOut(next, complete) {
			return b.releaseMinute(next), true
		}
		if !complete {
			break
		}
		for _, e := range b.withdraw(next, func(*entry) bool { return true }) {
			e.span.exclude(e.offset, next)
			b.drop(&e, RecordError{ImplausibleTime, keyTime})
		}
	}
	return Batch{}, false
}

func (b *buffer) releaseMinute(next minute) Batch {
	// Late entries come first in their batch, so the watermark before it must not depend on timing.
	entries := b.buckets[next].entries
	late := func(e entry) bool { return minuteOf(e.end) < next }
	if b.Watermark < next && slices.ContainsFunc(entries, late) {
		b.Watermark = next
		return Batch{Watermark: next.time()}
	}
	b.forget(next)
	b.held -= len(entries)
	for i := range entries {
		entries[i].span.hold(-1)
	}
	if b.census != nil && isNear(next, b.Latest) && next/60 != b.Latest/60 {
		b.census.forget(next - sensorMemory)
	}
	b.Watermark, b.Latest = next+1, next
	batch := b.batch(entries, next)
	if len(b.spare) < spareBuckets {
		clear(entries)
		b.spare = append(b.spare, entries[:0])
	}
	return batch
}

// advance moves the watermark up to limit over minutes in which nothing is due.
func (b *buffer) advance(limit minute) (Batch, bool) {
	if len(b.due) > 0 {
		limit = min(limit, b.due[0])
	}
	if b.Watermark == never || limit <= b.Watermark {
		return Batch{}, false
	}
	b.Watermark = limit
	return Batch{Watermark: limit.time()}, true
}

// reach is the longest gap in the records that needs no bearing out.
func (b *buffer) reach() minute {
	if b.census == nil || b.Released < handful {
		return dayMinutes
	}
	return jumpMinutes
}

// borneOut reports whether the records of a minute have company: others shortly before them, or enough
// shortly after, which have all come if complete.
func (b *buffer) borneOut(next minute, complete bool) bool {
	if next-b.Latest <= b.reach() {
		return true
	}
	needed := b.companyNeeded(next)
	var distinct []*entry
	for e := range b.punctual(next, next+b.reach()) {
		if !slices.ContainsFunc(distinct, func(other *entry) bool { return compareContent(other, e) == 0 }) {
			distinct = append(distinct, e)
		}
		if len(distinct) == needed {
			return b.census == nil || b.carried(next)
		}
	}
	// The only record there is has nothing to contradict it.
	return complete && b.Released == 0 && b.due[len(b.due)-1] < next+b.reach()
}

// companyNeeded is more for an established feed than for a handful of records.
func (b *buffer) companyNeeded(next minute) int {
	needed := min(leastCompany+b.Released/recordsPerWitness, mostCompany)
	if next-b.Latest > longLeap {
		needed = max(needed, min(leastCompany+b.Released/handful, mostLeapCompany))
	}
	return int(needed)
}

// punctual yields the entries that wait for their own minute in [from, to), a minute at a time.
func (b *buffer) punctual(from, to minute) iter.Seq[*entry] {
	return func(yield func(*entry) bool) {
		first, _ := slices.BinarySearch(b.due, from)
		end, _ := slices.BinarySearch(b.due, to)
		for _, due := range b.due[first:end] {
			entries := b.buckets[due].entries
			for i := range entries {
				if minuteOf(entries[i].end) == due && !yield(&entries[i]) {
					return
				}
			}
		}
	}
}

// usable reports whether an entry that is released with the minute now is of any use, and notes how it kept time.
func (b *buffer) usable(e *entry, now minute) bool {
	switch at := minuteOf(e.end); {
	case at < now-b.stale:
		b.drop(e, RecordError{TooLate, keyTime})
		return false
	case at < now:
		b.miss(e)
	case b.census != nil:
		*b.census.sensorOf(e) = sensor{Agreed: now}
	}
	return true
}

// batch puts entries in order, and leaves out the copies of a sighting, so that redelivery changes nothing.
// Copies of a count stay: the window stage must see them to tell a correction from a repeat.
func (b *buffer) batch(entries []entry, now minute) Batch {
	b.order = b.order[:0]
	counts := 0
	for i := range entries {
		if !b.usable(&entries[i], now) {
			continue
		}
		b.order = append(b.order, int32(i))
		if entries[i].count != nil {
			counts++
		}
	}
	b.sortOrder(entries)
	batch := Batch{
		Sightings: slices.Grow([]Sighting(nil), len(b.order)-counts),
		Counts:    slices.Grow([]Count(nil), counts),
		Watermark: b.Watermark.time(),
	}
	for i, at := range b.order {
		e := &entries[at]
		switch {
		case e.count != nil:
			batch.Counts = append(batch.Counts, *e.count)
		case i > 0 && compareContent(e, &entries[b.order[i-1]]) == 0:
			b.dropped[Repeat]++
		default:
			batch.Sightings = append(batch.Sightings, e.sighting())
		}
	}
	b.Released += int64(len(batch.Sightings) + len(batch.Counts))
	return batch
}

// sortOrder is a stable sort by compareEntries, in which the times settle nearly everything.
func (b *buffer) sortOrder(entries []entry) {
	b.sorter.Sort(b.order, func(i int32) uint64 { return radix.Signed(entries[i].start) })
	b.sorter.Sort(b.order, func(i int32) uint64 { return radix.Signed(entries[i].end) })
	sameTimes := func(i, j int32) bool { return entries[i].end == entries[j].end && entries[i].start == entries[j].start }
	radix.SettleTies(b.order, sameTimes, func(i, j int32) int { return compareEntries(&entries[i], &entries[j]) })
}
