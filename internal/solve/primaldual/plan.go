package primaldual

import "slices"

// source is one reason for a pair to be in the working set: a trajectory, its record in the warm start, or
// neither if all cells are wanted.
type source struct {
	od
	trajectory, record int32
}

// plan divides the pairs among tiles, largest first. Pairs from one cluster of scanners to another form a
// block, which f_TV holds together and no tile splits.
func (in *instance) plan(warm *WarmStart) [][]source {
	sources := in.sources(warm)
	type planned struct {
		sources []source
		cells   int
	}
	var tiles []planned
	target, first, cells := max(tileCells, cellsPerCount*len(in.counts)), 0, 0
	for k, s := range sources {
		if s.trajectory != none {
			cells += len(in.Trajectories[s.trajectory].Links)
		} else if s.record == none {
			cells += len(in.links)
		}
		if k+1 == len(sources) || cells >= target && in.block(sources[k+1].od) != in.block(s.od) {
			tiles, first, cells = append(tiles, planned{sources[first : k+1], cells}), k+1, 0
		}
	}
	slices.SortStableFunc(tiles, func(a, b planned) int { return b.cells - a.cells })
	plan := make([][]source, len(tiles))
	for k, t := range tiles {
		plan[k] = t.sources
	}
	return plan
}

// sources are ordered by block and pair, and within a pair as its cells should lie.
func (in *instance) sources(warm *WarmStart) []source {
	scanners := len(in.cluster)
	sources := make([]source, 0, len(in.Trajectories)+len(warm.pairs))
	if in.allCells {
		for k := range scanners * scanners {
			sources = append(sources, source{od{int32(k / scanners), int32(k % scanners)}, none, none})
		}
	}
	for k, t := range in.Trajectories {
		if t.Vehicles > 0 {
			sources = append(sources, source{od{t.Origin, t.Destination}, int32(k), none})
		}
	}
	for k, p := range warm.pairs {
		sources = append(sources, source{p.od, none, int32(k)})
	}
	sortByPair(sources, scanners, func(s source) od { return s.od })
	sortByPair(sources, scanners, func(s source) od { return in.block(s.od) })
	return sources
}

func splitByPair(sources []source) [][]source {
	pairs, first := make([][]source, 0, len(sources)), 0
	for k, s := range sources {
		if k+1 == len(sources) || sources[k+1].od != s.od {
			pairs, first = append(pairs, sources[first:k+1]), k+1
		}
	}
	return pairs
}

// sortByPair is a stable radix sort by origin and destination.
func sortByPair[E any](items []E, scanners int, pairOf func(E) od) {
	byOrigin, byDestination := make([]int, scanners+1), make([]int, scanners+1)
	for _, item := range items {
		p := pairOf(item)
		byOrigin[p.origin+1]++
		byDestination[p.destination+1]++
	}
	for s := range scanners {
		byOrigin[s+1] += byOrigin[s]
		byDestination[s+1] += byDestination[s]
	}
	halfSorted := make([]E, len(items))
	for _, item := range items {
		next := &byDestination[pairOf(item).destination]
		halfSorted[*next] = item
		*next++
	}
	for _, item := range halfSorted {
		next := &byOrigin[pairOf(item).origin]
		items[*next] = item
		*next++
	}
}
