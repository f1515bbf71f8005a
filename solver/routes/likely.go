package routes

import (
	"math/rand/v2"
	"slices"
)

// likelyPaths spreads a pair's trips over the ways that other vehicles took from its origin. It walks back
// from the destination, and at each node divides the trips among the roads by which those vehicles came.
type likelyPaths struct {
	*trees
	// tree is a copy of the origin's. Copying reads it into the processor's cache in order, which is many times
	// quicker than walking it would.
	tree   tree
	origin int32
	// least is the smallest share that gets a path of its own.
	least float64
	// random has a fixed seed.
	random *rand.Rand
	// path is filled from its end.
	path    []int32
	visit   func(links []int32, share float64)
	visited bool
}

// each visits the paths to a leaf, each with a share above 0. The shares add up to 1 unless some paths would make
// a banned turn. The links are valid until visit returns.
func (p *likelyPaths) each(origin, leaf int32, least float64) {
	if leaf <= pathless {
		return
	}
	if p.tree.nodes == nil || origin != p.origin {
		own := &p.byOrigin[origin]
		p.origin, p.tree = origin, tree{append(p.tree.nodes[:0], own.nodes...), append(p.tree.detours[:0], own.detours...)}
	}
	p.least, p.visited = least, false
	end := len(p.tree.nodes)
	p.path = slices.Grow(p.path[:0], end)[:end]
	p.walk(leaf, end, 1, false)
	if p.visited {
		return
	}
	// The tree's own path makes no banned turn.
	for at := leaf; at > 0; at = p.tree.nodes[at].parent {
		end--
		p.path[end] = p.tree.nodes[at].link
	}
	p.visit(p.path[end:], 1)
}

// walk puts the links that lead to a node before the path, which starts at first. Only a turn into or out of a
// detour can be banned, so it is told whether the path starts with one.
func (p *likelyPaths) walk(at int32, first int, share float64, fromDetour bool) {
	for nodes, path := p.tree.nodes, p.path; at > 0; {
		next, mayBeBanned := nodes[at].step, fromDetour
		fromDetour = false
		if start, end := nodes[at-1].detoursEnd, nodes[at].detoursEnd; start < end {
			next, share = p.branch(next, p.tree.detours[start:end], first, share)
			// The detours may have taken the whole share.
			if share < shareRounding {
				return
			}
			fromDetour = next != nodes[at].step
		}
		if (mayBeBanned || fromDetour) && !p.mayPrecede(next.link, first) {
			return
		}
		first--
		path[first], at = next.link, next.parent
	}
	p.visit(p.path[first:], share)
	p.visited = true
}

// shareRounding is the most that rounding leaves of a share that has all been taken.
const shareRounding = 1e-6

// branch follows the detours into a node that earn a path of their own, and returns the step and the share for
// the rest. A share too small to divide takes one road at random, since always taking the usual one would
// overload the main roads.
func (p *likelyPaths) branch(usual step, detours []detour, first int, share float64) (next step, rest float64) {
	if share < 2*p.least {
		draw := p.random.Float32()
		for _, d := range detours {
			draw -= d.chance
			if draw < 0 {
				return d.step, share
			}
		}
		return usual, share
	}
	rest = share
	for _, d := range detours {
		if part := share * float64(d.chance); part >= p.least && p.mayPrecede(d.link, first) {
			p.path[first-1] = d.link
			p.walk(d.parent, first-1, part, true)
			rest -= part
		}
	}
	return usual, rest
}

// mayPrecede reports whether the turn from a link into the path that starts at first is allowed.
func (p *likelyPaths) mayPrecede(l int32, first int) bool {
	return first == len(p.path) || !p.banned(l, p.path[first])
}
