// Package turns numbers the ways from one link into the next, so that a value for each fits in a slice.
package turns

import "lodm/network"

// Index numbers every pair of links that meet at a node, in order of the first link and then the second.
type Index struct {
	// first is the number of each link's first turn, and rank its place among the links that leave its start.
	first, rank []int32
	// from and to are the links of each turn.
	from, to []int32
}

// NewIndex numbers a network's turns, banned ones and those with virtual links included.
func NewIndex(net *network.Network) *Index {
	x := &Index{first: make([]int32, len(net.Links)), rank: make([]int32, len(net.Links))}
	leaving := make([][]int32, len(net.Nodes))
	for l := range net.Links {
		node := net.Links[l].From
		x.rank[l] = int32(len(leaving[node]))
		leaving[node] = append(leaving[node], int32(l))
	}
	for l := range net.Links {
		x.first[l] = int32(len(x.to))
		for _, next := range leaving[net.Links[l].To] {
			x.from = append(x.from, int32(l))
			x.to = append(x.to, next)
		}
	}
	return x
}

// Len is the number of turns.
func (x *Index) Len() int { return len(x.to) }

// Of returns the number of a turn. The second link must start where the first ends.
func (x *Index) Of(from, to int32) int { return int(x.first[from] + x.rank[to]) }

// Links is the inverse of [Index.Of].
func (x *Index) Links(turn int) (from, to int32) { return x.from[turn], x.to[turn] }

// Sum adds up a value of each turn along a path.
func (x *Index) Sum(byTurn []float64, path []int32) (total float64) {
	first, rank := x.first, x.rank
	for k := 1; k < len(path); k++ {
		total += byTurn[first[path[k-1]]+rank[path[k]]]
	}
	return total
}

// Add puts a flow on each turn along a path.
func (x *Index) Add(byTurn []float64, path []int32, flow float64) {
	first, rank := x.first, x.rank
	for k := 1; k < len(path); k++ {
		byTurn[first[path[k-1]]+rank[path[k]]] += flow
	}
}
