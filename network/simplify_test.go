package network

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/paulmach/orb"
	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"
)

// randomCity is a jittered grid with gaps, one-way streets, bends, parallel roads, loops and, if asked,
// banned turns. Its scanners stand on grid nodes, and their range reaches no other.
func randomCity(seed uint64, side int, restricted bool) Input {
	random := rand.New(rand.NewPCG(seed, 0))
	jitter := func() float64 { return 60 * (random.Float64() - 0.5) }
	points := []orb.Point{{}}
	for i := range side * side {
		points = append(points, at(float64(200*(i%side))+jitter(), float64(200*(i/side))+jitter()))
	}
	in := Input{Roads: &Roads{}}
	meeting := map[int64][]string{}
	addRoad := func(from, to int) {
		road := Road{ID: strconv.Itoa(len(in.Roads.Roads)), Class: "primary", Nodes: []int64{int64(from)}, Geometry: orb.LineString{points[from]}}
		for _, along := range []float64{0.4, 0.6}[:max(random.IntN(3), 2*(1-min(1, to-from)))] {
			bend := testOrigin.position(between(points[from], points[to], along))
			road.Nodes, road.Geometry = append(road.Nodes, 0), append(road.Geometry, at(real(bend)+jitter(), imag(bend)+jitter()))
		}
		road.Nodes, road.Geometry = append(road.Nodes, int64(to)), append(road.Geometry, points[to])
		direction := random.IntN(4)
		road.Forward.Open, road.Backward.Open = direction != 0, direction != 1
		in.Roads.Roads = append(in.Roads.Roads, road)
		meeting[int64(from)], meeting[int64(to)] = append(meeting[int64(from)], road.ID), append(meeting[int64(to)], road.ID)
	}
	for node := 1; node < len(points); node++ {
		for _, next := range []int{node + 1, node + side} {
			if next < len(points) && (next != node+1 || node%side != 0) {
				for range []int{0, 0, 0, 1, 1, 1, 1, 1, 1, 2}[random.IntN(10)] {
					addRoad(node, next)
				}
			}
		}
		roads := meeting[int64(node)]
		switch {
		case len(roads) == 0:
		case random.IntN(6) == 0 || in.Scanners == nil:
			in.Scanners = append(in.Scanners, ScannerSpec{ID: strconv.Itoa(node), Point: points[node], RangeM: 5})
		case random.IntN(10) == 0:
			addRoad(node, node)
		case restricted && random.IntN(2) == 0:
			in.Roads.Restrictions = append(in.Roads.Restrictions, Restriction{
				From: roads[random.IntN(len(roads))], ViaNode: int64(node), To: roads[random.IntN(len(roads))],
			})
		}
	}
	return in
}

// arc is a direction of a road of the map, or a link of the network.
type arc struct {
	from, to orb.Point
	lengthM  float64
	road     string
}

func arcsOfMap(roads *Roads) (arcs []arc, banned func(a, b int) bool) {
	nodeAt := map[orb.Point]int64{}
	for _, road := range roads.Roads {
		first, last := road.Geometry[0], road.Geometry[len(road.Geometry)-1]
		nodeAt[first], nodeAt[last] = road.Nodes[0], road.Nodes[len(road.Nodes)-1]
		if road.Forward.Open {
			arcs = append(arcs, arc{first, last, lengthM(road.Geometry), road.ID})
		}
		if road.Backward.Open {
			arcs = append(arcs, arc{last, first, lengthM(road.Geometry), road.ID})
		}
	}
	return arcs, func(a, b int) bool {
		return slices.ContainsFunc(roads.Restrictions, func(r Restriction) bool {
			return r.From == arcs[a].road && r.To == arcs[b].road && r.ViaNode == nodeAt[arcs[a].to]
		})
	}
}

func arcsOfNetwork(n *Network) (arcs []arc, banned func(a, b int) bool) {
	for _, link := range n.Links {
		if !link.Virtual {
			arcs = append(arcs, arc{from: n.Nodes[link.From].Point, to: n.Nodes[link.To].Point, lengthM: link.LengthM})
		}
	}
	return arcs, func(a, b int) bool { return slices.Contains(n.Banned, Turn{int32(a), int32(b)}) }
}

