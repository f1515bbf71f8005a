package trip

import (
	"math"
	"slices"

	"lodm/internal/coverage"
)

var infinity = float32(math.Inf(1))

// tree holds the cheapest paths from one gate to every link that starts within radius of it.
type tree struct {
	radius float32
	// branches[0] is the gate's own link.
	branches []branch
	// ends are the gates reached, in order of cost.
	ends []treeEnd
}

type branch struct{ link, parent int32 }

type treeEnd struct {
	gateID
	branch int32
	// cost is up to the start of the gate's link.
	cost float32
}

// path appends the links from the tree's root to a branch, both included.
func (t *tree) path(into []int32, to int32) []int32 {
	from := len(into)
	for ; to >= 0; to = t.branches[to].parent {
		into = append(into, t.branches[to].link)
	}
	slices.Reverse(into[from:])
	return into
}

// searcher is the scratch space of Dijkstra's algorithm, by link.
type searcher struct {
	queue   coverage.Queue
	cost    []float32
	parent  []int32
	touched []int32
	// price is costs.link without the cost of being missed by the scanner that the search starts at.
	price []float32
	grown tree
}

func newSearcher(c *costs) *searcher {
	return &searcher{
		cost:   slices.Repeat([]float32{infinity}, len(c.link)),
		parent: make([]int32, len(c.link)),
		price:  slices.Clone(c.link),
	}
}

// grow searches from a gate. A tree of a smaller radius is a prefix of a larger one.
func (s *searcher) grow(r *roads, c *costs, gate *coverage.Stretch, radius float32) tree {
	heard := r.OfScanner[gate.Scanner]
	for i := range heard {
		s.price[heard[i].Link] = max(0, c.link[heard[i].Link]-c.miss[gate.Scanner]*r.crossing(&heard[i]))
	}
	t := &s.grown
	t.radius, t.branches, t.ends = infinity, append(t.branches[:0], branch{gate.Link, -1}), t.ends[:0]
	s.relax(r, c, gate.Link, 0, float32(1-gate.Enter)*s.price[gate.Link])
	for s.queue.Len() > 0 {
		link, cost := s.queue.Pop()
		if cost > radius {
			t.radius = radius
			break
		}
		if cost > s.cost[link] {
			continue
		}
		at := int32(len(t.branches))
		t.branches = append(t.branches, branch{link, s.parent[link]})
		for _, id := range r.gatesOn[link] {
			t.ends = append(t.ends, treeEnd{id, at, cost})
		}
		s.relax(r, c, link, at, cost+s.price[link])
	}

	for _, link := range s.touched {
		s.cost[link] = infinity
	}
	for i := range heard {
		s.price[heard[i].Link] = c.link[heard[i].Link]
	}
	s.touched = s.touched[:0]
	s.queue.Clear()
	return tree{t.radius, slices.Clone(t.branches), slices.Clone(t.ends)}
}

func (s *searcher) relax(r *roads, c *costs, link, branch int32, costAtEnd float32) {
	for i := r.firstTurn[link]; i < r.firstTurn[link+1]; i++ {
		next, cost := r.turns[i].to, costAtEnd+c.turn[i]
		if cost >= s.cost[next] {
			continue
		}
		if s.cost[next] == infinity {
			s.touched = append(s.touched, next)
		}
		s.cost[next], s.parent[next] = cost, branch
		s.queue.Push(next, cost)
	}
}
