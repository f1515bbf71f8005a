// Package coverage works out which stretches of road each scanner hears, and how far apart scanners are
// by road.
package coverage

import (
	"math"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/quadtree"

	"lodm/network"
)

// Stretch is the part of a link that a scanner hears. Places are fractions of the link's length.
type Stretch struct {
	Scanner, Link        int32
	Enter, Nearest, Exit float64
	// DistanceM is from the scanner to the nearest place.
	DistanceM float64
	// Crossing is its length as a share of the range's diameter.
	Crossing float32
}

// Map is the coverage of one network. It is read-only.
type Map struct {
	// OfScanner and OnLink list the same stretches, by scanner and by link.
	OfScanner, OnLink [][]Stretch

	net  *network.Network
	east float64
}

// New finds the stretches that the scanners of a network hear.
func New(net *network.Network) *Map {
	m := &Map{
		OfScanner: make([][]Stretch, len(net.Scanners)),
		OnLink:    make([][]Stretch, len(net.Links)),
		net:       net,
	}
	if len(net.Scanners) > 0 {
		m.east = math.Cos(net.Scanners[0].Point.Lat() * math.Pi / 180)
	}
	for scanner, links := range m.linksNear() {
		m.cover(int32(scanner), links)
	}
	return m
}

// Line is a link's geometry, or the straight line between its ends if it has none.
func (m *Map) Line(link int32) orb.LineString {
	l := &m.net.Links[link]
	if len(l.Geometry) > 1 {
		return l.Geometry
	}
	return orb.LineString{m.net.Nodes[l.From].Point, m.net.Nodes[l.To].Point}
}

// Offset is the metres east and north from a to b.
func (m *Map) Offset(a, b orb.Point) (east, north float64) {
	return (b.Lon() - a.Lon()) * m.east * metresPerDegree, (b.Lat() - a.Lat()) * metresPerDegree
}

// Distance is the straight line from a to b, in metres.
func (m *Map) Distance(a, b orb.Point) float64 {
	east, north := m.Offset(a, b)
	return math.Sqrt(east*east + north*north)
}

// Overlap reports whether a device can be in the range of both scanners at once.
func (m *Map) Overlap(a, b int32) bool {
	p, q := &m.net.Scanners[a], &m.net.Scanners[b]
	return m.Distance(p.Point, q.Point) <= p.RangeM+q.RangeM
}

// linksNear lists by scanner, in order, the roads that may be in its range.
func (m *Map) linksNear() [][]int32 {
	near := make([][]int32, len(m.net.Scanners))
	if len(near) == 0 {
		return near
	}
	var widestM float64
	extent := m.net.Scanners[0].Point.Bound()
	for i := range m.net.Scanners {
		widestM = max(widestM, m.net.Scanners[i].RangeM)
		extent = extent.Extend(m.net.Scanners[i].Point)
	}
	index := quadtree.New(extent)
	for i := range m.net.Scanners {
		// It only refuses a point outside the extent.
		_ = index.Add(scannerAt{m.net.Scanners[i].Point, i})
	}
	var found []orb.Pointer
	for link := range int32(len(m.net.Links)) {
		found = index.InBound(found, m.Line(link).Bound().Pad(widestM/metresPerDegree/m.east))
		for _, s := range found {
			scanner := s.(scannerAt).scanner
			near[scanner] = append(near[scanner], link)
		}
	}
	return near
}

type scannerAt struct {
	point   orb.Point
	scanner int
}

func (s scannerAt) Point() orb.Point { return s.point }

// cover trusts the virtual links for the nodes in range, and adds the roads at the same level that cross
// the range without a node in it.
func (m *Map) cover(scanner int32, links []int32) {
	s := &m.net.Scanners[scanner]
	var nodes []int32
	for _, virtual := range m.net.Out(s.Node) {
		node := m.net.Links[virtual].To
		nodes = append(nodes, node)
		links = append(append(links, m.net.In(node)...), m.net.Out(node)...)
	}
	slices.Sort(links)
	isTunnel := func(link int32) bool { return m.net.Links[link].Tunnel }
	underground := len(nodes) > 0
	for _, node := range nodes {
		underground = underground && slices.ContainsFunc(m.net.Out(node), isTunnel)
	}
	for _, i := range slices.Compact(links) {
		link := &m.net.Links[i]
		starts, ends := slices.Contains(nodes, link.From), slices.Contains(nodes, link.To)
		if link.Virtual || !starts && !ends && link.Tunnel != underground {
			continue
		}
		stretch := m.clip(scanner, i)
		if starts {
			stretch.Enter, stretch.Exit = 0, max(stretch.Exit, 0)
		}
		if ends {
			stretch.Enter, stretch.Exit = min(stretch.Enter, 1), 1
		}
		if stretch.Enter <= stretch.Exit {
			stretch.Crossing = float32((stretch.Exit - stretch.Enter) * link.LengthM / max(1, 2*s.RangeM))
			m.OfScanner[scanner] = append(m.OfScanner[scanner], stretch)
			m.OnLink[i] = append(m.OnLink[i], stretch)
		}
	}
}

// clip leaves Enter above Exit when the link stays out of range.
func (m *Map) clip(scanner, link int32) Stretch {
	s, line := &m.net.Scanners[scanner], m.Line(link)
	stretch := Stretch{Scanner: scanner, Link: link, Enter: math.Inf(1), Exit: math.Inf(-1), DistanceM: math.Inf(1)}
	var walked float64
	for i := range len(line) - 1 {
		dx, dy := m.Offset(line[i], line[i+1])
		x, y := m.Offset(line[i], s.Point)
		length := math.Hypot(dx, dy)
		along, aside := 0.0, math.Hypot(x, y)
		if length > 0 {
			along, aside = (x*dx+y*dy)/length, (x*dy-y*dx)/length
		}
		nearest := min(max(along, 0), length)
		distance := math.Hypot(along-nearest, aside)
		if distance < stretch.DistanceM {
			stretch.Nearest, stretch.DistanceM = walked+nearest, distance
		}
		if distance <= s.RangeM {
			half := math.Sqrt(s.RangeM*s.RangeM - aside*aside)
			stretch.Enter = min(stretch.Enter, walked+max(along-half, 0))
			stretch.Exit = max(stretch.Exit, walked+min(along+half, length))
		}
		walked += length
	}
	if walked > 0 {
		stretch.Enter, stretch.Nearest, stretch.Exit = stretch.Enter/walked, stretch.Nearest/walked, stretch.Exit/walked
	}
	return stretch
}
