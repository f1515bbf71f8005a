package result

import (
	"cmp"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"lodm/network"
)

// Change is a value in one window, in the window it is compared against, and the first less the second.
type Change struct {
	Value      float64 `json:"value"`
	Against    float64 `json:"against"`
	Difference float64 `json:"difference"`
}

func change(value, against float64) Change { return Change{value, against, value - against} }

func (c Change) compare(other Change) int {
	return cmp.Compare(math.Abs(other.Difference), math.Abs(c.Difference))
}

// RoadChange is the change in the volume of one direction of a road.
type RoadChange struct {
	Link int32  `json:"link"`
	Name string `json:"name"`
	Change
}

// CompareVolumes compares each road's volume with that in another window, largest difference first. If the
// two have different networks, it covers the links that are in both, under their ids in this one.
func (v *View) CompareVolumes(against *View) []RoadChange {
	changes := []RoadChange{}
	twins := sameLinks(v.Network, against.Network)
	for _, l := range v.Links {
		road := &v.Network.Links[l.Link]
		if twin := twins[l.Link]; !road.Virtual && twin >= 0 && len(against.Links) > 0 {
			changes = append(changes, RoadChange{l.Link, road.Name, change(l.Volume, against.Links[twin].Volume)})
		}
	}
	slices.SortStableFunc(changes, func(a, b RoadChange) int { return a.compare(b.Change) })
	return changes
}

// FlowChange is the change in one OD flow.
type FlowChange struct {
	Origin      string `json:"origin"`
	Destination string `json:"destination"`
	Change
}

// CompareFlows compares each OD flow with that in another window, largest difference first.
func (v *View) CompareFlows(against *View, by Level) ([]FlowChange, error) {
	values := map[pair][2]float64{}
	for side, view := range []*View{v, against} {
		flows, err := view.Flows(by, Ends{})
		if err != nil {
			return nil, err
		}
		for _, f := range flows {
			both := values[f.pair()]
			both[side] += f.Flow
			values[f.pair()] = both
		}
	}
	changes := make([]FlowChange, 0, len(values))
	for p, both := range values {
		changes = append(changes, FlowChange{p.origin, p.destination, change(both[0], both[1])})
	}
	slices.SortFunc(changes, func(a, b FlowChange) int {
		return cmp.Or(a.compare(b.Change), cmp.Compare(a.Origin, b.Origin), cmp.Compare(a.Destination, b.Destination))
	})
	return changes, nil
}

// sameLinks gives, for each link of from, the link of to that is the same piece of road, or -1.
func sameLinks(from, to *network.Network) []int32 {
	twins := make([]int32, len(from.Links))
	if from.Fingerprint == to.Fingerprint {
		for i := range twins {
			twins[i] = int32(i)
		}
		return twins
	}
	byCourse := map[course]int32{}
	for i := range to.Links {
		if c, ok := courseOf(&to.Links[i]); ok {
			byCourse[c] = int32(i)
		}
	}
	for i := range from.Links {
		c, _ := courseOf(&from.Links[i])
		if twin, ok := byCourse[c]; ok {
			twins[i] = twin
		} else {
			twins[i] = -1
		}
	}
	return twins
}

// course identifies a link across networks by its ends, and by its second point where two roads share them.
type course [3]orb.Point

func courseOf(l *network.Link) (course, bool) {
	line := l.Geometry
	if len(line) < 2 {
		return course{}, false
	}
	const perDegree = 1e6
	round := func(p orb.Point) orb.Point {
		return orb.Point{math.Round(p[0] * perDegree), math.Round(p[1] * perDegree)}
	}
	return course{round(line[0]), round(line[1]), round(line[len(line)-1])}, true
}