// scannerDistances returns the shortest distance for each ordered pair of scanners, on the graph whose
// nodes are arcs and whose edges are the turns that are allowed.
func scannerDistances(scanners []ScannerSpec, arcs []arc, banned func(a, b int) bool) []float64 {
	turns := simple.NewWeightedDirectedGraph(0, math.Inf(1))
	connect := func(from, to int, lengthM float64) {
		turns.SetWeightedEdge(simple.WeightedEdge{F: simple.Node(from), T: simple.Node(to), W: lengthM})
	}
	start, end := func(s int) int { return len(arcs) + 2*s }, func(s int) int { return len(arcs) + 2*s + 1 }
	for s := range scanners {
		connect(start(s), end(s), 0)
	}
	for i, a := range arcs {
		for j, b := range arcs {
			if i != j && a.to == b.from && !banned(i, j) {
				connect(i, j, b.lengthM)
			}
		}
		for s, scanner := range scanners {
			if a.from == scanner.Point {
				connect(start(s), i, a.lengthM)
			}
			if a.to == scanner.Point {
				connect(i, end(s), 0)
			}
		}
	}
	var distances []float64
	for from := range scanners {
		shortest := path.DijkstraFrom(simple.Node(start(from)), turns)
		for to := range scanners {
			distances = append(distances, shortest.WeightTo(int64(end(to))))
		}
	}
	return distances
}

func mustBuild(t testing.TB, in Input) (*Network, *Report) {
	t.Helper()
	n, report, err := Build(in)
	if err != nil {
		t.Fatal(err)
	}
	return n, report
}

const roundingM = 0.2

func TestSimplifyingKeepsDistancesBetweenScanners(t *testing.T) {
	for seed := range uint64(200) {
		in := randomCity(seed, 7, false)
		in.Options.KeepDeadEnds = seed%4 == 0
		n, _ := mustBuild(t, in)
		arcs, banned := arcsOfMap(in.Roads)
		before := scannerDistances(in.Scanners, arcs, banned)
		arcs, banned = arcsOfNetwork(n)
		for pair, after := range scannerDistances(in.Scanners, arcs, banned) {
			if math.Abs(after-before[pair]) > roundingM {
				t.Fatalf("seed %d: pair %d was %v m apart and is now %v m", seed, pair, before[pair], after)
			}
		}
	}
}

// Dead ends and bends are places to turn round, and so to evade a ban. No distance may fall below the
// map's, nor rise above what the roads that are kept allow without a U-turn.
func TestSimplifyingKeepsTurnRestrictions(t *testing.T) {
	binding := 0
	for seed := range uint64(200) {
		in := randomCity(seed, 6, true)
		n, _ := mustBuild(t, in)
		arcs, banned := arcsOfMap(in.Roads)
		free := scannerDistances(in.Scanners, arcs, func(int, int) bool { return false })
		least := scannerDistances(in.Scanners, arcs, banned)
		links, bannedLinks := arcsOfNetwork(n)
		kept, junctions := keptOf(n, arcs)
		most := scannerDistances(in.Scanners, arcs, func(a, b int) bool {
			return !kept[a] || !kept[b] || arcs[a].road == arcs[b].road || banned(a, b)
		})
		for pair, after := range scannerDistances(in.Scanners, links, func(a, b int) bool {
			atBend := !junctions[links[a].to]
			return bannedLinks(a, b) || atBend && links[b].to == links[a].from && math.Abs(links[a].lengthM-links[b].lengthM) < roundingM
		}) {
			if after < least[pair]-roundingM || after > most[pair]+roundingM {
				t.Errorf("seed %d: pair %d is %v m apart, want %v to %v", seed, pair, after, least[pair], most[pair])
			}
			if after > free[pair]+roundingM {
				binding++
			}
		}
	}
	if binding == 0 {
		t.Error("no restriction made any route longer, so none was tested")
	}
}

