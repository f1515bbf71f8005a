package routes

import (
	"slices"

	"lodm/internal/solve/bitset"
	"lodm/internal/solve/parallel"
	"lodm/solver"
)

// blockRoutes is few enough that a value for each prefix of a block stays in the processor's cache.
const blockRoutes = 1 << 12

// incidence says which counts each route crosses. After the real counts comes one that every route
// crosses once; operations cover as many counts as they are given.
type incidence []block

// block is the incidence of the routes from first up to end, as a tree of the sequences of counts that they
// start with. Routes from one origin share most of theirs, so a pass takes a few steps for each route.
type block struct {
	first, end int
	// prefixes holds parents before their children. The root is the count that every route crosses.
	prefixes []prefix
	// whole holds the prefix that is all of each route.
	whole []int32
	// counts lists those that the block crosses. A prefix's count is a position in it.
	counts []int32
	// byPrefix is working space lent by each, and totals holds the block's counts' part of a load or a gather.
	byPrefix, totals []float64
	// space is what the first block of a processor's share lends to the rest.
	space []float64
}

// prefix is a shorter one followed by a count.
type prefix struct{ parent, count int32 }

// countsByLink returns the position of each link's count, or -1.
func countsByLink(counts []solver.Count, links int) []int32 {
	countOn := slices.Repeat([]int32{-1}, links)
	for c, count := range counts {
		countOn[count.Link] = int32(c)
	}
	return countOn
}

func newIncidence(routes []route, counts []solver.Count, links int) incidence {
	countOn := countsByLink(counts, links)
	var a incidence
	for first := 0; first < len(routes); first += blockRoutes {
		a = append(a, block{first: first, end: min(first+blockRoutes, len(routes))})
	}
	parallel.Ranges(len(a), func(from, to int) {
		var draft prefixDraft
		for k := from; k < to; k++ {
			b := &a[k]
			b.grow(&draft, routes[b.first:b.end], countOn, int32(len(counts)))
			b.sortByLength()
			b.numberCounts(len(counts) + 1)
		}
	})
	return a
}

// renumbered returns the incidence on some of the counts that it was made for. It fails if they include any other.
func (a incidence) renumbered(all, some []solver.Count, links int) (_ incidence, ok bool) {
	inAll := countsByLink(all, links)
	// The counts that are left out go beyond the one that every route crosses.
	position := append(slices.Repeat([]int32{int32(len(some) + 1)}, len(all)), int32(len(some)))
	for k, count := range some {
		if inAll[count.Link] < 0 {
			return nil, false
		}
		position[inAll[count.Link]] = int32(k)
	}
	a = slices.Clone(a)
	for k := range a {
		b := &a[k]
		b.counts, b.totals, b.space = slices.Clone(b.counts), slices.Clone(b.totals), nil
		for i, count := range b.counts {
			b.counts[i] = position[count]
		}
	}
	return a, true
}

// appendCrossed lists the counts along some links. It writes one for every link and keeps some, which spares a branch
// that cannot be predicted.
func appendCrossed(crossed, links, countOn []int32) []int32 {
	kept := len(crossed)
	crossed = slices.Grow(crossed, len(links))[:kept+len(links)]
	for _, l := range links {
		count := countOn[l]
		crossed[kept] = count
		kept += 1 + int(count>>31)
	}
	return crossed[:kept]
}

// prefixDraft is the space in which one block's tree after another grows.
type prefixDraft struct {
	prefixes []prefix
	families []family
}

// family lists the children of a prefix from the newest, which the next route most often takes. 0 ends a list.
type family struct{ child, sibling int32 }

// grow builds the tree in the draft, where it stays until it is sorted.
func (b *block) grow(draft *prefixDraft, routes []route, countOn []int32, root int32) {
	prefixes := append(draft.prefixes[:0], prefix{count: root})
	families := append(draft.families[:0], family{})
	b.whole = make([]int32, len(routes))
	var crossed []int32
	for k := range routes {
		at := int32(0)
		crossed = appendCrossed(crossed[:0], routes[k].links, countOn)
		for _, count := range crossed {
			next := families[at].child
			for next != 0 && prefixes[next].count != count {
				next = families[next].sibling
			}
			if next == 0 {
				next = int32(len(prefixes))
				prefixes, families = append(prefixes, prefix{at, count}), append(families, family{sibling: families[at].child})
				families[at].child = next
			}
			at = next
		}
		b.whole[k] = at
	}
	b.prefixes = prefixes
	*draft = prefixDraft{prefixes, families}
}

