package routes

import (
	"math"
	"slices"

	"lodm/internal/solve/slab"
)

// rerouter sends the unseen vehicles of routes over the options of their legs. Every combination of options would be
// too many routes, so it sends them in lots, each lot by the option that is owed the most.
type rerouter struct {
	*diversion
	roads *roads
	// forks is by choice, and holds the options that any vehicles take. The first is the guess. It is empty if all
	// keep to that.
	forks [][]branch
	path  []int32
	store slab.Of[int32]
}

// branch is an option, its share of a leg's vehicles, and how many it is still owed.
type branch struct {
	links       []int32
	share, owed float64
}

func newRerouter(d *diversion, r *roads) *rerouter {
	by := &rerouter{diversion: d, roads: r, forks: make([][]branch, len(d.choices))}
	for _, choice := range d.open {
		s := d.choices[choice]
		if d.shares[s.first] == 1 {
			continue
		}
		fork := make([]branch, 0, s.end-s.first)
		for k := s.first; k < s.end; k++ {
			if k == s.first || d.shares[k] > 0 {
				fork = append(fork, branch{links: d.options[k], share: d.shares[k]})
			}
		}
		by.forks[choice] = fork
	}
	return by
}

// reroute diverts the unseen vehicles of one pair. Its routes are the last of all, and are the demand's in s.
func (by *rerouter) reroute(all []Route, s span, unseen []float64) []Route {
	first := len(all) - (s.end - s.first)
	for k := s.first; k < s.end; k++ {
		own, uses := first+k-s.first, by.usedBy(k)
		lots := min(math.Ceil(unseen[k]/lotVehicles), mostLots)
		lot := unseen[k] / lots
		for range int(lots) {
			if !by.divert(all[own].Links, uses, lot) {
				continue
			}
			at := slices.IndexFunc(all[first:], func(r Route) bool { return slices.Equal(r.Links, by.path) })
			if at < 0 {
				at = len(all) - first
				all = append(all, Route{Origin: all[own].Origin, Destination: all[own].Destination, Links: by.store.Clone(by.path)})
			}
			all[first+at].Flow += lot
			all[own].Flow = max(all[own].Sampled, all[own].Flow-lot)
		}
	}
	return all
}

// divert reports whether a lot of vehicles leaves a route's links anywhere, and then puts its way in path.
func (by *rerouter) divert(links []int32, uses []legUse, lot float64) bool {
	by.path = by.path[:0]
	copied := int32(0)
	for _, use := range uses {
		fork := by.forks[use.choice]
		if len(fork) == 0 {
			continue
		}
		end := use.position + int32(len(fork[0].links))
		before := links[use.position-1]
		if copied == use.position {
			before = by.path[len(by.path)-1]
		}
		if chosen := by.choose(fork, lot, before, links[end]); chosen > 0 {
			by.path = append(append(by.path, links[copied:use.position]...), fork[chosen].links...)
			copied = end
		}
	}
	if copied > 0 {
		by.path = append(by.path, links[copied:]...)
	}
	return copied > 0
}

// choose returns the branch that a lot takes, of those that can be driven between the links before and after.
func (by *rerouter) choose(fork []branch, lot float64, before, after int32) (chosen int) {
	for k := range fork {
		b := &fork[k]
		b.owed += lot * b.share
		if b.owed <= fork[chosen].owed {
			continue
		}
		if !by.roads.banned(before, b.links[0]) && !by.roads.banned(b.links[len(b.links)-1], after) {
			chosen = k
		}
	}
	fork[chosen].owed -= lot
	return chosen
}
