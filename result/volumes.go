package result

import (
	"cmp"
	"math"
	"slices"
)

// RoadVolume is the traffic on one direction of a road, against its count.
type RoadVolume struct {
	Link
	Name string `json:"name"`
	// GEH compares Volume with Count as hourly flows. It is nil without a count.
	GEH *float64 `json:"geh,omitempty"`
}

// Volumes returns the traffic on every link that is a road, busiest first.
func (v *View) Volumes() []RoadVolume {
	roads := make([]RoadVolume, 0, len(v.Links))
	hours := v.Summary.End.Sub(v.Summary.Start).Hours()
	for _, l := range v.Links {
		if v.Network.Links[l.Link].Virtual {
			continue
		}
		road := RoadVolume{Link: l, Name: v.Network.Links[l.Link].Name}
		if l.Count != nil && hours > 0 {
			road.GEH = new(geh(l.Volume/hours, *l.Count/hours))
		}
		roads = append(roads, road)
	}
	slices.SortStableFunc(roads, func(a, b RoadVolume) int { return cmp.Compare(b.Volume, a.Volume) })
	return roads
}

// geh is the GEH statistic of two hourly flows.
func geh(a, b float64) float64 {
	if a+b <= 0 {
		return 0
	}
	return math.Abs(a-b) * math.Sqrt(2/(a+b))
}
