package routes

import (
	"math"
	"slices"

	"lodm/internal/solve/parallel"
	"lodm/internal/solve/prefetch"
	"lodm/solver"
)

// trees holds the usual paths from each origin to the scanners near it, sampled or not.
type trees struct {
	*roads
	byOrigin []tree
	pairs    *pairTable
}

// tree is the usual paths from one origin, which is its first node. A node comes after its parent.
type tree struct {
	nodes []treeNode
	// detours holds, node by node, the other links by which the origin's followers arrived.
	detours []detour
}

type treeNode struct {
	step
	// detoursEnd is where its detours end. They begin where those of the node before end.
	detoursEnd int32
}

// step is a link into a node, and the place in the tree of the node that it leaves.
type step struct{ link, parent int32 }

type detour struct {
	step
	// chance is its share of the followers that arrived.
	chance float32
}

// passage is the rest of a sampled route from one of the scanners that it passes.
type passage struct{ route, visit int32 }

// passages indexes sampled routes by the scanners that they pass before their destination.
type passages struct {
	routes []solver.Trajectory
	// visits holds those of each route in turn, and visitsEnd where each route's end.
	visits    []visit
	visitsEnd []int32
	byScanner [][]passage
}

func (r *roads) passagesOf(routes []solver.Trajectory) *passages {
	p := &passages{routes: routes, visitsEnd: make([]int32, len(routes)), byScanner: make([][]passage, len(r.Scanners))}
	const typicalVisits = 8
	p.visits = make([]visit, 0, typicalVisits*len(routes))
	v := r.newVisitor()
	for k, route := range routes {
		first := len(p.visits)
		p.visits = v.appendVisits(p.visits, route.Origin, route.Destination, route.Links)
		p.visitsEnd[k] = int32(len(p.visits))
		for at := first; at < len(p.visits)-1; at++ {
			scanner := p.visits[at].scanner
			p.byScanner[scanner] = append(p.byScanner[scanner], passage{int32(k), int32(at)})
		}
	}
	return p
}

// rest returns a passage's links.
func (p *passages) rest(from passage) []int32 {
	return p.routes[from.route].Links[p.visits[from.visit].position+1:]
}

// growTrees finds each origin's paths to its nearest scanners, of which there are at most reach. They follow the
// sampled vehicles that passed the origin wherever any went, which needs no model of speeds or tastes, and
// elsewhere take the cheapest well-used roads.
func growTrees(r *roads, routes []solver.Trajectory, reach int) *trees {
	var graph *searchGraph
	var passed *passages
	parallel.Both(func() { graph = newSearchGraph(r, r.habitualCosts(routes)) }, func() { passed = r.passagesOf(routes) })
	n := len(r.Scanners)
	byOrigin, rows := make([]tree, n), make([]pairRow, n)
	everyScanner := make([]int32, n)
	for scanner := range everyScanner {
		everyScanner[scanner] = int32(scanner)
	}
	parallel.Ranges(n, func(from, to int) {
		g := grower{
			search: newSearch(graph), passed: passed, reach: reach, everyScanner: everyScanner,
			place: slices.Repeat([]int32{-1}, r.Nodes), passing: make([]passing, n),
		}
		for origin := from; origin < to; origin++ {
			byOrigin[origin], rows[origin] = g.grow(int32(origin))
		}
	})
	return &trees{roads: r, byOrigin: byOrigin, pairs: newPairTable(rows)}
}

// grower is the working space for one tree after another.
type grower struct {
	*search
	passed       *passages
	reach        int
	everyScanner []int32
	// place holds each node's place in the tree, or -1.
	place []int32
	// paths describes the path to each of the tree's nodes.
	paths   []pathSummary
	detours []detour
	// passing is by scanner, and is valid for the origin's destinations.
	passing []passing
}

// passing counts the trips of tripsBeyond, tripsBehind and tripsThrough.
type passing struct{ beyond, behind, through float32 }

type pathSummary struct {
	distanceM  float32
	hops, exit int32
}

func (g *grower) grow(origin int32) (tree, pairRow) {
	g.reset()
	passages := g.passed.byScanner[origin]
	for _, p := range passages {
		prefetch.Value(&g.passed.routes[p.route])
		prefetch.Value(&g.passed.visits[p.visit])
	}
	for k, p := range passages {
		prefetch.Slice(g.passed.rest(passages[min(k+passagesAhead, len(passages)-1)]))
		g.follow(g.passed.rest(p), float32(g.passed.routes[p.route].Vehicles))
	}
	cutShort := g.run(g.Scanners[origin], g.reach)
	nodes := append(g.reached, g.found...)
	t := g.record(nodes)
	destinations := g.destinations(origin)
	g.countPassing(origin, destinations)
	row := g.row(destinations, t, cutShort)
	for _, node := range nodes {
		g.place[node] = -1
	}
	g.reached = nodes
	return t, row
}

