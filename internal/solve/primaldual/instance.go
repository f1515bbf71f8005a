package primaldual

import (
	"iter"
	"math"
	"slices"

	"lodm/solver"
)

// instance is a problem in the form the solver reads. Nothing in it changes during a solve.
type instance struct {
	*solver.Problem
	eta        float64
	background bool
	// allCells says that the working set is every cell from the start.
	allCells bool
	// basePrice is γ_P η, the cost of a vehicle on a link.
	basePrice float64
	// ceiling is 0 unless basePrice is. Then nothing in the problem bounds the flows, and the gap holds for those up
	// to it.
	ceiling float64
	// trips is the number of sampled vehicles, and negligible an objective that counts as 0.
	trips, negligible float64
	// counts is empty if γ_TC is 0, and every list in near if γ_TV is.
	counts []solver.Count
	near   [][]solver.Neighbour
	// nearWeight sums each list in near.
	nearWeight []float64
	cluster    []int32

	// links has one more entry than the graph, noLink, for padding.
	links  []link
	noLink int32
	// ground stands for every scanner's node: vehicles need not balance there.
	ground int32
	// at lists the outward and the inward links of each node but ground.
	at [][2][]int32
	// tour lists every link, in chains along roads, if allCells is set.
	tour []int32

	scales scales
}

type link struct {
	from, to int32
	// slot is the link's place in counts, or the one after them if it is uncounted.
	slot int32
}

func newInstance(p *solver.Problem, eta float64, o Options) *instance {
	g := p.Graph
	in := &instance{
		Problem: p, eta: eta, background: !o.NoBackground, basePrice: p.Weights.P * eta,
		near:   make([][]solver.Neighbour, len(g.Scanners)),
		noLink: int32(len(g.Links)), ground: int32(g.Nodes),
		at: make([][2][]int32, g.Nodes+1),
	}
	if p.Weights.TC > 0 {
		in.counts = p.Counts
	}
	if p.Weights.TV > 0 {
		in.near = g.Neighbours()
	}
	in.cluster = in.clusters()
	in.measureScale()
	in.allCells = o.NoBackground || o.layout == everyCell ||
		o.layout == bySize && in.sampled() && in.possibleCells() <= smallProblem
	in.scales = in.measureSteps()
	in.nearWeight = make([]float64, len(in.near))
	for scanner, near := range in.near {
		for _, n := range near {
			in.nearWeight[scanner] += n.Weight
		}
	}
	in.indexLinks()
	if in.allCells {
		in.tour = in.tourLinks()
	}
	return in
}

func (in *instance) indexLinks() {
	g := in.Graph
	node := make([]int32, g.Nodes)
	for n := range node {
		node[n] = int32(n)
	}
	for _, n := range g.Scanners {
		node[n] = in.ground
	}
	in.links = make([]link, len(g.Links)+1)
	for l := range in.links {
		in.links[l] = link{in.ground, in.ground, in.uncounted()}
	}
	for l, road := range g.Links {
		if road.From != road.To {
			from, to := node[road.From], node[road.To]
			in.links[l].from, in.links[l].to = from, to
			in.at[from][outward], in.at[to][inward] = append(in.at[from][outward], int32(l)), append(in.at[to][inward], int32(l))
		}
	}
	in.at[in.ground] = [2][]int32{}
	for slot, count := range in.counts {
		in.links[count.Link].slot = int32(slot)
	}
}

// tourLinks follows unvisited links for as long as it can, and then starts afresh.
func (in *instance) tourLinks() (tour []int32) {
	visited := make([]bool, in.noLink)
	for l := range in.noLink {
		for !visited[l] {
			tour, visited[l] = append(tour, l), true
			onward := in.at[in.links[l].to][outward]
			if next := slices.IndexFunc(onward, func(l int32) bool { return !visited[l] }); next >= 0 {
				l = onward[next]
			}
		}
	}
	return tour
}

