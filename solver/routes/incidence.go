package routes

import (
	"slices"

	"lodm/solver"
)

// incidence lists the counts that each route crosses.
type incidence struct {
	ends, counts []int32
}

func newIncidence(routes []route, counts []solver.Count, links int) incidence {
	countOn := slices.Repeat([]int32{-1}, links)
	for c, count := range counts {
		countOn[count.Link] = int32(c)
	}
	a := incidence{ends: make([]int32, len(routes))}
	for k, r := range routes {
		for _, l := range r.links {
			if c := countOn[l]; c >= 0 {
				a.counts = append(a.counts, c)
			}
		}
		a.ends[k] = int32(len(a.counts))
	}
	return a
}

// load sets each count's total of a quantity given by route.
func (a incidence) load(byCount, byRoute []float64) {
	clear(byCount)
	start := int32(0)
	for k, end := range a.ends {
		flow := byRoute[k]
		for _, c := range a.counts[start:end] {
			byCount[c] += flow
		}
		start = end
	}
}

// gather sets each route's total of a quantity given by count. It is the adjoint of load.
func (a incidence) gather(byRoute, byCount []float64) {
	start := int32(0)
	for k, end := range a.ends {
		sum := 0.0
		for _, c := range a.counts[start:end] {
			sum += byCount[c]
		}
		byRoute[k], start = sum, end
	}
}

// withTotal adds a count, with the given number, that every route crosses once.
func (a incidence) withTotal(total int) incidence {
	with := incidence{ends: make([]int32, len(a.ends)), counts: make([]int32, 0, len(a.counts)+len(a.ends))}
	start := int32(0)
	for k, end := range a.ends {
		with.counts = append(append(with.counts, a.counts[start:end]...), int32(total))
		with.ends[k], start = int32(len(with.counts)), end
	}
	return with
}