// record turns the search's ways into a tree of the given nodes.
func (g *grower) record(nodes []int32) tree {
	t := tree{nodes: make([]treeNode, len(nodes))}
	g.paths, g.detours = append(g.paths[:0], pathSummary{}), g.detours[:0]
	g.place[nodes[0]] = 0
	for k := 1; k < len(nodes); k++ {
		via := g.labels[nodes[k]].via
		link := &g.Links[via]
		parent := g.place[link.From]
		path := g.paths[parent]
		path.distanceM += float32(link.LengthM)
		path.hops++
		// The first link is virtual, so the second is the first road.
		if path.hops <= 2 {
			path.exit = via
		}
		g.paths = append(g.paths, path)
		if g.labels[nodes[k]].arrivals > g.followers[via] {
			g.addDetours(nodes[k])
		}
		t.nodes[k] = treeNode{step{via, parent}, int32(len(g.detours))}
		g.place[nodes[k]] = int32(k)
	}
	t.detours = slices.Clone(g.detours)
	return t
}

// addDetours lists a node's other followed links. They may come only from junctions that are in the tree already,
// which rules out cycles.
func (g *grower) addDetours(node int32) {
	via, arrivals := g.labels[node].via, g.labels[node].arrivals
	for _, l := range g.in[node] {
		from := g.Links[l].From
		if l != via && g.followers[l] > 0 && g.scannerOf[from] < 0 && g.place[from] >= 0 {
			g.detours = append(g.detours, detour{step{l, g.place[from]}, g.followers[l] / arrivals})
		}
	}
}

// countPassing counts the trips that pass an origin and each of its destinations.
func (g *grower) countPassing(origin int32, destinations []int32) {
	for _, destination := range destinations {
		g.passing[destination] = passing{}
	}
	for _, p := range g.passed.byScanner[origin] {
		route, last := &g.passed.routes[p.route], g.passed.visitsEnd[p.route]-1
		vehicles, between := float32(route.Vehicles), g.passed.visits[p.visit+1:last]
		if route.Origin == origin {
			for _, v := range between {
				g.passing[v.scanner].beyond += vehicles
			}
			continue
		}
		for _, v := range between {
			g.passing[v.scanner].through += vehicles
		}
		g.passing[route.Destination].behind += vehicles
	}
}

// destinations lists an origin's: every scanner in a small region, and otherwise those in the tree or sampled.
func (g *grower) destinations(origin int32) []int32 {
	if len(g.Scanners) <= g.reach {
		return g.everyScanner
	}
	var destinations []int32
	for _, node := range g.found {
		destinations = append(destinations, g.scannerOf[node])
	}
	for _, p := range g.passed.byScanner[origin] {
		if route := &g.passed.routes[p.route]; route.Origin == origin {
			destinations = append(destinations, route.Destination)
		}
	}
	slices.Sort(destinations)
	return slices.Compact(destinations)
}

func (g *grower) row(destinations []int32, t tree, cutShort bool) pairRow {
	row := pairRow{destinations: destinations, paths: make([]usualPath, len(destinations))}
	for trait := range row.traits {
		row.traits[trait] = make([]int32, len(destinations))
	}
	for column, destination := range destinations {
		path := usualPath{leaf: pathless, distanceM: float32(math.Inf(1))}
		switch leaf := g.place[g.Scanners[destination]]; {
		case leaf > 0:
			path = usualPath{leaf, g.paths[leaf].hops, g.paths[leaf].distanceM}
			row.traits[exitRoad][column] = g.paths[leaf].exit
			row.traits[entryRoad][column] = t.nodes[t.nodes[leaf].parent].link
		case leaf < 0 && cutShort:
			path.leaf = far
		}
		row.paths[column] = path
		row.traits[distanceBand][column] = halfOctave(float64(path.distanceM) / distanceUnitM)
		trips := g.passing[destination]
		row.traits[tripsBeyond][column] = halfOctave(float64(trips.beyond))
		row.traits[tripsBehind][column] = halfOctave(float64(trips.behind))
		row.traits[tripsThrough][column] = halfOctave(float64(trips.through))
	}
	return row
}
