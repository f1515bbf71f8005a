package network

import (
	"math"
	"time"
)

// index holds the lookups that follow from a network's fields. It is filled on first use, so that a
// network written as a literal or read from a file has it too.
type index struct {
	out, in   [][]int32
	scanners  map[string][]int32
	sites     map[string]int32
	detectors map[string]siteLane
}

type siteLane struct {
	site int32
	lane string
}

func (n *Network) indexed() *index {
	n.once.Do(func() {
		n.index = index{
			out:       make([][]int32, len(n.Nodes)),
			in:        make([][]int32, len(n.Nodes)),
			scanners:  make(map[string][]int32, len(n.Scanners)),
			sites:     make(map[string]int32, len(n.Sites)),
			detectors: map[string]siteLane{},
		}
		for i, link := range n.Links {
			n.index.out[link.From] = append(n.index.out[link.From], int32(i))
			n.index.in[link.To] = append(n.index.in[link.To], int32(i))
		}
		for i, scanner := range n.Scanners {
			n.index.scanners[scanner.ID] = append(n.index.scanners[scanner.ID], int32(i))
		}
		for i, site := range n.Sites {
			n.index.sites[site.ID] = int32(i)
			for _, detector := range site.Detectors {
				n.index.detectors[detector.ID] = siteLane{int32(i), detector.Lane}
			}
		}
	})
	return &n.index
}

// Out returns the links that leave a node, virtual ones included, in order. The caller must not change it.
func (n *Network) Out(node int32) []int32 { return n.indexed().out[node] }

// In returns the links that enter a node, virtual ones included, in order. The caller must not change it.
func (n *Network) In(node int32) []int32 { return n.indexed().in[node] }

// ScannerAt finds the scanner that stood under an id at a time.
func (n *Network) ScannerAt(id string, t time.Time) (scanner int32, ok bool) {
	for _, i := range n.indexed().scanners[id] {
		if n.Scanners[i].ValidAt(t) {
			return i, true
		}
	}
	return 0, false
}

// ValidAt reports whether the scanner stood at this position at a time.
func (s *Scanner) ValidAt(t time.Time) bool {
	return (s.ValidFrom.IsZero() || !t.Before(s.ValidFrom)) && (s.ValidTo.IsZero() || t.Before(s.ValidTo))
}

// SiteOf finds the site and lane that a count belongs to. The id is that of a site, whose lane is
// returned as given, or of one of its detectors.
func (n *Network) SiteOf(id, lane string) (site int32, laneName string, ok bool) {
	index := n.indexed()
	if detector, isDetector := index.detectors[id]; isDetector && lane == "" {
		return detector.site, detector.lane, true
	}
	if site, ok = index.sites[id]; ok {
		return site, lane, true
	}
	detector, ok := index.detectors[id]
	return detector.site, detector.lane, ok
}

// LinkCounts turns a count per site into a count per link; NaN stands for none in both. Counts are
// averaged along a link and summed over the parallel roads merged into it. A sum that lacks one of its
// roads would be too low, so it is no count.
func (n *Network) LinkCounts(siteCounts []float64) []float64 {
	alone := make([]mean, len(n.Links))
	for i, site := range n.Sites {
		if !site.Partial {
			alone[site.Link].add(siteCounts[i])
		}
	}
	for _, section := range n.Sections {
		alone[section.Link].add(section.count(siteCounts))
	}
	counts := make([]float64, len(n.Links))
	for link := range counts {
		counts[link] = alone[link].value()
	}
	return counts
}

func (s *Section) count(siteCounts []float64) float64 {
	var total float64
	for _, branch := range s.Branches {
		var along mean
		for _, site := range branch.Sites {
			along.add(siteCounts[site])
		}
		for _, section := range branch.Sections {
			along.add(section.count(siteCounts))
		}
		total += along.value()
	}
	return total
}

// mean averages the values that are not NaN, and is NaN without any.
type mean struct{ sum, n float64 }

func (m *mean) add(value float64) {
	if !math.IsNaN(value) {
		m.sum += value
		m.n++
	}
}

func (m mean) value() float64 { return m.sum / m.n }
