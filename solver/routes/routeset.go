package routes

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lodm/internal/solve/slab"
	"lodm/solver"
)

// route is one path of one pair.
type route struct {
	links []int32
	// pair is the position of its origin and destination in the table of pairs.
	origin, destination, pair int32
	// rightEnds is the chance that a device on it is heard by its first scanner and its last.
	rightEnds float32
	// known is how many vehicles of the window and of history took it.
	known float32
	// sampled is b, the window's sample, and rate its expected value.
	sampled, rate float64
	// demand is the rate that scanners which never missed a device would give.
	demand float64
}

// roads returns its links without the virtual ones.
func (r *route) roads() []int32 { return r.links[1 : len(r.links)-1] }

// chooseRoutes divides each pair's rate among its paths, in order of pair.
func chooseRoutes(t *trees, pairs rates, known, sample []solver.Trajectory) []route {
	least, expected := leastListedRate(t.pairs, pairs.mean, known)
	thin := thinning{least: least, owed: least / 2}
	// Growing by append would copy the routes several times over.
	list := routeList{all: make([]route, 0, len(sample)+expected+expected/4)}
	likely := likelyPaths{trees: t, random: rand.New(rand.NewPCG(1, 1)), visit: list.addLikely}
	for pair, ends := range t.pairs.all() {
		rate, leaf := pairs.mean[pair], t.pairs.path(ends.origin, int32(pair)).leaf
		list.first, list.ends, list.pair = len(list.all), ends, int32(pair)
		vehicles := 0.0
		for ; len(known) > 0 && (pairEnds{known[0].Origin, known[0].Destination}) == ends; known = known[1:] {
			r := list.add(known[0].Links)
			r.known, r.rate = float32(known[0].Vehicles), known[0].Vehicles
			if len(sample) > 0 && compareRoutes(sample[0], known[0]) == 0 {
				r.sampled, sample = sample[0].Vehicles, sample[1:]
			}
			vehicles += r.rate
		}
		if vehicles == 0 && (leaf <= pathless || thin.passOver(rate)) {
			continue
		}
		likely.each(ends.origin, leaf, max(leastShare, thin.least*(vehicles+likelyVehicles)/(rate*likelyVehicles)))
		list.all = list.all[:list.first+len(thin.divide(list.all[list.first:], rate))]
	}
	return list.all
}

// routeList takes the routes of one pair after another. Those of the pair in hand start at first.
type routeList struct {
	all   []route
	store slab.Of[int32]
	first int
	ends  pairEnds
	pair  int32
}

func (l *routeList) add(links []int32) *route {
	l.all = append(l.all, route{
		links: l.store.Clone(links), origin: l.ends.origin, destination: l.ends.destination, pair: l.pair,
	})
	return &l.all[len(l.all)-1]
}

func (l *routeList) addLikely(links []int32, share float64) {
	for k := l.first; k < len(l.all); k++ {
		if slices.Equal(l.all[k].links, links) {
			l.all[k].rate += likelyVehicles * share
			return
		}
	}
	l.add(links).rate = likelyVehicles * share
}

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

// standFor returns the rate that a route is listed with, or 0 if it is left out.
func (t *thinning) standFor(rate float64) float64 {
	switch {
	case rate >= t.least:
		return rate
	case t.passOver(rate):
		return 0
	}
	t.owed = t.owed + rate - t.least
	return t.least
}

// divide turns the weights of one pair's routes into rates, and returns those to list.
func (t *thinning) divide(routes []route, rate float64) []route {
	total := 0.0
	for k := range routes {
		total += routes[k].rate
	}
	listed := 0
	for k := range routes {
		r := &routes[k]
		r.rate *= rate / total
		if r.sampled == 0 {
			r.rate = t.standFor(r.rate)
		}
		if r.rate == 0 && r.sampled == 0 {
			continue
		}
		r.demand = r.rate
		if listed < k {
			routes[listed] = *r
		}
		listed++
	}
	return routes[:listed]
}

// leastListedRate returns the lowest threshold for thinning that keeps the cells within their budget, and about
// how many routes it leaves.
func leastListedRate(pairs *pairTable, rates []float64, known []solver.Trajectory) (least float64, routes int) {
	const bins = 256
	// By bin: the routes and their cells, plain and weighted by rate. The first bin holds all under the lowest rate.
	var count, weightedCount, cells, weightedCells [bins]float64
	add := func(rate float64, links int) {
		bin := 0
		if rate >= lowestListedRate {
			bin = min(bins-1, 1+binOf(rate/lowestListedRate))
		}
		count[bin]++
		weightedCount[bin] += rate
		cells[bin] += float64(links)
		weightedCells[bin] += float64(links) * rate
	}
	vehicles := pairs.vehicles(known)
	for pair, ends := range pairs.all() {
		hops := pairs.path(ends.origin, int32(pair)).hops
		add(rates[pair]*likelyVehicles/(vehicles[pair]+likelyVehicles), int(hops))
	}
	for _, r := range known {
		pair := pairs.find(r.Origin, r.Destination)
		add(rates[pair]*r.Vehicles/(vehicles[pair]+likelyVehicles), len(r.Links))
	}
	budget := float64(max(leastCellBudget, cellsPerScanner*pairs.scanners()))
	for bin := 0; ; bin++ {
		least = lowestListedRate * math.Exp2(float64(bin)/binsPerOctave)
		if bin == bins-1 || floats.Sum(weightedCells[:bin+1])/least+floats.Sum(cells[bin+1:]) <= budget {
			return least, int(floats.Sum(weightedCount[:bin+1])/least + floats.Sum(count[bin+1:]))
		}
	}
}

const binsPerOctave = 8

// binStarts are the mantissas at which the bins of an octave start. They are all below 1, as [math.Frexp] gives them.
var binStarts = func() (starts [binsPerOctave]uint64) {
	for bin := range starts {
		starts[bin] = math.Float64bits(math.Exp2(float64(bin)/binsPerOctave) / 2)
	}
	return starts
}()

// binOf is binsPerOctave × log₂ x, rounded down. It takes no logarithm and no branch.
func binOf(x float64) int {
	mantissa, exponent := math.Frexp(x)
	bin := binsPerOctave*exponent - 1
	for _, start := range &binStarts {
		bin -= int((math.Float64bits(mantissa) - start) >> 63)
	}
	return bin
}