// sortByLength moves each prefix away from its parent, so that a step of a pass need not wait for the one before.
func (b *block) sortByLength() {
	// place holds each prefix's length, and then its new index.
	place, longest := make([]int32, len(b.prefixes)), int32(0)
	for k := 1; k < len(place); k++ {
		place[k] = place[b.prefixes[k].parent] + 1
		longest = max(longest, place[k])
	}
	next := make([]int32, longest+2)
	for _, length := range place {
		next[length+1]++
	}
	for length := range longest {
		next[length+1] += next[length]
	}
	sorted := make([]prefix, len(place))
	for k, p := range b.prefixes {
		length := place[k]
		place[k] = next[length]
		next[length]++
		sorted[place[k]] = prefix{place[p.parent], p.count}
	}
	for k, whole := range b.whole {
		b.whole[k] = place[whole]
	}
	b.prefixes = sorted
}

// numberCounts keeps a pass over the block from costing in proportion to the whole region's counts.
func (b *block) numberCounts(counts int) {
	crossed := bitset.New(counts)
	for _, p := range b.prefixes {
		crossed.Add(p.count)
	}
	b.counts = crossed.Drain(nil)
	position := make([]int32, counts)
	for k, count := range b.counts {
		position[count] = int32(k)
	}
	for k := range b.prefixes {
		b.prefixes[k].count = position[b.prefixes[k].count]
	}
	b.totals = make([]float64, len(b.counts))
}

func (a incidence) each(work func(k int, b *block)) {
	parallel.RangesOf(sharedBlocks, len(a), func(from, to int) {
		// Blocks take turns with one working space, which then stays in the processor's cache.
		space := &a[from].space
		for k := from; k < to; k++ {
			size := len(a[k].prefixes)
			*space = slices.Grow((*space)[:0], size)
			a[k].byPrefix = (*space)[:size]
			work(k, &a[k])
		}
	})
}

// load sets each count's total of a quantity given by route.
func (a incidence) load(byCount, byRoute []float64) {
	a.each(func(_ int, b *block) { b.load(byRoute) })
	a.sum(byCount)
}

// sum adds up the blocks' loads, in an order that does not depend on the number of processors.
func (a incidence) sum(byCount []float64) {
	clear(byCount)
	for _, b := range a {
		for k, count := range b.counts {
			if int(count) < len(byCount) {
				byCount[count] += b.totals[k]
			}
		}
	}
}

func (b *block) load(byRoute []float64) {
	prefixes, byPrefix, totals := b.prefixes, b.byPrefix, b.totals
	clear(byPrefix)
	clear(totals)
	for k, value := range byRoute[b.first:b.end] {
		byPrefix[b.whole[k]] += value
	}
	for k := len(prefixes) - 1; k > 0; k-- {
		p, value := prefixes[k], byPrefix[k]
		byPrefix[p.parent] += value
		totals[p.count] += value
	}
	totals[prefixes[0].count] = byPrefix[0]
}

// gather sets each route's total of a quantity given by count. It is the adjoint of load.
func (b *block) gather(byRoute, byCount []float64) {
	prefixes, byPrefix, values := b.prefixes, b.byPrefix, b.totals
	clear(values)
	for k, count := range b.counts {
		if int(count) < len(byCount) {
			values[k] = byCount[count]
		}
	}
	byPrefix[0] = values[prefixes[0].count]
	for k := 1; k < len(prefixes); k++ {
		byPrefix[k] = byPrefix[prefixes[k].parent] + values[prefixes[k].count]
	}
	own := byRoute[b.first:b.end]
	for k, whole := range b.whole {
		own[k] = byPrefix[whole]
	}
}
