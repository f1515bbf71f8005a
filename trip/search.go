package trip

import (
	"math"
	"slices"

	"lodm/internal/solve/prefetch"
	"lodm/internal/track/coverage"
	"lodm/internal/track/shortest"
)

var infinity = float32(math.Inf(1))

// tree holds the cheapest paths from one gate to every link that starts within radius of it.
type tree struct {
	radius float32
	// asked is the greatest radius that was needed of it, and expected that of the tree felled before it. Growing
	// that far at once is cheaper than getting there in steps.
	asked, expected float32
	// branches[0] is the gate's own link.
	branches []branch
	// ends are the gates reached, in order of cost.
	ends []treeEnd
	// buds are the links next beyond the radius, from which the search can go on. A link may have several, of which
	// the first of the cheapest counts, or be in the tree already.
	buds []bud
}

// words is the memory that the tree takes.
func (t *tree) words() int { return 2*cap(t.branches) + 4*cap(t.ends) + 3*cap(t.buds) }

// fetch asks for the part of the tree nearest its gate, where most legs end.
func (t *tree) fetch() {
	prefetch.Slice(t.ends[:min(len(t.ends), endsAhead)])
	prefetch.Slice(t.branches[:min(len(t.branches), branchesAhead)])
}

// fell empties the tree, and keeps its memory for the next.
func (t *tree) fell() {
	*t = tree{expected: t.asked, branches: t.branches[:0], ends: t.ends[:0], buds: t.buds[:0]}
}

type branch struct{ link, parent int32 }

type bud struct {
	branch
	cost float32
}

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

// searcher is the scratch space for growing trees. Its vertices are links, each reached via its parent's branch.
type searcher struct {
	*shortest.Search
	// vertices is by link, with one more at the end, and edges is by turn. They hold together all that a step reads.
	vertices []vertex
	edges    []edge
	// growth numbers the calls of grow.
	growth uint32
	// radius is the one being grown to.
	radius float64
	bans   pathBans
	// branches are all those of the tree in hand. ends and buds collect what one call adds to it.
	branches []branch
	ends     []treeEnd
	buds     []bud
}

type vertex struct {
	// price is costs.link without the cost of being missed by the scanner that the search starts at.
	price     float32
	firstEdge int32
	// grownIn is the last growth that found it in the tree already.
	grownIn  uint32
	hasGates bool
}

type edge struct {
	to   int32
	cost float32
}

func newSearcher(r *roads, c *costs) *searcher {
	s := &searcher{
		Search: shortest.New(len(c.link)), vertices: make([]vertex, len(c.link)+1), edges: make([]edge, len(r.turns)),
		bans: r.bans,
	}
	for link, price := range c.link {
		s.vertices[link] = vertex{price: price, firstEdge: r.firstTurn[link], hasGates: len(r.gatesOn[link]) > 0}
	}
	s.vertices[len(c.link)].firstEdge = int32(len(s.edges))
	for i, t := range r.turns {
		s.edges[i] = edge{t.to, c.turn[i]}
	}
	return s
}

// grow extends a gate's tree to a radius. The tree is the same however many steps it took to get there.
func (s *searcher) grow(r *roads, c *costs, gate *coverage.Stretch, t *tree, radius float32) {
	heard := r.OfScanner[gate.Scanner]
	for i := range heard {
		s.vertices[heard[i].Link].price = max(0, c.link[heard[i].Link]-c.miss[gate.Scanner]*heard[i].Crossing)
	}
	s.resume(t, radius)
	if len(t.branches) == 0 {
		s.branches = append(s.branches, branch{gate.Link, -1})
		s.relax(gate.Link, 0, float32(1-gate.Enter)*s.vertices[gate.Link].price)
	}
	s.ends = s.ends[:0]
	for link, cost := range s.Within(s.radius) {
		at := int32(len(s.branches))
		s.branches = append(s.branches, branch{link, s.Via(link)})
		if s.vertices[link].hasGates {
			for _, id := range r.gatesOn[link] {
				s.ends = append(s.ends, treeEnd{id, at, float32(cost)})
			}
		}
		s.relax(link, at, float32(cost)+s.vertices[link].price)
	}
	t.branches, t.ends = append(t.branches, s.branches[len(t.branches):]...), append(t.ends, s.ends...)
	s.suspend(t, radius)
	for i := range heard {
		s.vertices[heard[i].Link].price = c.link[heard[i].Link]
	}
}

func (s *searcher) resume(t *tree, radius float32) {
	s.Reset()
	s.radius = float64(radius)
	s.growth++
	prefetch.Slice(t.buds)
	s.branches = append(s.branches[:0], t.branches...)
	// The gate's own link may be reached once more, by a loop.
	for i := 1; i < len(t.branches); i++ {
		s.vertices[t.branches[i].link].grownIn = s.growth
	}
	s.buds = s.buds[:0]
	for _, b := range t.buds {
		switch {
		case s.vertices[b.link].grownIn == s.growth:
		case b.cost > radius:
			s.buds = append(s.buds, b)
		default:
			s.Reach(b.link, float64(b.cost), b.parent)
		}
	}
}

// offer takes a better way to a link. One beyond the radius will be a bud, and would only lengthen the queue.
func (s *searcher) offer(link int32, cost float64, parent int32) {
	if cost > s.radius {
		s.Label(link, cost, parent)
	} else {
		s.Reach(link, cost, parent)
	}
}

// suspend keeps the buds that were out of reach, and the search's frontier.
func (s *searcher) suspend(t *tree, radius float32) {
	for link := range s.Frontier {
		s.buds = append(s.buds, bud{branch{link, s.Via(link)}, float32(s.Cost(link))})
	}
	t.radius, t.buds = radius, append(t.buds[:0], s.buds...)
	if len(t.buds) == 0 {
		t.radius = infinity
	}
}

func (s *searcher) relax(link, branch int32, costAtEnd float32) {
	for _, e := range s.edges[s.vertices[link].firstEdge:s.vertices[link+1].firstEdge] {
		cost := float64(costAtEnd + e.cost)
		if s.vertices[e.to].grownIn != s.growth && s.Improves(e.to, cost) && !s.bans.forbid(s.branches, branch, e.to) {
			s.offer(e.to, cost, branch)
		}
	}
}
