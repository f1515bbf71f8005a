package routes

import (
	"slices"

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

// growTrees finds each origin's paths to its nearest scanners, of which there are at most reach. They follow the
// sampled vehicles that passed the origin wherever any went, which needs no model of speeds or tastes, and
// elsewhere take the cheapest well-used roads.
func growTrees(r *roads, routes []solver.Trajectory, reach int) *trees {
	var graph *searchGraph
	var passed *passages
	together(func() { graph = newSearchGraph(r, r.habitualCosts(routes)) }, func() { passed = r.passagesOf(routes) })
	n := len(r.Scanners)
	byOrigin, rows := make([]tree, n), make([][]pair, n)
	inParallel(n, func(from, to int) {
		g := grower{search: newSearch(graph), place: slices.Repeat([]int32{-1}, r.Nodes), column: make([]int32, n)}
		for origin := from; origin < to; origin++ {
			byOrigin[origin], rows[origin] = g.grow(int32(origin), passed, reach)
		}
	})
	return &trees{roads: r, byOrigin: byOrigin, pairs: newPairTable(rows)}
}

// grower is the working space for one tree after another.
type grower struct {
	*search
	// place holds each node's place in the tree, or -1, and column each scanner's place in the row, from 1.
	place, column []int32
	// paths describes the path to each of the tree's nodes.
	paths        []pathSummary
	detours      []detour
	destinations []int32
}

type pathSummary struct {
	distanceM  float32
	hops, exit int32
}

func (g *grower) grow(origin int32, passed *passages, reach int) (tree, []pair) {
	g.reset()
	for _, p := range passed.byScanner[origin] {
		route := &passed.routes[p.route]
		g.follow(route.Links[passed.visits[p.visit].position+1:], float32(route.Vehicles))
	}
	cutShort := g.run(g.Scanners[origin], reach)
	nodes := append(g.reached, g.found...)
	t := g.record(nodes)
	row := g.row(origin, t, passed, reach, cutShort)
	g.countPassing(origin, row, passed)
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

// row lists an origin's pairs: all of them in a small region, and otherwise those in the tree or sampled.
func (g *grower) row(origin int32, t tree, passed *passages, reach int, cutShort bool) []pair {
	destinations := g.destinations[:0]
	if len(g.Scanners) <= reach {
		for scanner := range int32(len(g.Scanners)) {
			destinations = append(destinations, scanner)
		}
	} else {
		for _, node := range g.found {
			destinations = append(destinations, g.scannerOf[node])
		}
		for _, p := range passed.byScanner[origin] {
			if route := &passed.routes[p.route]; route.Origin == origin {
				destinations = append(destinations, route.Destination)
			}
		}
		slices.Sort(destinations)
		destinations = slices.Compact(destinations)
	}
	g.destinations = destinations
	row := make([]pair, len(destinations))
	for k, destination := range destinations {
		p := &row[k]
		*p = pathless(origin, destination)
		leaf := g.place[g.Scanners[destination]]
		if leaf <= 0 {
			p.far = cutShort && leaf < 0
			continue
		}
		path := g.paths[leaf]
		p.leaf, p.distanceM, p.hops, p.exit = leaf, path.distanceM, path.hops, path.exit
		p.entry = t.nodes[t.nodes[leaf].parent].link
	}
	return row
}

// countPassing counts the trips that pass either end of each pair of a row.
func (g *grower) countPassing(origin int32, row []pair, passed *passages) {
	for k := range row {
		g.column[row[k].destination] = int32(k + 1)
	}
	for _, p := range passed.byScanner[origin] {
		route, later := &passed.routes[p.route], passed.visits[p.visit+1:passed.visitsEnd[p.route]]
		for k, v := range later {
			column := g.column[v.scanner]
			if column == 0 {
				continue
			}
			own, starts, ends := &row[column-1], route.Origin == origin, k == len(later)-1
			switch {
			case starts && !ends:
				own.beyond += float32(route.Vehicles)
			case ends && !starts:
				own.behind += float32(route.Vehicles)
			case !starts:
				own.through += float32(route.Vehicles)
			}
		}
	}
	for k := range row {
		g.column[row[k].destination] = 0
	}
}
