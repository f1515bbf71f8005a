// Package shortest is Dijkstra's algorithm, for every search of the project that needs the exact order.
//
// The caller owns the graph and drives the loop, so that it can price edges as it likes and stop when it likes:
//
//	s.Reset()
//	s.Reach(source, 0, -1)
//	for vertex, cost := range s.Within(limit) {
//		for _, edge := range out[vertex] {
//			s.Reach(edge.to, cost+edge.cost, edge.id)
//		}
//	}
//
// A search costs in proportion to what it reaches, not to the graph. Of vertices that cost the same, the lowest is
// settled first, so the result does not depend on the order in which they were reached.
package shortest

import (
	"iter"
	"math"
)

// Search is the storage of one search at a time. It is not safe for concurrent use.
type Search struct {
	labels  []label
	reached []int32
	queue   queue
}

// label is the best way to a vertex so far.
type label struct {
	cost    float64
	via     int32
	settled bool
}

var unreached = label{cost: math.Inf(1), via: -1}

// New returns a Search over the vertices from 0 up to, but not including, the number given.
func New(vertices int) *Search {
	s := &Search{labels: make([]label, vertices)}
	for i := range s.labels {
		s.labels[i] = unreached
	}
	return s
}

// Reset forgets the last search.
func (s *Search) Reset() {
	for _, vertex := range s.reached {
		s.labels[vertex] = unreached
	}
	s.reached, s.queue = s.reached[:0], s.queue[:0]
}

// Improves reports whether [Search.Reach] would take a way of that cost.
func (s *Search) Improves(vertex int32, cost float64) bool {
	l := &s.labels[vertex]
	return cost < l.cost && !l.settled
}

// Reach offers a way to a vertex, which is taken if it is the cheapest so far. Its cost must not be negative. via
// is whatever the caller needs to trace the way back.
func (s *Search) Reach(vertex int32, cost float64, via int32) {
	if s.Improves(vertex, cost) {
		s.Label(vertex, cost, via)
		// Adding zero turns a negative zero, whose bits would sort last, into a plain one.
		s.queue.push(vertex, cost+0)
	}
}

// Label records a way to a vertex without queueing it, which spares work for one that nothing leads on from.
func (s *Search) Label(vertex int32, cost float64, via int32) {
	if s.labels[vertex].cost == unreached.cost {
		s.reached = append(s.reached, vertex)
	}
	s.labels[vertex] = label{cost: cost, via: via}
}

// Within settles the vertices that cost at most limit, cheapest first, and yields each with its cost. The search
// can go on afterwards, to a greater limit.
func (s *Search) Within(limit float64) iter.Seq2[int32, float64] {
	return func(yield func(int32, float64) bool) {
		for {
			vertex, found := s.settleNext(limit)
			if !found || !yield(vertex, s.labels[vertex].cost) {
				return
			}
		}
	}
}

func (s *Search) settleNext(limit float64) (vertex int32, found bool) {
	for len(s.queue) > 0 && math.Float64frombits(s.queue[0].costBits) <= limit {
		vertex = int32(s.queue[0].vertex)
		s.queue.pop()
		// A vertex is queued again for each better way to it.
		if !s.labels[vertex].settled {
			s.labels[vertex].settled = true
			return vertex, true
		}
	}
	return -1, false
}

// Cost is that of the best way to a vertex so far, or infinite.
func (s *Search) Cost(vertex int32) float64 { return s.labels[vertex].cost }

// Via is what came with the best way to a vertex so far, or -1.
func (s *Search) Via(vertex int32) int32 { return s.labels[vertex].via }

// Frontier yields the vertices that are reached but not settled. To take a search up again later, [Search.Exclude]
// those that it had settled and [Search.Reach] these.
func (s *Search) Frontier(yield func(vertex int32) bool) {
	for _, vertex := range s.reached {
		if !s.labels[vertex].settled && !yield(vertex) {
			return
		}
	}
}

// Exclude keeps the search out of a vertex.
func (s *Search) Exclude(vertex int32) {
	s.Label(vertex, 0, -1)
	s.labels[vertex].settled = true
}
