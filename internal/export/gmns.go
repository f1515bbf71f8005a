package export

import (
	"io"
	"path/filepath"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/encoding/wkt"
)

const gmnsVersion = 0.95

// gmnsFiles returns the tables of the General Modeling Network Specification, and the demand table that
// assignment programs read beside them. Scanners are the centroids, and virtual links their connectors.
func (e *export) gmnsFiles() []file {
	var files []file
	for _, table := range []struct {
		name    string
		columns []string
		rows    [][]any
	}{
		{
			"config.csv",
			[]string{"dataset_name", "short_length", "long_length", "speed", "crs", "geometry_field_format", "version_number"},
			[][]any{{e.Summary.Region, "meter", "meter", "kph", "EPSG:4326", "WKT", gmnsVersion}},
		},
		{"node.csv", []string{"node_id", "name", "x_coord", "y_coord", "node_type", "zone_id"}, e.gmnsNodes()},
		{
			"link.csv",
			[]string{
				"link_id", "name", "from_node_id", "to_node_id", "directed", "dir_flag", "length", "facility_type",
				"free_speed", "lanes", "allowed_uses", "geometry", "volume", "flow", "count",
			},
			e.gmnsLinks(),
		},
		{"use_definition.csv", []string{"use", "persons_per_vehicle", "pce"}, [][]any{{"auto", 1, 1}}},
		{"zone.csv", []string{"zone_id", "name", "boundary"}, e.gmnsZones()},
		{"demand.csv", []string{"o_zone_id", "d_zone_id", "volume"}, e.gmnsDemand()},
	} {
		files = append(files, file{filepath.Join(e.Path, table.name), func(w io.Writer) error {
			return writeCSV(w, table.columns, len(table.rows), func(i int) []any { return table.rows[i] })
		}})
	}
	return files
}

func (e *export) gmnsNodes() [][]any {
	var rows [][]any
	for id, node := range e.Network.Nodes {
		rows = append(rows, []any{id, nil, coordinate(node.Point.Lon()), coordinate(node.Point.Lat()), "intersection", nil})
	}
	places := e.placesByName()
	for _, scanner := range e.Network.Scanners {
		row := rows[scanner.Node]
		row[1], row[4] = scanner.ID, "centroid"
		if p := places[e.placeOf(scanner.ID)]; p != nil && scanner.ValidAt(e.Summary.Start) {
			row[5] = p.number
		}
	}
	return rows
}

func (e *export) gmnsLinks() [][]any {
	const maxSpeedKmh = 200
	var rows [][]any
	for _, traffic := range e.Links {
		link := &e.Network.Links[traffic.Link]
		class, line := link.Class, link.Geometry
		if link.Virtual {
			class, line = "centroid_connector", orb.LineString{e.Network.Nodes[link.From].Point, e.Network.Nodes[link.To].Point}
		}
		var speed, lanes, count any
		if link.FreeFlowS > 0 {
			speed = min(maxSpeedKmh, 3.6*link.LengthM/link.FreeFlowS)
		}
		if link.Lanes > 0 {
			lanes = link.Lanes
		}
		if traffic.Count != nil {
			count = *traffic.Count
		}
		rows = append(rows, []any{
			traffic.Link, link.Name, link.From, link.To, true, 1, link.LengthM, class,
			speed, lanes, "auto", wkt.MarshalString(line), traffic.Volume, traffic.Flow, count,
		})
	}
	return rows
}

func (e *export) gmnsZones() [][]any {
	var rows [][]any
	for _, p := range e.places {
		var boundary any
		if p.area != nil {
			boundary = wkt.MarshalString(p.area)
		}
		rows = append(rows, []any{p.number, p.name, boundary})
	}
	return rows
}

func (e *export) gmnsDemand() [][]any {
	var rows [][]any
	e.eachFlow(func(origin, destination *place, flow float64) {
		rows = append(rows, []any{origin.number, destination.number, flow})
	})
	return rows
}
