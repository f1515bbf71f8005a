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
	// outward and approaches are by scanner.
	outward    []outward
	approaches [][]approach
	// size counts the words held.
	size atomic.Int64
	// forgotten counts the scanners that were forgotten, in turn, while the atlas was too large.
	forgotten atomic.Uint64
	// surveys counts the answers that had to be searched for, since it was last read.
	surveys atomic.Int64
}

// outward is what has been searched from one scanner.
type outward struct {
	// So few scanners follow any one that a scan of answers is quicker than a map. They are only appended to or
	// replaced, and so can be read during a search.
	answers atomic.Pointer[[]answer]
	// searching guards the rest.
	searching sync.Mutex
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
	return &atlas{roads: r, outward: make([]outward, len(r.gates)), approaches: make([][]approach, len(r.gates))}
}

// renew takes the costs of another model. Its trees will be about as large as the last's, and so get their memory.
func (a *atlas) renew(c *costs) {
	a.costs = c
	for scanner := range int32(len(a.outward)) {
		a.findApproaches(scanner)
		trees := a.outward[scanner].trees
		a.forget(scanner)
		a.outward[scanner].trees = trees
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
	a.costs = c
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
	for scanner := range int32(len(a.outward)) {
		if slices.ContainsFunc(a.outward[scanner].trees, crossesChange) {
			a.forget(scanner)
		}
	}
}

func (a *atlas) forget(scanner int32) {
	known := &a.outward[scanner]
	known.searching.Lock()
	defer known.searching.Unlock()
	a.hold(scanner, -known.words)
	known.trees = nil
	known.answers.Store(nil)
}

func (a *atlas) makeRoom() {
	for a.size.Load() > int64(max(leastAtlasWords, atlasWordsPerScanner*len(a.outward))) {
		a.forget(int32(a.forgotten.Add(1) % uint64(len(a.outward))))
	}
}

func (a *atlas) hold(scanner int32, words int) {
	a.outward[scanner].words += words
	a.size.Add(int64(words))
}

func (o *outward) answered() []answer {
	if answers := o.answers.Load(); answers != nil {
		return *answers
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
