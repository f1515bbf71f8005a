package trip

import (
	"slices"

	"lodm/dedup"
	"lodm/internal/solve/prefetch"
)

// surveyor is an atlas with the scratch space to add to it.
type surveyor struct {
	*atlas
	// searcher was made for the costs in searched.
	searcher *searcher
	searched *costs
	path     []int32
	// legs are those of the answer in hand, and links holds theirs, one after another.
	legs  []leg
	links []int32
}

// fetchLegs asks for the legs that matching some visits will read, as far as they are known.
func (a *surveyor) fetchLegs(visits []dedup.Visit) {
	for i := range len(visits) - 1 {
		prefetch.Slice(a.outward[visits[i].Scanner].answered())
	}
	for i := range len(visits) - 1 {
		legs, _ := lookUp(a.outward[visits[i].Scanner].answered(), legQuery{visits[i+1].Scanner, nearSlack})
		prefetch.Slice(legs)
	}
}

// between lists the legs worth considering between two scanners. It is empty if no road joins them.
func (a *surveyor) between(from int32, query legQuery) []leg {
	known := &a.outward[from]
	if legs, found := lookUp(known.answered(), query); found {
		return legs
	}
	a.surveys.Add(1)
	a.makeRoom()
	if a.searched != a.costs {
		a.searcher, a.searched = newSearcher(a.roads, a.costs), a.costs
	}
	known.searching.Lock()
	defer known.searching.Unlock()
	legs := a.findLegs(from, query)
	known.answers.Store(new(append(known.answered(), answer{query, legs})))
	return legs
}

func (a *surveyor) findLegs(origin int32, query legQuery) []leg {
	for i := range a.outward[origin].trees {
		a.outward[origin].trees[i].fetch()
	}
	// Without a bound, a scanner that no road leads to would be looked for over the whole map.
	bound := float32(mostDetourCost + mostCostPerMetre*a.apartM(origin, query.to))
	limit := min(bound, a.cheapest(origin, query, bound)+query.slack)
	legs := a.legs[:0]
	a.links = a.links[:0]
	for from := range a.gates[origin] {
		start, gate := gateID{origin, int32(from)}, &a.gates[origin][from]
		for _, id := range a.gatesOn[gate.Link] {
			to := &a.gates[id.scanner][id.index]
			if id.scanner == query.to && id.scanner != origin && to.Exit >= gate.Enter {
				cost := float32(to.Enter-gate.Enter) * a.link[gate.Link]
				a.links = append(a.links, gate.Link)
				legs = append(legs, a.newLeg(start, id, a.links[len(a.links)-1:], max(0, cost)))
			}
		}
		t := a.treeOf(origin, from, limit)
		for _, end := range t.ends {
			if end.cost > limit {
				break
			}
			if end.scanner == query.to && a.isArrival(t, end, origin) {
				to := &a.gates[query.to][end.index]
				first := len(a.links)
				a.links = t.path(a.links, end.branch)
				cost := end.cost + float32(to.Enter)*max(0, a.link[to.Link]-a.miss[query.to]*to.Crossing)
				legs = append(legs, a.newLeg(start, end.gateID, a.links[first:], cost))
			}
		}
	}
	a.legs = legs
	legs, links := slices.Clone(legs), slices.Clone(a.links)
	for i := range legs {
		n := len(legs[i].links)
		legs[i].links, links = links[:n:n], links[n:]
	}
	return legs
}

// cheapest is the least cost from any gate of one scanner to the link of any gate of another. Any cost above bound
// may be returned as infinite.
func (a *surveyor) cheapest(from int32, query legQuery, bound float32) float32 {
	to := query.to
	for _, gate := range a.gates[from] {
		if s := a.stretch(to, gate.Link); s != nil && to != from && s.Exit >= gate.Enter {
			return 0
		}
	}
	for radius := float32(firstRadius); ; {
		least, searched := infinity, infinity
		for gate := range a.gates[from] {
			t := a.treeOf(from, gate, radius)
			searched = min(searched, t.radius)
			for _, end := range t.ends {
				if end.cost >= least {
					break
				}
				if end.scanner == to && a.isArrival(t, end, from) {
					least = end.cost
				}
			}
		}
		if least <= searched || searched >= bound {
			return least
		}
		// The cheapest lies beyond what was searched, and the legs reach a slack beyond that, so this is never too far.
		radius = min(searched+query.slack, bound)
	}
}

// isArrival is false for a way back to the scanner that the tree grows from, if it never left the range.
func (a *surveyor) isArrival(t *tree, end treeEnd, from int32) bool {
	if end.scanner != from {
		return true
	}
	a.path = t.path(a.path[:0], end.branch)
	exit, _ := a.leave(from, a.path, 0)
	return exit.index < len(a.path)-1
}

func (a *surveyor) treeOf(scanner int32, gate int, radius float32) *tree {
	known := &a.outward[scanner]
	if known.trees == nil {
		known.trees = make([]tree, len(a.gates[scanner]))
	}
	t := &known.trees[gate]
	t.asked = max(t.asked, radius)
	if t.radius < radius {
		before := t.words()
		a.searcher.grow(a.roads, a.costs, &a.gates[scanner][gate], t, max(radius, t.expected))
		a.hold(scanner, t.words()-before)
	}
	return t
}

func (a *surveyor) newLeg(from, to gateID, links []int32, cost float32) leg {
	const legWords = 14
	a.hold(from.scanner, legWords+len(links))
	out, crossed := a.leave(from.scanner, links, 0)
	l := leg{from: from.index, to: to.index, links: links, cost: cost + a.heardCost(from.scanner, crossed)}
	l.overlaps = from.scanner != to.scanner && a.Overlap(from.scanner, to.scanner)
	if l.overlaps {
		a.path = append(append(a.path[:0], links...), a.approaches[to.scanner][to.index].onward...)
		leavesFrom, _ := a.leave(from.scanner, a.path, 0)
		leavesTo, _ := a.leave(to.scanner, a.path, len(links)-1)
		l.expectedS = a.timeAlong(a.path, leavesFrom, leavesTo) - a.timeAlong(a.path, leavesTo, leavesFrom)
		l.perEarlyS, l.perLateS = 1.0/overlapSpreadS, 1.0/overlapSpreadS
		return l
	}
	gap := a.timeAlong(links, out, place{len(links) - 1, a.gates[to.scanner][to.index].Enter})
	scale := sqrt32(gap + timePadS)
	l.expectedS = gap + a.unheardS
	l.perEarlyS, l.perLateS = 1/(earlySpread*scale), 1/(lateSpread*scale)
	l.cost += log32(scale)
	return l
}
