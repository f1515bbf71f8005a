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
	return OfGraph(len(net.Nodes), len(net.Links), func(l int) (from, to int32) {
		return net.Links[l].From, net.Links[l].To
	})
}

// OfGraph is [NewIndex] for any graph, given the nodes at the ends of each link.
func OfGraph(nodes, links int, ends func(link int) (from, to int32)) *Index {
	x := &Index{first: make([]int32, links), rank: make([]int32, links)}
	leaving := make([][]int32, nodes)
	for l := range links {
		start, _ := ends(l)
		x.rank[l] = int32(len(leaving[start]))
		leaving[start] = append(leaving[start], int32(l))
	}
	for l := range links {
		x.first[l] = int32(len(x.to))
		_, end := ends(l)
		for _, next := range leaving[end] {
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
