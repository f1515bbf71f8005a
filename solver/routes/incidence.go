package routes

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"lodm/solver"
)

// blockRoutes is few enough that a value for each route of a block stays in the processor's cache.
const blockRoutes = 1 << 13

// incidence lists the routes that cross each count. After the real counts comes one that every route
// crosses once; operations cover as many counts as they are given.
type incidence []block

// block is the incidence of the routes from first up to end.
type block struct {
	first, end int
	// crossing holds, for each count, its routes' offsets from first.
	crossing [][]uint16
	// totals is the block's part of a load.
	totals []float64
}

func newIncidence(routes []route, counts []solver.Count, links int) incidence {
	countOn := slices.Repeat([]int32{-1}, links)
	for c, count := range counts {
		countOn[count.Link] = int32(c)
	}
	var a incidence
	for first := 0; first < len(routes); first += blockRoutes {
		a = append(a, block{first: first, end: min(first+blockRoutes, len(routes))})
	}
	a.each(func(_ int, b *block) {
		b.crossing, b.totals = make([][]uint16, len(counts)+1), make([]float64, len(counts)+1)
		for k, r := range routes[b.first:b.end] {
			for _, l := range r.links {
				if c := countOn[l]; c >= 0 {
					b.crossing[c] = append(b.crossing[c], uint16(k))
				}
			}
			b.crossing[len(counts)] = append(b.crossing[len(counts)], uint16(k))
		}
	})
	return a
}

func (a incidence) each(work func(k int, b *block)) {
	inParallel(len(a), func(from, to int) {
		for k := from; k < to; k++ {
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
		floats.Add(byCount, b.totals[:len(byCount)])
	}
}

// gather sets each route's total of a quantity given by count. It is the adjoint of load.
func (a incidence) gather(byRoute, byCount []float64) {
	a.each(func(_ int, b *block) { b.gather(byRoute, byCount) })
}

func (b *block) load(byRoute []float64) {
	own := byRoute[b.first:b.end]
	for c, routes := range b.crossing {
		// Two sums halve the wait for each addition.
		var even, odd float64
		for ; len(routes) >= 2; routes = routes[2:] {
			even, odd = even+own[routes[0]], odd+own[routes[1]]
		}
		if len(routes) == 1 {
			even += own[routes[0]]
		}
		b.totals[c] = even + odd
	}
}

func (b *block) gather(byRoute, byCount []float64) {
	own := byRoute[b.first:b.end]
	clear(own)
	for c, value := range byCount {
		for _, k := range b.crossing[c] {
			own[k] += value
		}
	}
}