func (in *instance) measureScale() {
	for _, t := range in.Trajectories {
		in.trips += t.Vehicles
	}
	lightest := 1.0
	for _, weight := range []float64{in.Weights.TC, in.Weights.P, in.Weights.K, in.Weights.TV} {
		if weight > 0 {
			lightest = min(lightest, weight)
		}
	}
	in.negligible = max(1e-4*lightest*max(in.trips, 1), 1e-300)
	if in.basePrice == 0 {
		in.ceiling = in.plausibleFlow()
	}
}

// plausibleFlow is the most that a cell can plausibly hold. Only the pairs of its own block draw it upward, so that is
// all the trips of the busiest block. Without background a count does too.
func (in *instance) plausibleFlow() float64 {
	var busiest, largestCount float64
	trips := map[od]float64{}
	for _, t := range in.Trajectories {
		block := in.block(od{t.Origin, t.Destination})
		trips[block] += t.Vehicles
		busiest = max(busiest, trips[block])
	}
	if in.sampled() {
		busiest /= min(in.eta, 1)
	}
	if !in.background {
		for _, count := range in.counts {
			largestCount = max(largestCount, count.Vehicles)
		}
	}
	return math.Ceil(busiest + largestCount)
}

func (in *instance) sampled() bool { return in.trips > 0 }

func (in *instance) possibleCells() float64 {
	return float64(len(in.near)) * float64(len(in.near)) * float64(len(in.Graph.Links))
}

// suitsFloat32 reports whether products of the problem's quantities stay far inside that range.
func (in *instance) suitsFloat32() bool {
	extreme := func(v float64) bool { return v != 0 && (v < 1e-6 || v > 1e6) }
	w := in.Weights
	return !slices.ContainsFunc([]float64{w.TC, w.P, w.K, w.TV, in.eta}, extreme) &&
		!slices.ContainsFunc(in.counts, func(c solver.Count) bool { return extreme(c.Vehicles) }) &&
		!slices.ContainsFunc(in.Trajectories, func(t solver.Trajectory) bool { return extreme(t.Vehicles) }) &&
		!slices.ContainsFunc(in.Graph.Similar, func(s solver.Similarity) bool { return extreme(s.Weight) })
}

func (in *instance) slots() int { return len(in.counts) + 1 }

// uncounted is the slot of all links without a count.
func (in *instance) uncounted() int32 { return int32(len(in.counts)) }

// block names the clusters of a pair's two scanners.
func (in *instance) block(p od) od { return od{in.cluster[p.origin], in.cluster[p.destination]} }

// od is an origin and a destination.
type od struct{ origin, destination int32 }

func (p od) key() int64 { return int64(p.origin)<<32 | int64(p.destination) }

// neighbours yields the pairs that f_TV ties to p, each with the sum of their ω.
func (in *instance) neighbours(p od) iter.Seq2[od, float64] {
	return func(yield func(od, float64) bool) {
		if p.origin == p.destination {
			return
		}
		for _, n := range in.near[p.origin] {
			if n.Scanner != p.destination && !yield(od{n.Scanner, p.destination}, n.Weight) {
				return
			}
		}
		for _, n := range in.near[p.destination] {
			if n.Scanner != p.origin && !yield(od{p.origin, n.Scanner}, n.Weight) {
				return
			}
		}
	}
}

// totalWeight is the ω of the neighbours of p, up to rounding, without listing them if it can.
func (in *instance) totalWeight(p od) float64 {
	if p.origin == p.destination {
		return 0
	}
	total := in.nearWeight[p.origin] + in.nearWeight[p.destination]
	if in.cluster[p.origin] == in.cluster[p.destination] {
		for _, n := range in.near[p.origin] {
			if n.Scanner == p.destination {
				return positive(total - 2*n.Weight)
			}
		}
	}
	return total
}

// clusters names each scanner's connected component under near by its first scanner.
func (in *instance) clusters() []int32 {
	cluster := slices.Repeat([]int32{-1}, len(in.near))
	var stack []int32
	for first := range cluster {
		if cluster[first] >= 0 {
			continue
		}
		cluster[first], stack = int32(first), append(stack, int32(first))
		for len(stack) > 0 {
			s := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			for _, n := range in.near[s] {
				if cluster[n.Scanner] < 0 {
					cluster[n.Scanner], stack = int32(first), append(stack, n.Scanner)
				}
			}
		}
	}
	return cluster
}
