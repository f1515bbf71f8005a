package trip

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"lodm/dedup"
	"lodm/internal/track/coverage"
)

// atlas caches the roads between gates under one frozen model. What it answers does not depend on what it
// was asked before, so a preview or a restart changes no later trip. Several may ask at once.
type atlas struct {
	*roads
	*costs
	// answers and approaches are by scanner. So few scanners follow any one that a scan of its answers is quicker
	// than a map. They are only ever appended to, and so can be read during a search.
	answers    []atomic.Pointer[[]answer]
	approaches [][]approach

	// searching guards the rest.
	searching sync.Mutex
	searcher  *searcher
	// outward is by scanner.
	outward []outward
	// size counts the words held.
	size int
	// nextToForget takes the scanners in turn while the atlas is too large.
	nextToForget int
	// path and legs are scratch space.
	path []int32
	legs []leg
}

// outward is what has been searched from one scanner.
type outward struct {
	// trees is by gate.
	trees []tree
	words int
}

type answer struct {
	query legQuery
	legs  []leg
}

type legQuery struct {
	to int32
	// slack is how much dearer than the cheapest a leg may be and still be listed.
	slack float32
}

// leg is the best way from a gate of one scanner to a gate of the next.
type leg struct {
	from, to int32
	cost     float32
	// expectedS is the silence between the two scanners. Where their ranges overlap it is the time from leaving
	// the one to leaving the other, whose sign tells the direction of travel.
	expectedS float32
	overlaps  bool
	// perEarlyS and perLateS are the costs of each second under or over that.
	perEarlyS, perLateS float32
	// links runs from the one gate's link to the other's.
	links []int32
}

// approach is what a gate adds to a trip that starts or ends at it.
type approach struct {
	first, last float32
	// onward is the likeliest way on through the range.
	onward []int32
}

func newAtlas(r *roads) *atlas {
	n := len(r.gates)
	return &atlas{
		roads: r, answers: make([]atomic.Pointer[[]answer], n), approaches: make([][]approach, n), outward: make([]outward, n),
	}
}

// renew takes the costs of another model. Its trees will be about as large as the last's, and so get their memory.
func (a *atlas) renew(c *costs) {
	a.costs, a.searcher, a.size = c, newSearcher(a.roads, c), 0
	for scanner := range int32(len(a.outward)) {
		a.answers[scanner].Store(nil)
		a.findApproaches(scanner)
		trees := a.outward[scanner].trees
		a.outward[scanner] = outward{trees: trees}
		for gate := range trees {
			trees[gate].fell()
			a.hold(scanner, trees[gate].words())
		}
	}
}

// reprice takes costs that differ only in which scanners are silent, and forgets the searches that came near those.
// In a large city some scanner is always failing or coming back.
func (a *atlas) reprice(c *costs) {
	changed := make([]bool, len(c.link))
	before := a.miss
	a.costs, a.searcher = c, newSearcher(a.roads, c)
	for scanner := range int32(len(before)) {
		if c.miss[scanner] == before[scanner] {
			continue
		}
		a.findApproaches(scanner)
		for _, s := range a.OfScanner[scanner] {
			changed[s.Link] = true
		}
	}
	crossesChange := func(t tree) bool {
		return slices.ContainsFunc(t.branches, func(b branch) bool { return changed[b.link] }) ||
			slices.ContainsFunc(t.buds, func(b bud) bool { return changed[b.link] })
	}
	for scanner := range a.outward {
		if slices.ContainsFunc(a.outward[scanner].trees, crossesChange) {
			a.forget(scanner)
		}
	}
}

func (a *atlas) forget(scanner int) {
	a.size -= a.outward[scanner].words
	a.outward[scanner] = outward{}
	a.answers[scanner].Store(nil)
}

func (a *atlas) hold(scanner int32, words int) {
	a.outward[scanner].words += words
	a.size += words
}

// between lists the legs worth considering between two scanners. It is empty if no road joins them.
func (a *atlas) between(from int32, query legQuery) []leg {
	if legs, found := lookUp(a.answersFrom(from), query); found {
		return legs
	}
	a.searching.Lock()
	defer a.searching.Unlock()
	if legs, found := lookUp(a.answersFrom(from), query); found {
		return legs
	}
	for a.size > max(leastAtlasWords, atlasWordsPerScanner*len(a.outward)) {
		a.forget(a.nextToForget)
		a.nextToForget = (a.nextToForget + 1) % len(a.outward)
	}
	legs := a.findLegs(from, query)
	a.answers[from].Store(new(append(a.answersFrom(from), answer{query, legs})))
	return legs
}

func (a *atlas) answersFrom(scanner int32) []answer {
	if known := a.answers[scanner].Load(); known != nil {
		return *known
	}
	return nil
}

