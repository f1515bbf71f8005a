package solver

import (
	"math"
	"slices"
)

// Objective returns the weighted sum of the terms.
func (t Terms) Objective(w Weights) float64 { return w.TC*t.TC + w.P*t.P + w.K*t.K + w.TV*t.TV }

// Evaluate returns the terms of the tensor model's objective at cells, which are ordered as in a [Solution],
// and the unattributed flow on each link: the cheapest for those cells, or none without background.
// f_P is infinite if a sampled cell is missing. The problem must be valid.
func Evaluate(p *Problem, cells []Cell, eta float64, background bool) (terms Terms, unattributed []float64) {
	pairs := splitPairs(cells)
	flows := p.Graph.LinkFlows(cells)
	unattributed = make([]float64, len(flows))
	vehicles := 0.0
	for _, flow := range flows {
		vehicles += flow
	}
	for _, count := range p.Counts {
		var residual float64
		residual, unattributed[count.Link] = SplitResidual(count.Vehicles-flows[count.Link], p.Weights, eta, background)
		terms.TC += residual * residual
		vehicles += unattributed[count.Link]
	}
	// f_P is never negative, but its two parts cancel at B/η.
	terms.P = max(0, eta*vehicles+sampledPoisson(p.Sample(), cells, eta))
	terms.K = imbalance(p.Graph, pairs)
	terms.TV = variation(p.Graph, pairs)
	return terms, unattributed
}

// SplitResidual divides a count's excess over its link's flow, in the cheapest way, into the residual that f_TC
// squares and unattributed flow, which costs γ_P η a vehicle.
func SplitResidual(excess float64, w Weights, eta float64, background bool) (residual, unattributed float64) {
	if background && w.TC > 0 {
		unattributed = max(0, excess-w.P*eta/(2*w.TC))
	}
	return excess - unattributed, unattributed
}

// sampledPoisson returns Σ B log(B / ηQ) − B.
func sampledPoisson(sample, cells []Cell, eta float64) float64 {
	sum, at := 0.0, 0
	for _, b := range sample {
		for at < len(cells) && cells[at].before(b) {
			at++
		}
		if at == len(cells) || b.before(cells[at]) {
			return math.Inf(1)
		}
		sum += b.Flow * (math.Log(b.Flow/cells[at].Flow/eta) - 1)
	}
	return sum
}

func (c Cell) before(d Cell) bool {
	if a, b := c.pair(), d.pair(); a != b {
		return a < b
	}
	return c.Link < d.Link
}

func (c Cell) pair() int64 { return pairKey(c.Origin, c.Destination) }

// pairCells holds the cells of each origin and destination, under rising keys.
type pairCells struct {
	keys  []int64
	cells [][]Cell
}

func splitPairs(cells []Cell) (pairs pairCells) {
	for len(cells) > 0 {
		key, n := cells[0].pair(), 1
		for n < len(cells) && cells[n].pair() == key {
			n++
		}
		pairs.keys, pairs.cells = append(pairs.keys, key), append(pairs.cells, cells[:n])
		cells = cells[n:]
	}
	return pairs
}

func (p pairCells) of(origin, destination int32) []Cell {
	if at, found := slices.BinarySearch(p.keys, pairKey(origin, destination)); found {
		return p.cells[at]
	}
	return nil
}

// imbalance returns f_K.
func imbalance(g *Graph, pairs pairCells) float64 {
	excess, isRoad := make([]float64, g.Nodes), slices.Repeat([]float64{1}, g.Nodes)
	for _, node := range g.Scanners {
		isRoad[node] = 0
	}
	sum := 0.0
	for _, cells := range pairs.cells {
		for _, c := range cells {
			excess[g.Links[c.Link].From] -= c.Flow
			excess[g.Links[c.Link].To] += c.Flow
		}
		for _, c := range cells {
			from, to := g.Links[c.Link].From, g.Links[c.Link].To
			sum += isRoad[from]*excess[from]*excess[from] + isRoad[to]*excess[to]*excess[to]
			excess[from], excess[to] = 0, 0
		}
	}
	return sum
}

// variation returns f_TV. As |x − y| = x + y − 2 min(x, y), each of two neighbouring pairs pays for its own
// cells, and the first of them takes back what they share.
func variation(g *Graph, pairs pairCells) float64 {
	near, own := g.Neighbours(), make([]float64, len(g.Links))
	sum := 0.0
	for _, cells := range pairs.cells {
		i, j, total := cells[0].Origin, cells[0].Destination, 0.0
		if i == j || len(near[i])+len(near[j]) == 0 {
			continue
		}
		for _, c := range cells {
			own[c.Link] = c.Flow
			total += c.Flow
		}
		pay := func(origin, destination int32, weight float64) {
			if origin == destination {
				return
			}
			shared := 0.0
			if origin > i || destination > j {
				for _, c := range pairs.of(origin, destination) {
					shared += min(own[c.Link], c.Flow)
				}
			}
			sum += weight * (total - 2*shared)
		}
		for _, n := range near[i] {
			pay(n.Scanner, j, n.Weight)
		}
		for _, n := range near[j] {
			pay(i, n.Scanner, n.Weight)
		}
		for _, c := range cells {
			own[c.Link] = 0
		}
	}
	return max(0, sum)
}
