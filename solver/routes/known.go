package routes

import (
	"slices"

	"lodm/internal/solve/slab"
	"lodm/solver"
)

// knownRoutes returns the distinct routes of the window and of history, with all their vehicles.
func knownRoutes(earlier []slice, g *solver.Graph, sample []solver.Trajectory) []solver.Trajectory {
	routes := newRouteSet(sample)
	for k := range earlier {
		earlier[k].eachRoute(len(g.Scanners), len(g.Links), routes.add)
	}
	return distinct(routes.all)
}

// routeSet gathers routes, copying the links of each only once.
type routeSet struct {
	all   []solver.Trajectory
	index map[uint64]int32
	links slab.Of[int32]
}

func newRouteSet(sample []solver.Trajectory) *routeSet {
	set := &routeSet{all: slices.Clone(sample), index: make(map[uint64]int32, len(sample))}
	for k, t := range sample {
		set.index[hashPath(t.Links)] = int32(k)
	}
	return set
}

func (set *routeSet) add(t solver.Trajectory) {
	key := hashPath(t.Links)
	if k, known := set.index[key]; known && slices.Equal(set.all[k].Links, t.Links) {
		set.all[k].Vehicles += t.Vehicles
		return
	}
	t.Links = set.links.Clone(t.Links)
	set.index[key] = int32(len(set.all))
	set.all = append(set.all, t)
}

// hashPath is FNV-1a over link ids.
func hashPath(links []int32) uint64 {
	hash := emptyPathHash
	for _, l := range links {
		hash = hashOnward(hash, l)
	}
	return hash
}

const emptyPathHash uint64 = 14695981039346656037

func hashOnward(hash uint64, link int32) uint64 { return (hash ^ uint64(link)) * 1099511628211 }