// keptOf says which arcs of the map a link follows whole, and where the map's roads meet.
func keptOf(n *Network, arcs []arc) (kept []bool, junctions map[orb.Point]bool) {
	junctions = map[orb.Point]bool{}
	for _, a := range arcs {
		junctions[a.from], junctions[a.to] = true, true
		kept = append(kept, slices.ContainsFunc(n.Links, func(link Link) bool {
			from, to := slices.Index(link.Geometry, a.from), slices.Index(link.Geometry, a.to)
			return slices.Contains(link.Roads, a.road) && from >= 0 && to > from
		}))
	}
	return kept, junctions
}

func TestNoRuleAppliesOutsideScannerRange(t *testing.T) {
	for seed := range uint64(200) {
		n, _ := mustBuild(t, randomCity(seed, 7, false))
		for node := range int32(len(n.Nodes) - len(n.Scanners)) {
			before, after := map[int32]bool{}, map[int32]bool{}
			for _, link := range n.In(node) {
				before[n.Links[link].From] = true
			}
			neighbours := len(before)
			for _, link := range n.Out(node) {
				if after[n.Links[link].To] = true; !before[n.Links[link].To] {
					neighbours++
				}
			}
			if after[node] || len(after) < len(n.Out(node)) {
				t.Fatalf("seed %d: node %d has a loop or parallel links", seed, node)
			}
			if !hasLinkInRange(n, node) && (neighbours < 2 || neighbours == 2 && len(before) > 0 && len(after) > 0) {
				t.Fatalf("seed %d: node %d is a dead end or lies along a road", seed, node)
			}
		}
	}
}

func hasLinkInRange(n *Network, node int32) bool {
	return slices.ContainsFunc(slices.Concat(n.In(node), n.Out(node)), func(link int32) bool {
		return slices.ContainsFunc(n.Scanners, func(s Scanner) bool {
			offM, _ := locateOn(n.Links[link].Geometry, s.Point)
			return offM <= s.RangeM
		})
	})
}

func TestLinksAreDrawnFromEndToEnd(t *testing.T) {
	for seed := range uint64(50) {
		n, _ := mustBuild(t, randomCity(seed, 7, true))
		for id, link := range n.Links {
			if line := link.Geometry; !link.Virtual && (line[0] != n.Nodes[link.From].Point ||
				line[len(line)-1] != n.Nodes[link.To].Point || math.Abs(lengthM(line)-link.LengthM) > roundingM) {
				t.Fatalf("seed %d: the geometry of link %d does not fit it: %+v", seed, id, link)
			}
		}
	}
}

func TestOrderOfInputDoesNotMatter(t *testing.T) {
	in := randomCity(1, 10, true)
	for _, road := range in.Roads.Roads {
		in.Sites = append(in.Sites, SiteSpec{ID: road.ID, Point: pointAlong(road.Geometry, 0.5), Bearing: new(45.0)})
	}
	first, _ := mustBuild(t, in)
	slices.Reverse(in.Roads.Roads)
	slices.Reverse(in.Roads.Restrictions)
	slices.Reverse(in.Scanners)
	slices.Reverse(in.Sites)
	if second, _ := mustBuild(t, in); second.Fingerprint != first.Fingerprint {
		t.Errorf("the fingerprint changed from %s to %s", first.Fingerprint, second.Fingerprint)
	}
	in.Scanners[0].RangeM++
	if third, _ := mustBuild(t, in); third.Fingerprint == first.Fingerprint {
		t.Error("the fingerprint did not change with a scanner's range")
	}
}

// BenchmarkBuild builds a city with about as many original links as the paper's Brisbane, 121,000.
func BenchmarkBuild(b *testing.B) {
	in := randomCity(1, 150, true)
	in.Scanners = in.Scanners[:576]
	for i := range in.Scanners {
		in.Scanners[i].RangeM = DefaultRangeM
	}
	for _, road := range in.Roads.Roads[:3030] {
		in.Sites = append(in.Sites, SiteSpec{ID: road.ID, Point: pointAlong(road.Geometry, 0.5), Bearing: new(45.0)})
	}
	var report *Report
	for b.Loop() {
		_, report = mustBuild(b, in)
	}
	b.ReportMetric(float64(report.Stages[1].Links), "original-links")
}
