package routes

import (
	"math"
	"slices"

	"lodm/solver"
)

// maxCells bounds the cells of the routes that the window did not sample, and with it time, memory and the
// size of a result.
const maxCells = 1_200_000

// route is one path of one pair.
type route struct {
	links []int32
	pair  int32
	// sampled is b, the window's sample, and rate its expected value.
	sampled, rate float64
	// demand is the rate that scanners which never missed a device would give.
	demand float64
}

// chooseRoutes divides each pair's rate among its paths, in order of pair. Pairs too thin to list pass their
// trips to the listed ones.
func chooseRoutes(t *trees, pairs rates, known, sample []solver.Trajectory) []route {
	n := int32(len(t.Scanners))
	least := leastListedRate(t, pairs.mean, known)
	var all []route
	var arena []int32
	unlisted := make([]float64, len(pairs.mean))
	for pair, rate := range pairs.mean {
		origin, destination, first := int32(pair)/n, int32(pair)%n, len(all)
		for ; len(known) > 0 && known[0].Origin == origin && known[0].Destination == destination; known = known[1:] {
			r := route{links: known[0].Links, pair: int32(pair), rate: known[0].Vehicles}
			if len(sample) > 0 && compareRoutes(sample[0], known[0]) == 0 {
				r.sampled, sample = sample[0].Vehicles, sample[1:]
			}
			all = append(all, r)
		}
		if hops := int(t.hops[pair]); rate >= least {
			if len(arena) < hops {
				arena = make([]int32, 1<<16+hops)
			}
			if t.path(origin, destination, arena[:hops]) {
				all, arena = withUsual(all, first, route{links: arena[:hops:hops], pair: int32(pair)}), arena[hops:]
			}
		}
		if all = all[:first+len(divide(all[first:], rate, least))]; len(all) == first {
			unlisted[pair] = rate
		}
	}
	spreadUnlisted(all, unlisted, least, t)
	return all
}

// withUsual credits the usual path among the routes from first on, as if part of a vehicle had taken it.
func withUsual(all []route, first int, usual route) []route {
	at := slices.IndexFunc(all[first:], func(r route) bool { return slices.Equal(r.links, usual.links) })
	if at < 0 {
		at, all = len(all)-first, append(all, usual)
	}
	all[first+at].rate += float64(0.7)
	return all
}

// divide turns the weights of one pair's routes into rates, and drops those that are too thin.
func divide(routes []route, rate, least float64) []route {
	var total, heaviest float64
	for _, r := range routes {
		total, heaviest = total+r.rate, max(heaviest, r.rate)
	}
	routes = slices.DeleteFunc(routes, func(r route) bool {
		return r.sampled == 0 && (rate < least || r.rate < heaviest && rate*r.rate < least*total)
	})
	total = 0
	for _, r := range routes {
		total += r.rate
	}
	for k := range routes {
		routes[k].rate *= rate / total
	}
	return routes
}

// leastListedRate returns the lowest rate at which routes can be listed within maxCells.
func leastListedRate(t *trees, rates []float64, known []solver.Trajectory) float64 {
	// A route with a lower rate would be sampled less than once in this many windows.
	const lowest, binsPerOctave, bins = 1.0 / 500, 8, 256
	var cells [bins]int
	add := func(rate float64, links int) {
		if rate >= lowest {
			cells[min(bins-1, int(binsPerOctave*math.Log2(rate/lowest)))] += links
		}
	}
	n := len(t.Scanners)
	vehicles := pairCounts(known, n)
	for pair, rate := range rates {
		if vehicles[pair] == 0 {
			add(rate, int(t.hops[pair]))
		}
	}
	for _, r := range known {
		pair := int(r.Origin)*n + int(r.Destination)
		add(rates[pair]*r.Vehicles/vehicles[pair], len(r.Links))
	}
	bin, total := bins, 0
	for ; bin > 0 && total+cells[bin-1] <= int(float64(maxCells)); bin-- {
		total += cells[bin-1]
	}
	return lowest * math.Exp2(float64(bin)/binsPerOctave)
}

// spreadUnlisted adds the rate of unlisted pairs to the listed routes, as evenly as it can while keeping
// their totals by origin, destination and distance.
func spreadUnlisted(routes []route, unlisted []float64, least float64, t *trees) {
	n := int32(len(t.Scanners))
	margins := []grouping{
		groupBy(len(unlisted), func(pair int) int32 { return int32(pair) / n }),
		groupBy(len(unlisted), func(pair int) int32 { return int32(pair) % n }),
		t.distanceBands(),
	}
	extra, wanted := make([]float64, len(routes)), make([][]float64, len(margins))
	for k, r := range routes {
		extra[k] = min(r.rate, least)
	}
	for m, margin := range margins {
		wanted[m] = make([]float64, margin.groups)
		for pair, rate := range unlisted {
			wanted[m][margin.of[pair]] += rate
		}
	}
	const rounds = 3
	for step := range rounds * len(margins) {
		m := step % len(margins)
		of, given := margins[m].of, make([]float64, margins[m].groups)
		for k, r := range routes {
			given[of[r.pair]] += extra[k]
		}
		for k, r := range routes {
			// The slack keeps a group with few listed routes from piling everything on them.
			slack := float64(5) * least
			extra[k] *= (wanted[m][of[r.pair]] + slack) / (given[of[r.pair]] + slack)
		}
	}
	var missing, given float64
	for _, rate := range wanted[0] {
		missing += rate
	}
	for _, rate := range extra {
		given += rate
	}
	for k := range routes {
		routes[k].rate += extra[k] * missing / max(given, tiny)
		routes[k].demand = routes[k].rate
	}
}
