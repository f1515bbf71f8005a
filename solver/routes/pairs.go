package routes

import (
	"iter"
	"slices"

	"lodm/solver"
)

// pairTable lists the pairs that may have trips, ordered by origin and destination. All else that is "by pair"
// follows its order. In a large region it holds a bounded number for each origin, rather than all.
type pairTable struct {
	rows []pairRow
	// rowStart is the position of each origin's first pair, and then the number of pairs.
	rowStart []int32
	// complete says that every pair is listed, so that a pair's column is its destination.
	complete bool
}

// pairRow is the pairs of one origin. A pair's place in its slices is its column.
type pairRow struct {
	destinations []int32
	paths        []usualPath
	// traits holds each pair's class under each trait.
	traits [traits][]int32
}

// usualPath is the one that an origin's tree has to a destination.
type usualPath struct {
	// leaf is the destination's place in the tree, or else pathless or far. hops is the number of links.
	leaf, hops int32
	// distanceM is infinite without a path.
	distanceM float32
}

const (
	pathless = 0
	// A far pair lies beyond the tree's reach, and is listed only because it was sampled.
	far = -1
)

// The traits by which the gravity model tells pairs apart, besides their places.
const (
	distanceBand = iota
	// The usual path's first and last road. A scanner is the first on a trip only for trips that leave it in certain
	// directions.
	exitRoad
	entryRoad
	// The band of the sampled trips that start at the origin and pass the destination, that pass the origin and end at
	// the destination, and that pass both.
	tripsBeyond
	tripsBehind
	tripsThrough
	traits
)

func newPairTable(rows []pairRow) *pairTable {
	t := &pairTable{rows: rows, rowStart: make([]int32, len(rows)+1)}
	for origin := range rows {
		t.rowStart[origin+1] = t.rowStart[origin] + int32(len(rows[origin].destinations))
	}
	t.complete = t.len() == len(rows)*len(rows)
	return t
}

// pairsOf lists only the pairs of some distinct routes, with no paths or traits.
func pairsOf(routes []solver.Trajectory, scanners int) *pairTable {
	rows := make([]pairRow, scanners)
	for _, t := range routes {
		listed := &rows[t.Origin].destinations
		if len(*listed) == 0 || (*listed)[len(*listed)-1] != t.Destination {
			*listed = append(*listed, t.Destination)
		}
	}
	return newPairTable(rows)
}

func (t *pairTable) scanners() int { return len(t.rows) }

func (t *pairTable) len() int { return int(t.rowStart[len(t.rows)]) }

// row returns an origin's part of some values by pair.
func (t *pairTable) row(byPair []float64, origin int) []float64 {
	return byPair[t.rowStart[origin]:t.rowStart[origin+1]]
}

// pairEnds is an origin and a destination.
type pairEnds struct{ origin, destination int32 }

// all yields each pair's position and ends.
func (t *pairTable) all() iter.Seq2[int, pairEnds] {
	return func(yield func(int, pairEnds) bool) {
		for origin := range t.rows {
			for column, destination := range t.rows[origin].destinations {
				if !yield(int(t.rowStart[origin])+column, pairEnds{int32(origin), destination}) {
					return
				}
			}
		}
	}
}

// find returns a pair's position, or -1.
func (t *pairTable) find(origin, destination int32) int32 {
	if t.complete {
		return t.rowStart[origin] + destination
	}
	return t.search(origin, destination)
}

func (t *pairTable) search(origin, destination int32) int32 {
	column, found := slices.BinarySearch(t.rows[origin].destinations, destination)
	if !found {
		return -1
	}
	return t.rowStart[origin] + int32(column)
}

// path returns the usual path of a listed pair.
func (t *pairTable) path(origin, pair int32) *usualPath {
	return &t.rows[origin].paths[pair-t.rowStart[origin]]
}

// findNear is find for the pairs that are not far.
func (t *pairTable) findNear(origin, destination int32) int32 {
	pair := t.find(origin, destination)
	if pair >= 0 && t.path(origin, pair).leaf == far {
		return -1
	}
	return pair
}

// vehicles sums routes by pair. The table must list them all.
func (t *pairTable) vehicles(routes []solver.Trajectory) []float64 {
	sums := make([]float64, t.len())
	for _, route := range routes {
		sums[t.find(route.Origin, route.Destination)] += route.Vehicles
	}
	return sums
}

// nearVehicles is vehicles without the far pairs.
func (t *pairTable) nearVehicles(routes []solver.Trajectory) []float64 {
	sums := make([]float64, t.len())
	for _, route := range routes {
		if pair := t.findNear(route.Origin, route.Destination); pair >= 0 {
			sums[pair] += route.Vehicles
		}
	}
	return sums
}
