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
	// scannerOf is the scanner that a node is, or -1.
	scannerOf []int32
	// inRange holds the scanners in whose range each node is.
	inRange [][]int32
	// hearer is the scanner in whose range each link ends, or else noHearer or severalHearers.
	hearer []int32
	// cost is the time, or failing that the length, of each link.
	cost []float64
	// bannedAfter holds the links that may not follow each link. hasBans says if there are any, from far less memory.
	bannedAfter [][]int32
	hasBans     []bool
	// The turn from a link into the next has the number firstTurn[link] + exit[next], which is under turnCount.
	firstTurn, exit []int32
	turnCount       int32
	// wayCost adds that of a junction to each road's cost, and is infinite for a virtual link.
	wayCost     []float64
	meanWayCost float64
}

const noHearer, severalHearers = -1, -2

func newRoads(g *solver.Graph, s *Settings) *roads {
	r := &roads{
		Graph: g, in: make([][]int32, g.Nodes), out: make([][]int32, g.Nodes),
		scannerOf: slices.Repeat([]int32{-1}, g.Nodes), hearer: make([]int32, len(g.Links)),
		cost: make([]float64, len(g.Links)), bannedAfter: make([][]int32, len(g.Links)),
		hasBans: make([]bool, len(g.Links)),
	}
	for scanner, node := range g.Scanners {
		r.scannerOf[node] = int32(scanner)
	}
	r.inRange = make([][]int32, g.Nodes)
	for l, link := range g.Links {
		r.in[link.To] = append(r.in[link.To], int32(l))
		r.out[link.From] = append(r.out[link.From], int32(l))
		if scanner := r.scannerOf[link.From]; scanner >= 0 {
			r.inRange[link.To] = append(r.inRange[link.To], scanner)
		}
		r.cost[l] = link.LengthM
	}
	copy(r.cost, s.FreeFlowS)
	for l, link := range g.Links {
		switch scanners := r.inRange[link.To]; len(scanners) {
		case 0:
			r.hearer[l] = noHearer
		case 1:
			r.hearer[l] = scanners[0]
		default:
			r.hearer[l] = severalHearers
		}
	}
	for _, turn := range s.BannedTurns {
		if from := turn[0]; from >= 0 && int(from) < len(g.Links) {
			r.bannedAfter[from] = append(r.bannedAfter[from], turn[1])
			r.hasBans[from] = true
		}
	}
	r.numberTurns()
	r.priceWays()
	return r
}

// numberTurns does for a graph what package turns does for a network, on which the solvers do not depend.
func (r *roads) numberTurns() {
	r.firstTurn, r.exit = make([]int32, len(r.Links)), make([]int32, len(r.Links))
	for l, link := range r.Links {
		r.firstTurn[l], r.exit[l] = r.turnCount, int32(slices.Index(r.out[link.From], int32(l)))
		r.turnCount += int32(len(r.out[link.To]))
	}
}

// appendTurns lists the turns along a path.
func (r *roads) appendTurns(turns, path []int32) []int32 {
	for k := 1; k < len(path); k++ {
		turns = append(turns, r.firstTurn[path[k-1]]+r.exit[path[k]])
	}
	return turns
}

func (r *roads) priceWays() {
	var sum, count float64
	for l, cost := range r.cost {
		if !r.virtual(int32(l)) {
			sum, count = sum+cost, count+1
		}
	}
	r.meanWayCost = max(sum/max(count, 1), tiny)
	r.wayCost = slices.Repeat([]float64{math.Inf(1)}, len(r.cost))
	for l, cost := range r.cost {
		if !r.virtual(int32(l)) {
			r.wayCost[l] = cost + junctionCost*r.meanWayCost
		}
	}
}

func (r *roads) banned(from, to int32) bool {
	return r.hasBans[from] && slices.Contains(r.bannedAfter[from], to)
}

// isUnheard reports whether a node is a junction in no scanner's range.
func (r *roads) isUnheard(node int32) bool { return r.scannerOf[node] < 0 && len(r.inRange[node]) == 0 }

func (r *roads) virtual(l int32) bool {
	return r.scannerOf[r.Links[l].From] >= 0 || r.scannerOf[r.Links[l].To] >= 0
}

// visit is a route's first coming within range of a scanner, after the link at the given position.
type visit struct{ scanner, position int32 }

// visitor lists the visits of one route after another.
type visitor struct {
	*roads
	// listedBy holds, by scanner, the number of the last route that visited it.
	listedBy []int32
	route    int32
	// heard is scratch space.
	heard []visit
}

func (r *roads) newVisitor() *visitor {
	return &visitor{roads: r, listedBy: make([]int32, len(r.Scanners))}
}

// appendVisits lists the scanners along a route, each once, from its origin to its destination.
func (v *visitor) appendVisits(visits []visit, origin, destination int32, links []int32) []visit {
	v.route++
	v.listedBy[origin], v.listedBy[destination] = v.route, v.route
	visits = append(visits, visit{origin, 0})
	for _, at := range v.heardAlong(links) {
		scanners := []int32{at.scanner}
		if at.scanner == severalHearers {
			scanners = v.inRange[v.Links[links[at.position]].To]
		}
		for _, scanner := range scanners {
			if v.listedBy[scanner] != v.route {
				v.listedBy[scanner] = v.route
				visits = append(visits, visit{scanner, at.position})
			}
		}
	}
	return append(visits, visit{destination, int32(len(links) - 1)})
}

// heardAlong lists the links that have a hearer. It writes an entry for every link and keeps some, which spares a
// branch that cannot be predicted.
func (v *visitor) heardAlong(links []int32) []visit {
	v.heard = slices.Grow(v.heard[:0], len(links))[:len(links)]
	heard, hearer, kept := v.heard, v.hearer, 0
	for position, l := range links {
		scanner := hearer[l]
		heard[kept] = visit{scanner, int32(position)}
		if scanner != noHearer {
			kept++
		}
	}
	return heard[:kept]
}

// habitualCosts makes a road dearer the less the routes use it, and a virtual link dearer the less it is used
// among those of its scanner. The costs are in units of the mean road.
func (r *roads) habitualCosts(routes []solver.Trajectory) []float64 {
	use := make([]float64, len(r.Links))
	for _, route := range routes {
		for _, l := range route.Links {
			use[l] += route.Vehicles
		}
	}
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
			costs[l] = r.cost[l] / meanCost * (1 + unusedSurcharge/(1+use[l]/(habitualUse*meanUse)))
		}
	}
	return costs
}
