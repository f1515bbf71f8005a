package network

import (
	"strings"
	"testing"

	"github.com/paulmach/orb"
)

const square = `{"type": "Polygon", "coordinates": [[[0,0],[4,0],[4,4],[0,4],[0,0]]]}`

func featureOf(properties, geometry string) string {
	return `{"type": "Feature", "properties": ` + properties + `, "geometry": ` + geometry + `}`
}

func TestZonesWithHolesAndSeveralParts(t *testing.T) {
	zones, err := ReadZones(strings.NewReader("\ufeff"+`{"type": "FeatureCollection", "features": [`+strings.Join([]string{
		featureOf(`{"NAME": "ring"}`, `{"type": "Polygon", "coordinates": [[[0,0],[4,0],[4,4],[0,4],[0,0]], [[1,1],[3,1],[3,3],[1,3],[1,1]]]}`),
		featureOf(`{"TAZ": 1200000}`, `{"type": "MultiPolygon", "coordinates": [[[[1,1],[2,1],[2,2],[1,2],[1,1]]], [[[8,8,0],[9,8,0],[9,9,0],[8,8,0]]]]}`),
		featureOf(`{"name": "ring"}`, `{"type": "Polygon", "coordinates": [[[5,5],[6,5],[6,6],[5,6]]]}`),
	}, ",")+`]}`), "")
	if err != nil || len(zones) != 2 || zones[1].Name != "1200000" {
		t.Fatalf("got %v, %v", zones, err)
	}
	for point, want := range map[orb.Point]int32{{0.5, 0.5}: 0, {5.5, 5.5}: 0, {1.5, 1.5}: 1, {8.9, 8.1}: 1, {2.5, 2.5}: -1, {7, 7}: -1} {
		if got := zoneOf(zones, point); got != want {
			t.Errorf("%v is in zone %d, want %d", point, got, want)
		}
	}
}

func TestZonesNamedByAChosenProperty(t *testing.T) {
	zones, err := ReadZones(strings.NewReader(featureOf(`{"name": "a", "SA2": "b"}`, square)), "sa2")
	if err != nil || zones[0].Name != "b" {
		t.Errorf("got %v, %v", zones, err)
	}
}

func TestAnAreaMayBeABareGeometry(t *testing.T) {
	if area, err := ReadArea(strings.NewReader(square)); err != nil || area.Bound().Max != (orb.Point{4, 4}) {
		t.Errorf("got %v, %v", area, err)
	}
}

func TestUnusableZonesAreExplained(t *testing.T) {
	const named = `{"name": "a"}`
	for content, want := range map[string]string{
		"name,wkt": "not GeoJSON",
		"null":     "not GeoJSON",
		`{"type": "FeatureCollection", "features": []}`:                                       "no features",
		featureOf(`{"suburb": "a"}`, square):                                                  `zone_name to one of its properties ["suburb"]`,
		featureOf(named, "null"):                                                              "no geometry",
		featureOf(named, `{"type": "Point", "coordinates": [1,1]}`):                           "it is a Point",
		featureOf(named, `{"type": "Polygon", "coordinates": []}`):                            "fewer than three",
		featureOf(named, `{"type": "Polygon", "coordinates": [[[5e5,7e6],[0,1],[1,1]]]}`):     "projected",
		featureOf(named, `{"type": "Polygon", "coordinates": [[[-27,153],[-28,153],[1,1]]]}`): "swapped",
	} {
		if _, err := ReadZones(strings.NewReader(content), ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want an error with %q", content, err, want)
		}
	}
}

func FuzzZones(f *testing.F) {
	f.Add(featureOf(`{"name": "a"}`, square))
	f.Add(`{"type": "FeatureCollection", "features": [` + featureOf(`{"id": 1}`, square) + `]}`)
	f.Fuzz(func(t *testing.T, content string) {
		zones, err := ReadZones(strings.NewReader(content), "")
		if zone := zoneOf(zones, orb.Point{1, 1}); err == nil && zone >= 0 && zones[zone].Name == "" {
			t.Error("a zone has no name")
		}
	})
}
