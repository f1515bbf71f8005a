package routes

import (
	"math"
	"slices"

	"lodm/solver"
)

// roads indexes a graph.
type roads struct {
	*solver.Graph
	in, out [][]int32
	// scannerOf is the scanner that a node is, or -1, and inRange the scanners that can hear a node.
	scannerOf []int32
	inRange   [][]int32
	// cost is the time, or failing that the length, of each link.
	cost   []float64
	banned map[[2]int32]bool
}

func newRoads(g *solver.Graph, s *Settings) *roads {
	r := &roads{
		Graph: g, in: make([][]int32, g.Nodes), out: make([][]int32, g.Nodes), scannerOf: slices.Repeat([]int32{-1}, g.Nodes),
		inRange: make([][]int32, g.Nodes), cost: make([]float64, len(g.Links)), banned: map[[2]int32]bool{},
	}
	for scanner, node := range g.Scanners {
		r.scannerOf[node] = int32(scanner)
	}
	for l, link := range g.Links {
		r.in[link.To], r.out[link.From] = append(r.in[link.To], int32(l)), append(r.out[link.From], int32(l))
		if scanner := r.scannerOf[link.From]; scanner >= 0 {
			r.inRange[link.To] = append(r.inRange[link.To], scanner)
		}
		if r.cost[l] = link.LengthM; s.FreeFlowS != nil {
			r.cost[l] = s.FreeFlowS[l]
		}
	}
	for _, turn := range s.BannedTurns {
		r.banned[turn] = true
	}
	return r
}

func (r *roads) virtual(l int32) bool {
	return r.scannerOf[r.Links[l].From] >= 0 || r.scannerOf[r.Links[l].To] >= 0
}

// visit is a route's first coming within range of a scanner, after the link at the given position.
type visit struct{ scanner, position int32 }

// appendVisits lists the scanners along a route, each once, from its origin to its destination.
func (r *roads) appendVisits(visits []visit, t *solver.Trajectory) []visit {
	first := len(visits)
	visits = append(visits, visit{t.Origin, 0})
	for position, l := range t.Links {
		for _, scanner := range r.inRange[r.Links[l].To] {
			if scanner != t.Destination && !slices.ContainsFunc(visits[first:], func(v visit) bool { return v.scanner == scanner }) {
				visits = append(visits, visit{scanner, int32(position)})
			}
		}
	}
	return append(visits, visit{t.Destination, int32(len(t.Links) - 1)})
}

// trees holds the usual path of every pair, seen or not.
type trees struct {
	*roads
	byOrigin []tree
	// By pair: the path's length, which is infinite without one; its number of links; and its first and last road.
	distance          []float64
	hops, exit, entry []int32
	// By pair: the sampled trips that start at its origin and pass its destination, that pass its origin and
	// end at its destination, and that pass both.
	beyond, behind, through []float64
}

// tree is the usual paths from one origin.
type tree struct {
	// By node: the link by which it is reached, or -1, and its place in the order of reaching.
	via, rank []int32
	// followers holds, by link, the sampled vehicles that used it after passing the origin, and arrivals
	// their total into each node.
	followers, arrivals []float32
}

// growTrees finds each origin's paths. They follow the sampled vehicles that passed the origin wherever
// any went, which needs no model of speeds or tastes, and elsewhere take the cheapest well-used roads.
func growTrees(r *roads, routes []solver.Trajectory) *trees {
	n := len(r.Scanners)
	t := &trees{
		roads: r, byOrigin: make([]tree, n), distance: slices.Repeat([]float64{math.Inf(1)}, n*n),
		hops: make([]int32, n*n), exit: make([]int32, n*n), entry: make([]int32, n*n),
		beyond: make([]float64, n*n), behind: make([]float64, n*n), through: make([]float64, n*n),
	}
	visits := r.visitsOf(routes)
	var base []float64
	together(func() { base = r.habitualCosts(linkUse(routes, len(r.Links))) }, func() {
		for k, route := range routes {
			t.countPassing(visits[k], route.Vehicles)
		}
	})
	inParallel(n, func(from, to int) {
		t.follow(from, to, routes, visits)
		s := newSearch(r)
		for origin := from; origin < to; origin++ {
			t.record(origin, s, s.run(r.Scanners[origin], base, t.byOrigin[origin].followers))
		}
	})
	return t
}

