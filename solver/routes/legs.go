package routes

import "slices"

// legs cuts routes where they pass through a scanner's range. Nothing hears a vehicle on a leg, so its path there
// is a guess, and the same guess for all of them.
type legs struct {
	// choices holds, for each leg that might have been driven otherwise, the span of its options. The first is the guess.
	choices []span
	// By option: its links, and the share of the leg's vehicles that take it before any count is seen.
	options [][]int32
	prior   []float64
	// uses lists where each route in turn drives such a leg, and ends where each route's end.
	uses []legUse
	ends []int32
}

// legUse is a choice, and the position of its first link in a route.
type legUse struct{ choice, position int32 }

// legCutter finds the legs of one route after another, and remembers their choices.
type legCutter struct {
	*wayFinder
	// known lists, by first link, the legs met so far.
	known [][]knownLeg
	cuts  []cut
}

// knownLeg is a leg's choice, or -1 if it has none.
type knownLeg struct {
	hash   uint64
	choice int32
}

// cut is the end of a leg in a route. Legs are told apart by the hash of their links, as those lie all over memory.
type cut struct {
	hash uint64
	end  int32
}

func newLegs(routes []route, finder *wayFinder) *legs {
	finder.inUse.Lock()
	defer finder.inUse.Unlock()
	const typicalUses = 6
	all := &legs{ends: make([]int32, len(routes)), uses: make([]legUse, 0, typicalUses*len(routes))}
	cutter := legCutter{wayFinder: finder, known: make([][]knownLeg, len(finder.Links))}
	for k := range routes {
		links, first := routes[k].links, int32(1)
		for _, c := range cutter.cut(links) {
			alike := &cutter.known[links[first]]
			at := slices.IndexFunc(*alike, func(known knownLeg) bool { return known.hash == c.hash })
			if at < 0 {
				at = len(*alike)
				*alike = append(*alike, knownLeg{c.hash, all.addChoice(links[first:c.end], finder)})
			}
			if choice := (*alike)[at].choice; choice >= 0 {
				all.uses = append(all.uses, legUse{choice, first})
			}
			first = c.end
		}
		all.ends[k] = int32(len(all.uses))
	}
	return all
}

// cut lists the ends of a route's legs. It writes one for every link and keeps some, which spares a branch that cannot
// be predicted.
func (c *legCutter) cut(links []int32) []cut {
	c.cuts = slices.Grow(c.cuts[:0], len(links))[:len(links)]
	cuts, kept, hash := c.cuts, 0, emptyPathHash
	for last := 1; last < len(links)-1; last++ {
		hash = hashOnward(hash, links[last])
		cuts[kept] = cut{hash, int32(last + 1)}
		if c.hearer[links[last]] != noHearer {
			kept, hash = kept+1, emptyPathHash
		}
	}
	return cuts[:kept]
}

// addChoice lists the ways that a leg could be mistaken for, which are those that take about as long. It returns -1
// if there are none.
func (all *legs) addChoice(leg []int32, finder *wayFinder) int32 {
	cost := 0.0
	for _, l := range leg {
		cost += finder.wayCost[l]
	}
	first, pad := len(all.options), wayPad*finder.meanWayCost
	all.options, all.prior = append(all.options, leg), append(all.prior, 1)
	for _, w := range finder.between(leg) {
		likeness := min(w.cost+pad, cost+pad) / max(w.cost+pad, cost+pad)
		odds := otherWayOdds * likeness * likeness * likeness
		if odds >= leastWayOdds && !slices.Equal(w.links, leg) {
			all.options, all.prior = append(all.options, w.links), append(all.prior, odds)
		}
	}
	if len(all.options) == first+1 {
		all.options, all.prior = all.options[:first], all.prior[:first]
		return -1
	}
	total := 0.0
	for _, odds := range all.prior[first:] {
		total += odds
	}
	for k := first; k < len(all.prior); k++ {
		all.prior[k] /= total
	}
	all.choices = append(all.choices, span{first, len(all.options)})
	return int32(len(all.choices) - 1)
}

// usedBy returns where a route has a choice.
func (all *legs) usedBy(route int) []legUse {
	first := int32(0)
	if route > 0 {
		first = all.ends[route-1]
	}
	return all.uses[first:all.ends[route]]
}

// load sums a quantity given by route over the routes that have each choice.
func (all *legs) load(byRoute []float64) (byChoice []float64) {
	byChoice = make([]float64, len(all.choices))
	for k, value := range byRoute {
		for _, use := range all.usedBy(k) {
			byChoice[use.choice] += value
		}
	}
	return byChoice
}
