package input

import (
	"cmp"
	"container/heap"
	"context"
	"errors"
	"io"
	"maps"
	"time"

	"lodm/stream"
)

// Sorted gives records in order of End, and those that end together in the order they were read.
type Sorted struct {
	zone    *time.Location
	limit   int
	dropped stream.Tally
	// warnings are doubts about how the files were understood.
	warnings []string

	memory   memoryRun
	unpacker unpacker
	spill    *spill
	merge    mergeHeap

	count       int64
	first, last time.Time
	// from is where the record last returned was read.
	from rowRef
}

func newSorted(zone *time.Location, limit int) *Sorted {
	return &Sorted{zone: cmp.Or(zone, time.UTC), limit: limit, dropped: stream.Tally{}}
}

// Sort reads next until io.EOF and sorts its records. It sets aside those that end outside 1970 to 2199.
func Sort(ctx context.Context, next func() (stream.Record, error)) (*Sorted, error) {
	s := newSorted(time.UTC, sortMemory)
	for {
		record, err := next()
		if errors.Is(err, io.EOF) {
			err = s.finish()
			if err == nil {
				return s, nil
			}
		} else if err == nil {
			err = cmp.Or(s.add(record, rowRef{}), ctx.Err())
		}
		if err != nil {
			return nil, errors.Join(err, s.Close())
		}
	}
}

func (s *Sorted) add(record stream.Record, from rowRef) error {
	const year2200 = 7258118400
	start, end := startOf(record), record.End()
	if seconds := end.Unix(); seconds < 0 || seconds >= year2200 {
		s.dropped[stream.ImplausibleTime]++
		return nil
	}
	s.count++
	if s.count == 1 || start.Before(s.first) {
		s.first = start
	}
	if end.After(s.last) {
		s.last = end
	}
	s.memory.add(end.UnixNano(), record, from)
	if s.memory.bytes < s.limit {
		return nil
	}
	return s.spillRun()
}

func startOf(record stream.Record) time.Time {
	if record.Detection != nil {
		return record.Detection.Time
	}
	return record.Count.Time
}

func (s *Sorted) spillRun() (err error) {
	if s.spill == nil {
		s.spill, err = newSpill()
		if err != nil {
			return err
		}
	}
	s.memory.sort()
	err = s.spill.write(&s.memory)
	s.memory = memoryRun{keys: s.memory.keys[:0]}
	return err
}

// finish ends the adding of records. Called again, it goes back to the first.
func (s *Sorted) finish() error {
	var runs []run
	s.merge = nil
	if s.spill != nil {
		runs = s.spill.open()
	}
	s.memory.sort()
	for i, run := range append(runs, &s.memory) {
		head := &runHead{run: run, order: i}
		if err := head.advance(); err == nil {
			heap.Push(&s.merge, head)
		} else if !errors.Is(err, io.EOF) {
			return err
		}
	}
	return nil
}

// Next returns the next record, which the caller may keep, or io.EOF.
func (s *Sorted) Next() (stream.Record, error) {
	if len(s.merge) == 0 {
		return stream.Record{}, io.EOF
	}
	head := s.merge[0]
	record, from := s.unpacker.unpack(head.end, s.zone, head.packed)
	s.from = from
	if err := head.advance(); err == nil {
		heap.Fix(&s.merge, 0)
	} else if heap.Pop(&s.merge); !errors.Is(err, io.EOF) {
		return stream.Record{}, err
	}
	return record, nil
}

// Span is the earliest start and the latest end of the records, or zero times if there are none.
func (s *Sorted) Span() (first, last time.Time) {
	if s.count == 0 {
		return time.Time{}, time.Time{}
	}
	return s.first.In(s.zone), s.last.In(s.zone)
}

// Len is the number of records, including those already returned.
func (s *Sorted) Len() int64 { return s.count }

// Dropped counts what was set aside while reading.
func (s *Sorted) Dropped() stream.Tally { return maps.Clone(s.dropped) }

// Warnings are the doubts about how files were understood, each with the setting that settles it.
func (s *Sorted) Warnings() []string { return s.warnings }

// Close frees the memory and the temporary file.
func (s *Sorted) Close() error {
	spill := s.spill
	s.merge, s.spill, s.memory, s.unpacker = nil, nil, memoryRun{}, unpacker{}
	if spill == nil {
		return nil
	}
	return spill.file.Close()
}

// run gives packed records in order, each valid until the next call, and then io.EOF.
type run interface {
	next() (end int64, packed []byte, err error)
}

type runHead struct {
	run
	order  int
	end    int64
	packed []byte
}

func (h *runHead) advance() (err error) {
	h.end, h.packed, err = h.next()
	return err
}

type mergeHeap []*runHead

func (m mergeHeap) Len() int      { return len(m) }
func (m mergeHeap) Swap(i, j int) { m[i], m[j] = m[j], m[i] }
func (m *mergeHeap) Push(x any)   { *m = append(*m, x.(*runHead)) }

func (m mergeHeap) Less(i, j int) bool {
	return m[i].end < m[j].end || m[i].end == m[j].end && m[i].order < m[j].order
}

func (m *mergeHeap) Pop() any {
	last := (*m)[len(*m)-1]
	*m = (*m)[:len(*m)-1]
	return last
}
