package routes

import (
	"math"
	"slices"
)

// grouping puts each pair into one of a number of groups.
type grouping struct {
	// rows is by origin.
	rows   []groupRow
	groups int
}

// groupRow puts the pair in each column into the group first + of[column]. Rows may then share their slice, which
// stays in the processor's cache.
type groupRow struct {
	first int32
	of    []int32
}

func (g *grouping) of(origin, column int32) int32 {
	return g.rows[origin].first + g.rows[origin].of[column]
}

// groupBy makes a group of each class, given the classes of an origin's pairs.
func groupBy(origins int, classes func(origin int) []int32) grouping {
	g := grouping{rows: make([]groupRow, origins), groups: 1}
	for origin := range g.rows {
		g.rows[origin].of = classes(origin)
		for _, class := range g.rows[origin].of {
			g.groups = max(g.groups, int(class)+1)
		}
	}
	return g
}

func (t *pairTable) byTrait(trait int) grouping {
	return groupBy(t.scanners(), func(origin int) []int32 { return t.rows[origin].traits[trait] })
}

// byReturnTrips groups the pairs by the band of the trips that go the other way.
func (t *pairTable) byReturnTrips(trips []float64) grouping {
	bands := make([]int32, len(trips))
	for pair, ends := range t.all() {
		if trips[pair] == 0 {
			continue
		}
		if back := t.find(ends.destination, ends.origin); back >= 0 {
			bands[back] = halfOctave(trips[pair])
		}
	}
	return groupBy(t.scanners(), func(origin int) []int32 { return bands[t.rowStart[origin]:t.rowStart[origin+1]] })
}

// between groups the pairs by a label of their origin and one of their destination. Only groups that have a pair
// get a number.
func (t *pairTable) between(origins, destinations []int32) grouping {
	g, labels := grouping{rows: make([]groupRow, t.scanners())}, slices.Max(destinations)+1
	if t.complete {
		for origin, label := range origins {
			g.rows[origin] = groupRow{label * labels, destinations}
		}
		g.groups = int((slices.Max(origins) + 1) * labels)
		return g
	}
	// numbers holds, by the destination's label, the latest group that had it.
	numbers, groups := slices.Repeat([]int32{-1}, int(labels)), make([]int32, t.len())
	for _, alike := range members(origins) {
		first := int32(g.groups)
		for _, origin := range alike {
			own := groups[t.rowStart[origin]:t.rowStart[origin+1]]
			for column, destination := range t.rows[origin].destinations {
				label := destinations[destination]
				if numbers[label] < first {
					numbers[label] = int32(g.groups)
					g.groups++
				}
				own[column] = numbers[label]
			}
			g.rows[origin].of = own
		}
	}
	return g
}

// halfOctave bins a quantity of 0 or more by its logarithm, with 0 in a bin of its own. It reads the exponent and
// the first bit of the mantissa.
func halfOctave(x float64) int32 {
	const largest, otherMantissaBits = 1e9, 51
	if x > largest {
		x = largest
	}
	return int32((math.Float64bits(1+x) - math.Float64bits(1)) >> otherMantissaBits)
}
