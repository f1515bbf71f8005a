package export

import (
	"strconv"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"lodm/result"
)

// place is an origin or destination: a scanner, a zone, or a stand-in that has no point.
type place struct {
	name string
	// number identifies it in formats that take no names.
	number int32
	point  *orb.Point
	area   orb.MultiPolygon
}

func placesOf(view *result.View, by result.Level, names []string) []place {
	known := map[string]place{}
	if by == result.ByZone {
		for _, zone := range view.Network.Zones {
			centre, _ := planar.CentroidArea(zone.Area)
			known[zone.Name] = place{point: &centre, area: zone.Area}
		}
	} else {
		for _, scanner := range view.Network.Scanners {
			if _, moved := known[scanner.ID]; !moved || scanner.ValidAt(view.Summary.Start) {
				known[scanner.ID] = place{point: &scanner.Point}
			}
		}
	}
	places := make([]place, len(names))
	for i, name := range names {
		places[i] = known[name]
		places[i].name = name
	}
	number(places)
	return places
}

// number keeps names that are all numbers, as a model's zones are, and otherwise counts from 1.
// Stand-ins come last, so that real places have the same numbers in every window.
func number(places []place) {
	numbered, last := true, int32(0)
	for i := range places {
		if p := &places[i]; p.point != nil {
			n, err := strconv.ParseInt(p.name, 10, 31)
			numbered = numbered && err == nil && n > 0 && strconv.FormatInt(n, 10) == p.name
			p.number = int32(n)
		}
	}
	for i := range places {
		if p := &places[i]; p.point != nil {
			if !numbered {
				p.number = last + 1
			}
			last = max(last, p.number)
		}
	}
	for i := range places {
		if p := &places[i]; p.point == nil {
			last++
			p.number = last
		}
	}
}

// placesByName indexes the places.
func (e *export) placesByName() map[string]*place {
	byName := make(map[string]*place, len(e.places))
	for i := range e.places {
		byName[e.places[i].name] = &e.places[i]
	}
	return byName
}

// placeOf returns the name under which a scanner's trips are exported.
func (e *export) placeOf(scanner string) string {
	if e.By == result.ByZone {
		return e.ZoneOf(scanner)
	}
	return scanner
}
