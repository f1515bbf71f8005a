package coverage

import (
	"math"

	"lodm/internal/solve/parallel"
	"lodm/internal/track/shortest"
	"lodm/network"
)

// Span is the road from the edge of one scanner's range to the edge of another's.
type Span struct {
	// Metres is by the shortest road, and Seconds by the fastest when it is empty.
	Metres, Seconds float32
}

// Spans is a Map with the spans between its scanners.
type Spans struct {
	*Map
	// near is by scanner.
	near []neighbourhood
}

// NewSpans searches the roads around every scanner.
func NewSpans(m *Map) *Spans {
	s := &Spans{Map: m, near: make([]neighbourhood, len(m.net.Scanners))}
	parallel.Ranges(len(s.near), func(first, end int) {
		// The vertices are the nodes, and after them the scanners' ranges.
		finder := spanFinder{m, shortest.New(len(m.net.Nodes) + len(m.net.Scanners))}
		for from := first; from < end; from++ {
			finder.fill(&s.near[from], int32(from))
		}
	})
	return s
}

// Between is the span from one scanner to another. It is measured over the roads to the nearest scanners only, so
// that time and memory grow with the city and not with its square. Beyond those, or where the map has no road, as
// when it is clipped, it is the straight line.
func (m *Spans) Between(from, to int32) Span {
	near := &m.near[from]
	if found := near.slotOf(to); found.number != 0 {
		return found.Span
	}
	straight := m.straightM(from, to)
	return Span{float32(straight), float32(straight * near.pace)}
}

// straightM is the straight line between two ranges.
func (m *Map) straightM(from, to int32) float64 {
	a, b := &m.net.Scanners[from], &m.net.Scanners[to]
	return max(0, m.Distance(a.Point, b.Point)-a.RangeM-b.RangeM)
}

// neighbourhood holds the spans from a scanner to its nearest. It is a hash table with linear probing, since a Go
// map takes several times as long, and every step of every track is looked up.
type neighbourhood struct {
	slots [1 << slotBits]neighbour
	// pace is the seconds that a straight metre takes beyond them.
	pace float64
}

type neighbour struct {
	Span
	// number counts scanners from 1, and is 0 in a free slot.
	number int32
}

// slotOf finds a scanner's slot, or the free one that it would take.
func (n *neighbourhood) slotOf(scanner int32) *neighbour {
	const goldenRatio = 0x9e3779b9 // Its multiples scatter consecutive numbers evenly.
	at := uint32(scanner) * goldenRatio >> (32 - slotBits)
	for n.slots[at].number != scanner+1 && n.slots[at].number != 0 {
		at = (at + 1) % uint32(len(n.slots))
	}
	return &n.slots[at]
}

type spanFinder struct {
	*Map
	search *shortest.Search
}

func (m spanFinder) fill(near *neighbourhood, from int32) {
	near.pace = 1.0 / TownSpeed
	var found int
	var allSeconds, allStraightM float64
	m.searchFrom(from, func(l *network.Link) float64 { return l.FreeFlowS }, func(to int32, seconds float64) bool {
		if straight := m.straightM(from, to); straight > 0 {
			*near.slotOf(to) = neighbour{Span: Span{Seconds: float32(seconds)}, number: to + 1}
			found++
			allSeconds, allStraightM = allSeconds+seconds, allStraightM+straight
		}
		return found < neighbours
	})
	if found == neighbours {
		near.pace = allSeconds / allStraightM
	}
	m.searchFrom(from, func(l *network.Link) float64 { return l.LengthM }, func(to int32, metres float64) bool {
		if slot := near.slotOf(to); slot.number != 0 {
			slot.Metres = float32(metres)
			found--
		}
		return found > 0
	})
}

// searchFrom yields scanners in order of the least total weight from one scanner's range to theirs.
func (m spanFinder) searchFrom(from int32, weight func(*network.Link) float64, yield func(to int32, total float64) bool) {
	nodes, search := int32(len(m.net.Nodes)), m.search
	search.Reset()
	for _, s := range m.OfScanner[from] {
		link := &m.net.Links[s.Link]
		search.Reach(link.To, (1-s.Exit)*weight(link), -1)
		for _, t := range m.OnLink[s.Link] {
			if t.Exit >= s.Enter {
				search.Reach(nodes+t.Scanner, max(0, t.Enter-s.Exit)*weight(link), -1)
			}
		}
	}
	for vertex, total := range search.Within(math.Inf(1)) {
		if vertex >= nodes {
			if !yield(vertex-nodes, total) {
				return
			}
			continue
		}
		for _, id := range m.net.Out(vertex) {
			link := &m.net.Links[id]
			if link.Virtual {
				continue
			}
			whole := weight(link)
			search.Reach(link.To, total+whole, -1)
			for i := range m.OnLink[id] {
				t := &m.OnLink[id][i]
				search.Reach(nodes+t.Scanner, total+t.Enter*whole, -1)
			}
		}
	}
}
