// Package parallel shares independent work among the processors, and waits for it. A panic in any part is raised in
// the caller, which may recover from it.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// Ranges divides [0, n) among the processors. The parts must not depend on each other.
func Ranges(n int, work func(from, to int)) { RangesOf(1, n, work) }

// RangesOf is [Ranges] for light work, of which a processor is woken only for the least that is worth it.
func RangesOf(least, n int, work func(from, to int)) {
	parts := min(runtime.GOMAXPROCS(0), max(n/least, 1), n)
	each(parts, func(part int) { work(part*n/parts, (part+1)*n/parts) })
}

// Both runs two functions that do not depend on each other.
func Both(a, b func()) {
	each(2, func(part int) { [...]func(){a, b}[part]() })
}

// each has the caller take parts too, and all of them if no other processor is free. That spares putting it to sleep
// and waking it, which can cost as much as a small part.
func each(parts int, work func(part int)) {
	if parts <= 0 {
		return
	}
	s := &sharing{parts: parts, work: work}
	s.unfinished.Add(parts)
	for range parts - 1 {
		go s.takeParts()
	}
	s.takeParts()
	s.unfinished.Wait()
	if fault := s.fault.Load(); fault != nil {
		panic(*fault)
	}
}

type sharing struct {
	parts      int
	work       func(part int)
	taken      atomic.Int64
	unfinished sync.WaitGroup
	fault      atomic.Pointer[any]
}

func (s *sharing) takeParts() {
	for part := s.next(); part < s.parts; part = s.next() {
		s.do(part)
	}
}

func (s *sharing) next() int { return int(s.taken.Add(1)) - 1 }

func (s *sharing) do(part int) {
	defer s.unfinished.Done()
	defer func() {
		if fault := recover(); fault != nil {
			s.fault.CompareAndSwap(nil, &fault)
		}
	}()
	s.work(part)
}