// visitsOf returns the visits of each route.
func (r *roads) visitsOf(routes []solver.Trajectory) [][]visit {
	visits := make([][]visit, len(routes))
	inParallel(len(routes), func(from, to int) {
		var own []visit
		for k := from; k < to; k++ {
			own = r.appendVisits(own[:0], &routes[k])
			visits[k] = slices.Clone(own)
		}
	})
	return visits
}

func linkUse(routes []solver.Trajectory, links int) []float64 {
	use := make([]float64, links)
	for _, route := range routes {
		for _, l := range route.Links {
			use[l] += route.Vehicles
		}
	}
	return use
}

// follow counts the followers of a range of origins. It goes route by route, since neighbouring routes pass
// the same scanners and links, whose counts then stay in the processor's cache.
func (t *trees) follow(from, to int, routes []solver.Trajectory, visits [][]visit) {
	for origin := from; origin < to; origin++ {
		t.byOrigin[origin] = tree{followers: make([]float32, len(t.Links)), arrivals: make([]float32, t.Nodes)}
	}
	for k, route := range routes {
		for _, v := range visits[k][:len(visits[k])-1] {
			if origin := int(v.scanner); origin >= from && origin < to {
				followers, vehicles := t.byOrigin[origin].followers, float32(route.Vehicles)
				for _, l := range route.Links[v.position+1:] {
					followers[l] += vehicles
				}
			}
		}
	}
	for _, own := range t.byOrigin[from:to] {
		for l, vehicles := range own.followers {
			own.arrivals[t.Links[l].To] += vehicles
		}
	}
}

func (t *trees) countPassing(visits []visit, vehicles float64) {
	n, last := int32(len(t.Scanners)), len(visits)-1
	for i := 1; i < last; i++ {
		t.beyond[visits[0].scanner*n+visits[i].scanner] += vehicles
		t.behind[visits[i].scanner*n+visits[last].scanner] += vehicles
		for _, later := range visits[i+1 : last] {
			t.through[visits[i].scanner*n+later.scanner] += vehicles
		}
	}
}

// habitualCosts makes a road dearer the less it is used, and a virtual link dearer the less it is used
// among those of its scanner. The costs are in units of the mean road.
func (r *roads) habitualCosts(use []float64) []float64 {
	const rareEndPenalty, unusedSurcharge = 3, 0.5
	var meanCost, meanUse, count float64
	leaving, entering := make([]float64, r.Nodes), make([]float64, r.Nodes)
	for l, link := range r.Links {
		leaving[link.From] = max(leaving[link.From], use[l])
		entering[link.To] = max(entering[link.To], use[l])
		if !r.virtual(int32(l)) {
			meanCost, meanUse, count = meanCost+r.cost[l], meanUse+use[l], count+1
		}
	}
	meanCost, meanUse = max(meanCost/max(count, 1), tiny), max(meanUse/max(count, 1), tiny)
	costs := make([]float64, len(use))
	for l, link := range r.Links {
		switch {
		case r.scannerOf[link.From] >= 0:
			costs[l] = rareEndPenalty * math.Log((leaving[link.From]+1)/(use[l]+1))
		case r.scannerOf[link.To] >= 0:
			costs[l] = rareEndPenalty * math.Log((entering[link.To]+1)/(use[l]+1))
		default:
			costs[l] = r.cost[l] / meanCost * (1 + unusedSurcharge/(1+4*use[l]/meanUse))
		}
	}
	return costs
}

// record keeps an origin's tree, given its nodes in the order they were reached.
func (t *trees) record(origin int, s *search, reached []int32) {
	own := &t.byOrigin[origin]
	own.via, own.rank = slices.Clone(s.via), slices.Repeat([]int32{math.MaxInt32}, t.Nodes)
	type path struct {
		length     float64
		hops, exit int32
	}
	paths := make([]path, t.Nodes)
	for rank, node := range reached[1:] {
		own.rank[node] = int32(rank)
		l := s.via[node]
		from := t.Links[l].From
		p := path{paths[from].length + t.Links[l].LengthM, paths[from].hops + 1, paths[from].exit}
		if p.hops <= 2 {
			p.exit = l
		}
		paths[node] = p
		if destination := t.scannerOf[node]; destination >= 0 {
			pair := origin*len(t.Scanners) + int(destination)
			t.distance[pair], t.hops[pair], t.exit[pair], t.entry[pair] = p.length, p.hops, p.exit, max(0, s.via[from])
		}
	}
}
