package result

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"lodm/network"
)

// Match says how several links select trips. The tensor holds each pair's flow on each link and not its
// paths, so only the answer for one link is exact in every case.
type Match string

const (
	// MatchAny selects the trips that use any of the links, as on a screenline or a whole street. A vehicle
	// counts once each time it joins them, and no pair counts for more than it has trips.
	MatchAny Match = "any"
	// MatchAll selects the trips that use all of the links, as in a corridor. It gives each pair's least flow
	// on them, which is an upper bound.
	MatchAll Match = "all"
)

// SelectedFlow is the part of an OD flow that uses the selected links.
type SelectedFlow struct {
	Origin      string  `json:"origin"`
	Destination string  `json:"destination"`
	Flow        float64 `json:"flow"`
	// Share is this pair's part of all the selected flow.
	Share float64 `json:"share"`
}

// SelectLink returns the OD pairs that use some links, largest first.
func (v *View) SelectLink(links []int32, match Match, by Level) ([]SelectedFlow, error) {
	if err := v.checkLevel(by); err != nil {
		return nil, err
	}
	if match != MatchAny && match != MatchAll {
		return nil, fmt.Errorf("%q is not a match; use MatchAny or MatchAll", match)
	}
	links = slices.Compact(slices.Sorted(slices.Values(links)))
	selected := make([]bool, len(v.Network.Links))
	for _, link := range links {
		if err := v.checkLink(link); err != nil {
			return nil, err
		}
		selected[link] = true
	}
	flows, surplus := map[pair]float64{}, make([]float64, len(v.Network.Nodes))
	var used []Cell
	for cells := range v.Tensor.pairs {
		used = used[:0]
		for _, c := range cells {
			if selected[c.Link] {
				used = append(used, c)
			}
		}
		if len(used) == 0 || match == MatchAll && len(used) < len(links) {
			continue
		}
		flow := slices.MinFunc(used, byCellFlow).Flow
		if match == MatchAny && len(used) > 1 {
			flow = max(slices.MaxFunc(used, byCellFlow).Flow,
				min(joining(used, v.Network.Links, surplus), v.departing(cells)))
		}
		flows[v.lift(v.Tensor.pairOf(cells[0]), by)] += flow
	}
	return withShares(sortedFlows(flows)), nil
}

func byCellFlow(a, b Cell) int { return cmp.Compare(a.Flow, b.Flow) }

// joining sums, over nodes, how much more of the cells' flow leaves a node than reaches it. surplus has a
// zero for each node, and is left that way.
func joining(cells []Cell, links []network.Link, surplus []float64) (total float64) {
	for _, c := range cells {
		surplus[links[c.Link].From] += c.Flow
		surplus[links[c.Link].To] -= c.Flow
	}
	for _, c := range cells {
		for _, node := range [2]int32{links[c.Link].From, links[c.Link].To} {
			total += max(0, surplus[node])
			surplus[node] = 0
		}
	}
	return total
}

// departing returns the trips of one pair: half its flow on virtual links, as each trip uses two.
func (v *View) departing(cells []Cell) float64 {
	var virtual float64
	for _, c := range cells {
		if v.Network.Links[c.Link].Virtual {
			virtual += c.Flow
		}
	}
	if virtual == 0 {
		return math.Inf(1)
	}
	return virtual / 2
}

func withShares(flows []Flow) []SelectedFlow {
	var total float64
	for _, f := range flows {
		total += f.Flow
	}
	selected := make([]SelectedFlow, len(flows))
	for i, f := range flows {
		selected[i] = SelectedFlow{Origin: f.Origin, Destination: f.Destination, Flow: f.Flow, Share: f.Flow / total}
	}
	return selected
}

// RoadFlow is the selected trips on one direction of a road.
type RoadFlow struct {
	Link int32   `json:"link"`
	Name string  `json:"name"`
	Flow float64 `json:"flow"`
	// Share is their part of all the scanner-to-scanner trips on the link.
	Share float64 `json:"share"`
}

// SelectOD returns the roads that carry the trips between some places, busiest first.
func (v *View) SelectOD(ends Ends) ([]RoadFlow, error) {
	filter, err := v.filter(ends)
	if err != nil {
		return nil, err
	}
	selected, all := v.linkFlows(filter)
	roads := []RoadFlow{}
	for i, flow := range selected {
		if l := &v.Network.Links[i]; flow > 0 && !l.Virtual {
			roads = append(roads, RoadFlow{Link: int32(i), Name: l.Name, Flow: flow, Share: flow / all[i]})
		}
	}
	slices.SortStableFunc(roads, func(a, b RoadFlow) int { return cmp.Compare(b.Flow, a.Flow) })
	return roads, nil
}

// linkFlows sums the tensor on each link, over the filter's pairs and over all.
func (v *View) linkFlows(filter pairFilter) (selected, all []float64) {
	selected, all = make([]float64, len(v.Network.Links)), make([]float64, len(v.Network.Links))
	for cells := range v.Tensor.pairs {
		keep := filter.keeps(v.Tensor.pairOf(cells[0]))
		for _, c := range cells {
			if all[c.Link] += c.Flow; keep {
				selected[c.Link] += c.Flow
			}
		}
	}
	return selected, all
}
