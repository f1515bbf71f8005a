package routes

import "math"

// search is Dijkstra's algorithm, with storage that is reused from one origin to the next.
type search struct {
	*roads
	via, reached  []int32
	best, busiest []float64
	// queue is a binary heap. container/heap would allocate for each entry.
	queue []queued
}

type queued struct {
	cost float64
	node int32
}

func newSearch(r *roads) *search {
	return &search{roads: r, via: make([]int32, r.Nodes), best: make([]float64, r.Nodes), busiest: make([]float64, r.Nodes)}
}

// Costs are in units of the mean road.
const (
	followedDiscount = 0.8
	unusualPenalty   = 4
)

// run fills via and returns the nodes in the order reached. A road costs less if followers of the origin
// used it, and more if they preferred another way into the same node.
func (s *search) run(source int32, base []float64, followers []float32) []int32 {
	for node := range s.via {
		s.via[node], s.best[node], s.busiest[node] = -1, math.Inf(1), 0
	}
	for l, vehicles := range followers {
		if to := s.Links[l].To; float64(vehicles) > s.busiest[to] && s.scannerOf[to] < 0 {
			s.busiest[to] = float64(vehicles)
		}
	}
	s.best[source], s.reached, s.queue = 0, s.reached[:0], append(s.queue[:0], queued{0, source})
	for len(s.queue) > 0 {
		at := s.pop()
		if at.cost > s.best[at.node] {
			continue
		}
		s.reached = append(s.reached, at.node)
		if at.node != source && s.scannerOf[at.node] >= 0 {
			continue
		}
		for _, l := range s.out[at.node] {
			to, cost := s.Links[l].To, base[l]
			if busiest := s.busiest[to]; busiest > 0 && at.node != source {
				cost = followedDiscount*cost + unusualPenalty*(busiest-float64(followers[l]))/(busiest+0.5)
			}
			if cost += at.cost; cost < s.best[to] {
				s.best[to], s.via[to] = cost, l
				s.push(queued{cost, to})
			}
		}
	}
	return s.reached
}

func (s *search) push(entry queued) {
	s.queue = append(s.queue, entry)
	k := len(s.queue) - 1
	for ; k > 0 && s.queue[(k-1)/2].cost > entry.cost; k = (k - 1) / 2 {
		s.queue[k] = s.queue[(k-1)/2]
	}
	s.queue[k] = entry
}

func (s *search) pop() queued {
	q, n := s.queue, len(s.queue)-1
	top, last, k := q[0], q[n], 0
	for child := 1; child < n; child = 2*k + 1 {
		// Adding 0 or 1 spares a branch that cannot be predicted. q[n] is last, which ends the loop if chosen.
		right := 0
		if q[child+1].cost < q[child].cost {
			right = 1
		}
		if child += right; q[child].cost >= last.cost {
			break
		}
		q[k], k = q[child], child
	}
	q[k], s.queue = last, q[:n]
	return top
}