func lookUp(answers []answer, query legQuery) (legs []leg, found bool) {
	for i := range answers {
		if answers[i].query == query {
			return answers[i].legs, true
		}
	}
	return nil, false
}

func (a *atlas) findLegs(origin int32, query legQuery) []leg {
	// Without a bound, a scanner that no road leads to would be looked for over the whole map.
	bound := float32(mostDetourCost + mostCostPerMetre*a.apartM(origin, query.to))
	limit := min(bound, a.cheapest(origin, query, bound)+query.slack)
	legs := a.legs[:0]
	for from := range a.gates[origin] {
		start, gate := gateID{origin, int32(from)}, &a.gates[origin][from]
		for _, id := range a.gatesOn[gate.Link] {
			to := &a.gates[id.scanner][id.index]
			if id.scanner == query.to && id.scanner != origin && to.Exit >= gate.Enter {
				cost := float32(to.Enter-gate.Enter) * a.link[gate.Link]
				legs = append(legs, a.newLeg(start, id, []int32{gate.Link}, max(0, cost)))
			}
		}
		t := a.treeOf(origin, from, limit)
		for _, end := range t.ends {
			if end.cost > limit {
				break
			}
			if end.scanner == query.to && a.isArrival(t, end, origin) {
				to := &a.gates[query.to][end.index]
				a.path = t.path(a.path[:0], end.branch)
				cost := end.cost + float32(to.Enter)*max(0, a.link[to.Link]-a.miss[query.to]*to.Crossing)
				legs = append(legs, a.newLeg(start, end.gateID, slices.Clone(a.path), cost))
			}
		}
	}
	a.legs = legs
	return slices.Clone(legs)
}

// cheapest is the least cost from any gate of one scanner to the link of any gate of another. Any cost above bound
// may be returned as infinite.
func (a *atlas) cheapest(from int32, query legQuery, bound float32) float32 {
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
func (a *atlas) isArrival(t *tree, end treeEnd, from int32) bool {
	if end.scanner != from {
		return true
	}
	a.path = t.path(a.path[:0], end.branch)
	exit, _ := a.leave(from, a.path, 0)
	return exit.index < len(a.path)-1
}

func (a *atlas) treeOf(scanner int32, gate int, radius float32) *tree {
	known := &a.outward[scanner]
	if known.trees == nil {
		known.trees = make([]tree, len(a.gates[scanner]))
	}
	t := &known.trees[gate]
	if t.radius < radius {
		before := t.words()
		a.searcher.grow(a.roads, a.costs, &a.gates[scanner][gate], t, radius)
		a.hold(scanner, t.words()-before)
	}
	return t
}

func (a *atlas) newLeg(from, to gateID, links []int32, cost float32) leg {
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

// timingCost is heavy-tailed for a late vehicle, which may have met any delay.
func (l *leg) timingCost(from, to *dedup.Visit) float32 {
	seconds := max(0, to.First-from.Last)
	if l.overlaps {
		seconds = to.Last - from.Last
	}
	late := float32(seconds) - l.expectedS
	if late < 0 {
		return -late * l.perEarlyS
	}
	late *= l.perLateS
	return late / (1 + late/mostLateCost)
}

// heardCost is the cost of being heard by a scanner while crossing so much of its range.
func (a *atlas) heardCost(scanner int32, crossed float32) float32 {
	missCost := max(a.miss[scanner], leastMissCost) * (crossed + leastCrossing)
	return -grazeWeight * log32(1-float32(math.Exp(float64(-missCost))))
}

func (a *atlas) findApproaches(scanner int32) {
	approaches := make([]approach, len(a.gates[scanner]))
	for i := range approaches {
		gate := &a.gates[scanner][i]
		links := a.straightOn(gate)
		_, crossed := a.leave(scanner, links, 0)
		approaches[i] = approach{
			first:  -perRarity * log32(a.traffic[gate.Link]+priorTurns),
			last:   a.heardCost(scanner, crossed),
			onward: links[1:],
		}
	}
	a.approaches[scanner] = approaches
}

// straightOn follows the cheapest turns from a gate until it leaves the range or would turn back.
func (a *atlas) straightOn(gate *coverage.Stretch) []int32 {
	links := []int32{gate.Link}
	for s := a.stretch(gate.Scanner, gate.Link); s != nil && s.Exit == 1; {
		next, least := int32(-1), infinity
		for i := a.firstTurn[s.Link]; i < a.firstTurn[s.Link+1]; i++ {
			if t := a.turns[i]; a.turn[i] < least && t.bend < sharpestOnward && !slices.Contains(links, t.to) {
				next, least = t.to, a.turn[i]
			}
		}
		if next < 0 {
			break
		}
		links = append(links, next)
		s = a.stretch(gate.Scanner, next)
	}
	return links
}
