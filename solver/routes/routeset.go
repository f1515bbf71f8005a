package routes

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lodm/solver"
)

// maxCells bounds the cells of the routes that the window did not sample, and with it time, memory and the
// size of a result.
const maxCells = 2_200_000

// route is one path of one pair.
type route struct {
	links []int32
	pair  int32
	// sampled is b, the window's sample, and rate its expected value.
	sampled, rate float64
	// demand is the rate that scanners which never missed a device would give.
	demand float64
}

// chooseRoutes divides each pair's rate among its paths, in order of pair.
func chooseRoutes(t *trees, pairs rates, known, sample []solver.Trajectory) []route {
	n := int32(len(t.Scanners))
	thin := thinning{least: leastListedRate(t, pairs.mean, known)}
	thin.owed = thin.least / 2
	// Growing by append would copy the routes several times over.
	all := make([]route, 0, 2*len(known))
	var store linkStore
	likely := likelyPaths{trees: t, random: rand.New(rand.NewPCG(1, 1))}
	for pair, rate := range pairs.mean {
		origin, destination, first := int32(pair)/n, int32(pair)%n, len(all)
		for ; len(known) > 0 && known[0].Origin == origin && known[0].Destination == destination; known = known[1:] {
			r := route{links: known[0].Links, pair: int32(pair), rate: known[0].Vehicles}
			if len(sample) > 0 && compareRoutes(sample[0], known[0]) == 0 {
				r.sampled, sample = sample[0].Vehicles, sample[1:]
			}
			all = append(all, r)
		}
		if len(all) == first && thin.passOver(rate) {
			continue
		}
		vehicles := 0.0
		for _, r := range all[first:] {
			vehicles += r.rate
		}
		least := max(leastShare, thin.least*(vehicles+likelyVehicles)/(rate*likelyVehicles))
		likely.each(origin, destination, least, func(links []int32, share float64) {
			at := slices.IndexFunc(all[first:], func(r route) bool { return slices.Equal(r.links, links) })
			if at < 0 {
				at, all = len(all)-first, append(all, route{links: store.copy(links), pair: int32(pair)})
			}
			all[first+at].rate += likelyVehicles * share
		})
		all = all[:first+len(thin.divide(all[first:], rate))]
	}
	return all
}

const (
	// likelyVehicles is how many of a pair's own vehicles the paths of others are worth.
	likelyVehicles = 2.0
	// leastShare bounds the number of such paths for one pair.
	leastShare = 0.02
)

// thinning is systematic sampling of the routes whose rate is under least: each one listed stands for those
// passed over. That keeps the total of every origin, and those of destinations and links on average, with the
// least squared error for the cells spent.
type thinning struct {
	least, owed float64
}

// passOver reports whether a route is left out, and then carries its rate forward.
func (t *thinning) passOver(rate float64) bool {
	if t.owed+rate >= t.least {
		return false
	}
	t.owed += rate
	return true
}

// divide turns the weights of one pair's routes into rates, and returns those to list.
func (t *thinning) divide(routes []route, rate float64) []route {
	total := 0.0
	for _, r := range routes {
		total += r.rate
	}
	listed := routes[:0]
	for _, r := range routes {
		if r.rate *= rate / total; r.sampled == 0 && r.rate < t.least {
			if t.passOver(r.rate) {
				continue
			}
			t.owed, r.rate = t.owed+r.rate-t.least, t.least
		}
		r.demand = r.rate
		listed = append(listed, r)
	}
	return listed
}

// leastListedRate returns the lowest threshold for thinning that keeps the cells within maxCells.
func leastListedRate(t *trees, rates []float64, known []solver.Trajectory) float64 {
	// A route with a lower rate would be sampled less than once in this many windows.
	const lowest, binsPerOctave, bins = 0.01, 8, 256
	// By bin: the routes' cells, and the same weighted by rate. The first bin holds all under lowest.
	var cells, weighted [bins]float64
	add := func(rate float64, links int) {
		bin := 0
		if rate >= lowest {
			bin = min(bins-1, 1+int(binsPerOctave*math.Log2(rate/lowest)))
		}
		cells[bin] += float64(links)
		weighted[bin] += float64(links) * rate
	}
	n := len(t.Scanners)
	vehicles := pairCounts(known, n)
	for pair, rate := range rates {
		add(rate*likelyVehicles/(vehicles[pair]+likelyVehicles), int(t.hops[pair]))
	}
	for _, r := range known {
		pair := int(r.Origin)*n + int(r.Destination)
		add(rates[pair]*r.Vehicles/(vehicles[pair]+likelyVehicles), len(r.Links))
	}
	for bin := 0; ; bin++ {
		least := lowest * math.Exp2(float64(bin)/binsPerOctave)
		if bin == bins-1 || floats.Sum(weighted[:bin+1])/least+floats.Sum(cells[bin+1:]) <= maxCells {
			return least
		}
	}
}
