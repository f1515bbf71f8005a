package solver

import (
	"cmp"
	"slices"
)

// Neighbour is a scanner near another. Weight is the sum of ω over both orders of the two.
type Neighbour struct {
	Scanner int32
	Weight  float64
}

// Neighbours returns Similar as a symmetric list for each scanner, ordered by scanner.
func (g *Graph) Neighbours() [][]Neighbour {
	near := make([][]Neighbour, len(g.Scanners))
	add := func(a, b int32, weight float64) {
		at, found := slices.BinarySearchFunc(near[a], b, func(n Neighbour, b int32) int { return cmp.Compare(n.Scanner, b) })
		if !found {
			near[a] = slices.Insert(near[a], at, Neighbour{Scanner: b})
		}
		near[a][at].Weight += weight
	}
	for _, s := range g.Similar {
		if s.A != s.B && s.Weight > 0 {
			add(s.A, s.B, s.Weight)
			add(s.B, s.A, s.Weight)
		}
	}
	return near
}

// LinkFlows returns Σ_ij Q[i,j,l] for each link l.
func (g *Graph) LinkFlows(cells []Cell) []float64 {
	flows := make([]float64, len(g.Links))
	for _, c := range cells {
		flows[c.Link] += c.Flow
	}
	return flows
}

// TripEnds returns the paper's N(Or) and N(Dest): the vehicles that leave their origin, and those that reach
// their destination. They are equal when vehicles are conserved.
func (g *Graph) TripEnds(cells []Cell) (departures, arrivals float64) {
	for _, c := range cells {
		link := &g.Links[c.Link]
		if link.From == g.Scanners[c.Origin] {
			departures += c.Flow
		}
		if link.To == g.Scanners[c.Destination] {
			arrivals += c.Flow
		}
	}
	return departures, arrivals
}
