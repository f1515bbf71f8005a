package network

import (
	"encoding/json"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/clip"
	"github.com/paulmach/orb/geojson"
	"github.com/paulmach/orb/simplify"
)

// backdropOf draws the streets and water within backdropMarginM of a network, as one feature of each kind.
func backdropOf(roads *Roads, n *Network) (json.RawMessage, error) {
	view := n.Nodes[0].Point.Bound()
	for _, node := range n.Nodes {
		view = view.Extend(node.Point)
	}
	view = frameAt(view.Min).around(backdropMarginM).Union(frameAt(view.Max).around(backdropMarginM))

	var streets, waterLines orb.MultiLineString
	var water orb.MultiPolygon
	for i := range roads.Roads {
		if road := &roads.Roads[i]; road.Class != "service" && !road.Tunnel {
			streets = append(streets, clip.LineString(view, road.Geometry)...)
		}
	}
	for _, shape := range roads.Water {
		switch shape := shape.(type) {
		case orb.LineString:
			waterLines = append(waterLines, clip.LineString(view, shape)...)
		case orb.Polygon:
			water = append(water, clip.MultiPolygon(view, orb.MultiPolygon{shape.Clone()})...)
		}
	}
	simplifier := simplify.DouglasPeucker(backdropToleranceM / metresPerDegree)
	water = slices.DeleteFunc(
		simplifier.MultiPolygon(water),
		func(p orb.Polygon) bool { return len(p) == 0 || !p[0].Closed() },
	)
	collection := geojson.NewFeatureCollection()
	draw := func(kind string, parts int, shape orb.Geometry) {
		if parts > 0 {
			add(collection, orb.Round(shape, backdropStepsPerDegree), geojson.Properties{"kind": kind})
		}
	}
	draw("water", len(water), water)
	draw("water_line", len(waterLines), simplifier.MultiLineString(waterLines))
	draw("street", len(streets), simplifier.MultiLineString(streets))
	return json.Marshal(collection)
}

// backdropFeatures returns the backdrop, which is empty for a network that was stored without one.
func (n *Network) backdropFeatures() json.Marshaler {
	if n.Backdrop == nil {
		return geojson.NewFeatureCollection()
	}
	return n.Backdrop
}
