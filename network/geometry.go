package network

import (
	"math"
	"math/cmplx"

	"github.com/paulmach/orb"
)

const (
	// metresPerDegree is along a meridian of the sphere with the Earth's mean radius.
	metresPerDegree = 111_195.0
	// stepsPerDegree is the precision of OSM coordinates, about a centimetre.
	stepsPerDegree = 1e7
)

// frame is a flat view of the ground around a point, in which a position is metres east + i·metres north.
// Each sensor gets its own, so the error does not grow with the size of the map.
type frame struct {
	origin orb.Point
	east   float64
}

func frameAt(origin orb.Point) frame {
	return frame{origin, metresPerDegree * math.Cos(origin.Lat()*math.Pi/180)}
}

func (f frame) position(p orb.Point) complex128 {
	return complex(math.Remainder(p.Lon()-f.origin.Lon(), 360)*f.east, (p.Lat()-f.origin.Lat())*metresPerDegree)
}

func (f frame) distanceM(p orb.Point) float64 { return cmplx.Abs(f.position(p)) }

// around returns a box that holds everything within a radius of the origin.
func (f frame) around(radiusM float64) orb.Bound {
	lon, lat := radiusM/f.east, radiusM/metresPerDegree
	return orb.Bound{
		Min: orb.Point{f.origin.Lon() - lon, f.origin.Lat() - lat},
		Max: orb.Point{f.origin.Lon() + lon, f.origin.Lat() + lat},
	}
}

// approach is where a straight line comes closest to a frame's origin.
type approach struct {
	distanceM float64
	// along runs from 0 at the line's start to 1 at its end.
	along float64
	// bearing is the line's, in degrees clockwise from north.
	bearing float64
}

func (f frame) approach(from, to orb.Point) approach {
	a := f.position(from)
	line := f.position(to) - a
	if line == 0 {
		return approach{distanceM: cmplx.Abs(a)}
	}
	along := min(1, max(0, real(-a/line)))
	return approach{
		distanceM: cmplx.Abs(a + line*complex(along, 0)),
		along:     along,
		bearing:   math.Mod(450-cmplx.Phase(line)*180/math.Pi, 360),
	}
}

// exit returns how far along a line that starts within a radius of the origin, and ends outside, it leaves.
func (f frame) exit(from, to orb.Point, radiusM float64) float64 {
	a := f.position(from)
	line := f.position(to) - a
	foot, radius := -a/line, radiusM/cmplx.Abs(line)
	return real(foot) + math.Sqrt(max(0, radius*radius-imag(foot)*imag(foot)))
}

func between(a, b orb.Point, along float64) orb.Point {
	return orb.Point{a[0] + along*(b[0]-a[0]), a[1] + along*(b[1]-a[1])}
}

func distanceM(a, b orb.Point) float64 {
	return frame{a, frameAt(between(a, b, 0.5)).east}.distanceM(b)
}

func lengthM(line orb.LineString) float64 {
	var total float64
	for i := 1; i < len(line); i++ {
		total += distanceM(line[i-1], line[i])
	}
	return total
}

// angleBetween is the difference of two bearings, from 0 to 180 degrees.
func angleBetween(a, b float64) float64 { return math.Abs(math.Remainder(a-b, 360)) }

func onEarth(p orb.Point) bool { return math.Abs(p.Lon()) <= 180 && math.Abs(p.Lat()) <= 90 }

// round keeps stored numbers short, and the same on processors that round their last bit differently.
func round(value, stepsPerUnit float64) float64 { return math.Round(value*stepsPerUnit) / stepsPerUnit }

func roundPoint(p orb.Point) orb.Point {
	return orb.Point{round(p[0], stepsPerDegree), round(p[1], stepsPerDegree)}
}
