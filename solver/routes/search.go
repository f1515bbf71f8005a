package routes

import (
	"math"
	"slices"
)

// arc is a link as the search reads it.
type arc struct {
	link, to int32
	cost     float32
}

// searchGraph holds the arcs out of each node side by side.
type searchGraph struct {
	*roads
	arcs []arc
	// A node's roads start at firstArc, and its virtual links into scanners at firstArrival.
	firstArc, firstArrival []int32
}

func newSearchGraph(r *roads, costs []float64) *searchGraph {
	g := &searchGraph{roads: r, arcs: make([]arc, 0, len(r.Links)), firstArc: make([]int32, 1, r.Nodes+1)}
	add := func(out []int32, arriving bool) {
		for _, l := range out {
			if to := r.Links[l].To; (r.scannerOf[to] >= 0) == arriving {
				g.arcs = append(g.arcs, arc{l, to, float32(costs[l])})
			}
		}
	}
	for _, out := range r.out {
		add(out, false)
		g.firstArrival = append(g.firstArrival, int32(len(g.arcs)))
		add(out, true)
		g.firstArc = append(g.firstArc, int32(len(g.arcs)))
	}
	return g
}

// label is what a search knows of a node.
type label struct {
	// via is the link of the best way so far, and cost is that way's, or settled.
	via  int32
	cost float32
	// arrivals counts the followers that came in, and busiest is the most on any one road.
	arrivals, busiest float32
}

// settled is below any cost, so that no later way is taken.
const settled = -1

var unreached = label{via: -1, cost: math.MaxFloat32}

// search finds the cheapest paths from one origin after another. Its costs depend on the origin's followers: the
// sampled vehicles that passed it. Its work and storage follow the part of the graph that it touches.
type search struct {
	*searchGraph
	queue bucketQueue
	// labels is by node, and followers by link.
	labels    []label
	followers []float32
	// followed lists the links with followers.
	followed []int32
	// reached lists the source and then the junctions in the order reached, and found the scanners' nodes.
	reached, found []int32
}

func newSearch(g *searchGraph) *search {
	return &search{
		searchGraph: g, labels: slices.Repeat([]label{unreached}, g.Nodes), followers: make([]float32, len(g.Links)),
	}
}

// reset forgets the last origin.
func (s *search) reset() {
	for _, l := range s.followed {
		s.followers[l], s.labels[s.Links[l].To] = 0, unreached
	}
	for _, entry := range s.queue.entries {
		s.labels[entry.node] = unreached
	}
	for _, node := range s.found {
		s.labels[node] = unreached
	}
	s.queue.reset()
	s.followed, s.reached, s.found = s.followed[:0], s.reached[:0], s.found[:0]
}

// follow records the links that some vehicles took after passing the origin.
func (s *search) follow(links []int32, vehicles float32) {
	// Each link is written, and kept if it is new, which spares a branch that cannot be predicted.
	followers, kept := s.followers, len(s.followed)
	followed := slices.Grow(s.followed, len(links))[:kept+len(links)]
	for _, l := range links {
		before := followers[l]
		followers[l], followed[kept] = before+vehicles, l
		if math.Float32bits(before) == 0 {
			kept++
		}
	}
	s.followed = followed[:kept]
}

// run searches until it has found so many scanners, and reports whether it stopped for that reason.
func (s *search) run(source int32, scanners int) (cutShort bool) {
	for _, l := range s.followed {
		to := &s.labels[s.Links[l].To]
		to.arrivals += s.followers[l]
		to.busiest = max(to.busiest, s.followers[l])
	}
	s.labels[source].cost = 0
	s.queue.push(source, 0)
	for len(s.found) < scanners {
		node, found := s.queue.pop()
		if !found {
			break
		}
		// A node is queued again for each better way to it.
		if s.labels[node].cost != settled {
			s.reached = append(s.reached, node)
			s.leave(node)
		}
	}
	return len(s.found) >= scanners
}

// leave settles a node, and tries each link out of it that may follow the link into it. A road costs less if
// followers used it, and more if they preferred another way into the same node.
func (s *search) leave(node int32) {
	via, spent := s.labels[node].via, s.labels[node].cost
	s.labels[node].cost = settled
	var banned []int32
	if via >= 0 && s.hasBans[via] {
		banned = s.bannedAfter[via]
	}
	for _, a := range s.arcs[s.firstArc[node]:s.firstArrival[node]] {
		to, cost := &s.labels[a.to], a.cost
		if to.busiest > 0 && via >= 0 {
			cost = followedDiscount*cost + unusualPenalty*(to.busiest-s.followers[a.link])/(to.busiest+0.5)
		}
		cost += spent
		if cost < to.cost && !slices.Contains(banned, a.link) {
			to.via, to.cost = a.link, cost
			s.queue.push(a.to, cost)
		}
	}
	// No path leads on from a scanner, so it is not queued.
	for _, a := range s.arcs[s.firstArrival[node]:s.firstArc[node+1]] {
		to, cost := &s.labels[a.to], spent+a.cost
		if cost >= to.cost || slices.Contains(banned, a.link) {
			continue
		}
		if to.via < 0 {
			s.found = append(s.found, a.to)
		}
		to.via, to.cost = a.link, cost
	}
}
