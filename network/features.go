package network

import (
	"encoding/json"
	"time"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geojson"
)

// linkCollection is the GeoJSON of the links. They are so many that the library's maps would take a large city a second.
type linkCollection []linkFeature

type linkFeature struct {
	Type       string         `json:"type"`
	Geometry   *linkGeometry  `json:"geometry"`
	Properties linkProperties `json:"properties"`
}

type linkGeometry struct {
	Type        string         `json:"type"`
	Coordinates orb.LineString `json:"coordinates"`
}

// linkProperties leaves out those that are nil, as a road and a virtual link each have their own.
type linkProperties struct {
	Bridge    *bool    `json:"bridge,omitzero"`
	Class     *string  `json:"class,omitzero"`
	FreeFlowS *float64 `json:"free_flow_s,omitzero"`
	From      int32    `json:"from"`
	Lanes     int      `json:"lanes,omitzero"`
	LengthM   float64  `json:"length_m"`
	Link      int      `json:"link"`
	Merged    []string `json:"merged,omitzero"`
	Name      *string  `json:"name,omitzero"`
	Roads     []string `json:"roads,omitzero"`
	Scanner   *string  `json:"scanner,omitzero"`
	To        int32    `json:"to"`
	Tunnel    *bool    `json:"tunnel,omitzero"`
	Virtual   bool     `json:"virtual"`
}

func (c linkCollection) MarshalJSON() ([]byte, error) {
	return json.Marshal(map[string]any{"type": "FeatureCollection", "features": []linkFeature(c)})
}

// linkFeatures returns a feature per link, in order: a LineString in travel order, or no geometry for a
// virtual link.
func (n *Network) linkFeatures() linkCollection {
	scannerAt := map[int32]string{}
	for _, scanner := range n.Scanners {
		scannerAt[scanner.Node] = scanner.ID
	}
	collection := make(linkCollection, len(n.Links))
	for i := range n.Links {
		link, p := &n.Links[i], &collection[i].Properties
		collection[i].Type = "Feature"
		*p = linkProperties{Link: i, From: link.From, To: link.To, Virtual: link.Virtual, LengthM: link.LengthM}
		if link.Virtual {
			p.Scanner = new(scannerAt[link.From] + scannerAt[link.To])
			continue
		}
		collection[i].Geometry = &linkGeometry{"LineString", link.Geometry}
		p.FreeFlowS, p.Name, p.Class = &link.FreeFlowS, &link.Name, &link.Class
		p.Tunnel, p.Bridge, p.Lanes = &link.Tunnel, &link.Bridge, max(0, link.Lanes)
		p.Roads, p.Merged = append([]string{}, link.Roads...), append([]string{}, link.Merged...)
	}
	return collection
}

// scannerFeatures returns a Point per scanner, in order.
func (n *Network) scannerFeatures() *geojson.FeatureCollection {
	collection := geojson.NewFeatureCollection()
	for _, scanner := range n.Scanners {
		properties := geojson.Properties{
			"scanner_id": scanner.ID, "range_m": scanner.RangeM, "node": scanner.Node, "tunnel": scanner.Tunnel,
		}
		if scanner.Zone >= 0 {
			properties["zone"] = n.Zones[scanner.Zone].Name
		}
		addValidity(properties, scanner.ValidFrom, scanner.ValidTo)
		add(collection, scanner.Point, properties)
	}
	return collection
}

// siteFeatures returns a Point per count site, in order.
func (n *Network) siteFeatures() *geojson.FeatureCollection {
	collection := geojson.NewFeatureCollection()
	for _, site := range n.Sites {
		properties := geojson.Properties{
			"site_id": site.ID, "link": site.Link, "along": site.Along, "lanes": site.Lanes, "partial": site.Partial,
			"two_way": site.TwoWay,
		}
		addValidity(properties, site.ValidFrom, site.ValidTo)
		add(collection, site.Point, properties)
	}
	return collection
}

// zoneFeatures returns a MultiPolygon per zone, in order.
func (n *Network) zoneFeatures() *geojson.FeatureCollection {
	collection := geojson.NewFeatureCollection()
	for _, zone := range n.Zones {
		add(collection, zone.Area, geojson.Properties{"name": zone.Name})
	}
	return collection
}

func add(collection *geojson.FeatureCollection, geometry orb.Geometry, properties geojson.Properties) {
	collection.Append(&geojson.Feature{Type: "Feature", Geometry: geometry, Properties: properties})
}

func addValidity(properties geojson.Properties, from, to time.Time) {
	for key, bound := range map[string]time.Time{"valid_from": from, "valid_to": to} {
		if !bound.IsZero() {
			properties[key] = bound.Format(time.RFC3339)
		}
	}
}
