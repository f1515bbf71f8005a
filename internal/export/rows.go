package export

import (
	"cmp"
	"slices"

	"github.com/paulmach/orb"

	"lodm/result"
)

// The rows of the three tables. A field's parquet tag names its column in every format.

type odRow struct {
	Origin      string   `parquet:"origin,dict"`
	Destination string   `parquet:"destination,dict"`
	Flow        float64  `parquet:"flow"`
	Low         *float64 `parquet:"low"`
	High        *float64 `parquet:"high"`
	line        orb.Geometry
}

type linkRow struct {
	Link         int32    `parquet:"link"`
	Name         string   `parquet:"name,dict"`
	Class        string   `parquet:"class,dict"`
	Virtual      bool     `parquet:"virtual"`
	LengthM      float64  `parquet:"length_m"`
	Volume       float64  `parquet:"volume"`
	Low          *float64 `parquet:"low"`
	High         *float64 `parquet:"high"`
	Flow         float64  `parquet:"flow"`
	Unattributed float64  `parquet:"unattributed"`
	Sampled      int32    `parquet:"sampled"`
	Count        *float64 `parquet:"count"`
	Residual     *float64 `parquet:"residual"`
	line         orb.Geometry
}

type lodRow struct {
	Origin      string  `parquet:"origin,dict"`
	Destination string  `parquet:"destination,dict"`
	Link        int32   `parquet:"link"`
	Flow        float64 `parquet:"flow"`
}

type row interface{ geometry() orb.Geometry }

func (r odRow) geometry() orb.Geometry   { return r.line }
func (r linkRow) geometry() orb.Geometry { return r.line }
func (lodRow) geometry() orb.Geometry    { return nil }

func bounds(interval *result.Interval) (low, high *float64) {
	if interval == nil {
		return nil, nil
	}
	return &interval.Low, &interval.High
}

func (e *export) odRows() ([]odRow, error) {
	flows, err := e.Flows(e.By, result.Ends{})
	if err != nil {
		return nil, err
	}
	places := e.placesByName()
	rows := make([]odRow, len(flows))
	for i, f := range flows {
		rows[i] = odRow{Origin: f.Origin, Destination: f.Destination, Flow: f.Flow}
		rows[i].Low, rows[i].High = bounds(f.Interval)
		if from, to := places[f.Origin].point, places[f.Destination].point; from != nil && to != nil {
			rows[i].line = orb.LineString{*from, *to}
		}
	}
	slices.SortFunc(rows, func(a, b odRow) int {
		return cmp.Or(cmp.Compare(a.Origin, b.Origin), cmp.Compare(a.Destination, b.Destination))
	})
	return rows, nil
}

func (e *export) linkRows() []linkRow {
	rows := make([]linkRow, len(e.Links))
	for i, traffic := range e.Links {
		link := &e.Network.Links[traffic.Link]
		rows[i] = linkRow{
			Link: traffic.Link, Name: link.Name, Class: link.Class, Virtual: link.Virtual, LengthM: link.LengthM,
			Volume: traffic.Volume, Flow: traffic.Flow, Unattributed: traffic.Unattributed,
			Sampled: int32(traffic.Sampled), Count: traffic.Count, Residual: traffic.Residual,
		}
		rows[i].Low, rows[i].High = bounds(traffic.Interval)
		if !link.Virtual {
			rows[i].line = link.Geometry
		}
	}
	return rows
}

func (e *export) lodRows() []lodRow {
	names := make([]string, len(e.Tensor.Scanners))
	for i, scanner := range e.Tensor.Scanners {
		names[i] = e.placeOf(scanner)
	}
	var rows []lodRow
	position := map[lodRow]int{}
	for _, cell := range e.Tensor.Cells {
		key := lodRow{Origin: names[cell.Origin], Destination: names[cell.Destination], Link: cell.Link}
		i, seen := position[key]
		if !seen {
			i, rows = len(rows), append(rows, key)
		}
		if e.By == result.ByZone { // By scanner, no two cells share a row.
			position[key] = i
		}
		rows[i].Flow += cell.Flow
	}
	slices.SortFunc(rows, func(a, b lodRow) int {
		return cmp.Or(cmp.Compare(a.Origin, b.Origin), cmp.Compare(a.Destination, b.Destination), cmp.Compare(a.Link, b.Link))
	})
	return rows
}
