package coverage

import (
	"math"
	"testing"

	"github.com/paulmach/orb"

	"lodm/network"
)

// windingRoad has a scanner of range 100 m every kilometre eastward. Its links are twice as long as the straight
// line, and are driven at 10 m/s.
func windingRoad(scanners int32) *network.Network {
	net := &network.Network{Nodes: make([]network.Node, 2*scanners)}
	for i := range scanners {
		point := orb.Point{float64(i) * 1000 / metresPerDegree, 0}
		net.Nodes[i].Point, net.Nodes[scanners+i].Point = point, point
		net.Scanners = append(net.Scanners, network.Scanner{Point: point, RangeM: 100, Node: scanners + i})
		if i > 0 {
			net.Links = append(net.Links, network.Link{From: i - 1, To: i, LengthM: 2000, FreeFlowS: 200})
		}
	}
	return net
}

func TestSpans(t *testing.T) {
	m := NewSpans(New(windingRoad(2 * neighbours)))
	for _, test := range []struct {
		name     string
		from, to int32
		want     Span
	}{
		{"to itself", 3, 3, Span{}},
		{"by road to the next", 3, 4, Span{1600, 160}},
		{"by road to the last neighbour", 0, neighbours, Span{2000*neighbours - 400, 200*neighbours - 40}},
		{"straight beyond it, at the neighbours' pace", 0, 100, Span{99_800, 19_960}},
		{"straight where no road leads, at town speed", 2*neighbours - 1, 2*neighbours - 2, Span{800, 800.0 / TownSpeed}},
	} {
		got := m.Between(test.from, test.to)
		if math.Abs(float64(got.Metres-test.want.Metres)) > 1 || math.Abs(float64(got.Seconds-test.want.Seconds)) > 1 {
			t.Errorf("%s: got %v, want %v", test.name, got, test.want)
		}
	}
}
