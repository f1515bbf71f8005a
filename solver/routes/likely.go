package routes

import (
	"math/rand/v2"
	"slices"
)

// likelyPaths spreads a pair's trips over the ways that other vehicles took from its origin. It walks back
// from the destination, and at each node divides the trips among the roads by which those vehicles came.
type likelyPaths struct {
	*trees
	tree *tree
	// least is the smallest share that gets a path of its own.
	least float64
	// random has a fixed seed.
	random *rand.Rand
	// reversed is the path so far.
	reversed []int32
	visit    func(links []int32, share float64)
	visited  bool
}

// each visits the paths of a pair, each with a share above 0. The shares add up to 1 unless some paths would make
// a banned turn. The links are valid until visit returns.
func (p *likelyPaths) each(of *pair, least float64, visit func(links []int32, share float64)) {
	if of.leaf == 0 {
		return
	}
	p.tree, p.least, p.reversed, p.visit, p.visited = &p.byOrigin[of.origin], least, p.reversed[:0], visit, false
	p.walk(of.leaf, 1)
	if p.visited {
		return
	}
	// The tree's own path makes no banned turn.
	p.reversed = p.reversed[:0]
	for at := of.leaf; at > 0; at = p.tree.nodes[at].parent {
		p.reversed = append(p.reversed, p.tree.nodes[at].link)
	}
	p.finish(1)
}

func (p *likelyPaths) walk(at int32, share float64) {
	for nodes := p.tree.nodes; at > 0; {
		next := nodes[at].step
		if first, end := nodes[at-1].detoursEnd, nodes[at].detoursEnd; first < end {
			next, share = p.branch(next, p.tree.detours[first:end], share)
		}
		// The detours may have taken the whole share.
		if share < shareRounding || !p.extend(next.link) {
			return
		}
		at = next.parent
	}
	p.finish(share)
}

// shareRounding is the most that rounding leaves of a share that has all been taken.
const shareRounding = 1e-6

func (p *likelyPaths) finish(share float64) {
	slices.Reverse(p.reversed)
	p.visit(p.reversed, share)
	slices.Reverse(p.reversed)
	p.visited = true
}

// branch follows the detours into a node that earn a path of their own, and returns the step and the share for
// the rest. A share too small to divide takes one road at random, since always taking the usual one would
// overload the main roads.
func (p *likelyPaths) branch(usual step, detours []detour, share float64) (next step, rest float64) {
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
	rest, depth := share, len(p.reversed)
	for _, d := range detours {
		if part := share * float64(d.chance); part >= p.least && p.extend(d.link) {
			p.walk(d.parent, part)
			rest, p.reversed = rest-part, p.reversed[:depth]
		}
	}
	return usual, rest
}

// extend puts a link before the path, unless that turn is banned.
func (p *likelyPaths) extend(l int32) bool {
	if n := len(p.reversed); n > 0 && p.banned(l, p.reversed[n-1]) {
		return false
	}
	p.reversed = append(p.reversed, l)
	return true
}
