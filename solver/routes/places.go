package routes

import (
	"math"
	"slices"
)

// grouping puts each pair, numbered origin×scanners+destination, into one of a number of groups.
type grouping struct {
	of     []int32
	groups int
}

func groupBy(pairs int, group func(pair int) int32) grouping {
	g := grouping{of: make([]int32, pairs)}
	for pair := range g.of {
		g.of[pair] = group(pair)
		g.groups = max(g.groups, int(g.of[pair])+1)
	}
	return g
}

func crossed(a, b grouping) grouping {
	return groupBy(len(a.of), func(pair int) int32 { return a.of[pair]*int32(b.groups) + b.of[pair] })
}

// places groups the scanners at three scales.
type places struct {
	// Each holds a label for each scanner.
	region, district, scanner []int32
}

// newPlaces clusters the scanners by road distance. Zones, if given, take the place of the clusters nearer
// to them in number.
func newPlaces(distance []float64, scanners int, zones []int32) *places {
	const scannersPerDistrict = 5
	regions := int(math.Ceil(math.Sqrt(float64(scanners)) * 0.75))
	districts := max(regions, scanners/scannersPerDistrict)
	p := &places{
		region: cluster(distance, scanners, regions), district: cluster(distance, scanners, districts),
		scanner: make([]int32, scanners),
	}
	for s := range p.scanner {
		p.scanner[s] = int32(s)
	}
	if len(zones) > 0 && slices.Max(zones) > 0 {
		if n := int(slices.Max(zones)) + 1; n*n < regions*districts {
			p.region = withZones(p.region, zones)
		} else {
			p.district = withZones(p.district, zones)
		}
	}
	return p
}

// withZones labels scanners by zone, and those in none by cluster, without gaps in the numbering.
func withZones(clusters, zones []int32) []int32 {
	labels, numbers := make([]int32, len(zones)), map[int32]int32{}
	for s, key := range zones {
		if key < 0 {
			key = -1 - clusters[s]
		}
		if _, known := numbers[key]; !known {
			numbers[key] = int32(len(numbers))
		}
		labels[s] = numbers[key]
	}
	return labels
}

func (p *places) origin(labels []int32) grouping {
	g := grouping{of: make([]int32, 0, len(labels)*len(labels)), groups: int(slices.Max(labels)) + 1}
	for _, label := range labels {
		for range labels {
			g.of = append(g.of, label)
		}
	}
	return g
}

func (p *places) destination(labels []int32) grouping {
	return grouping{of: slices.Repeat(labels, len(labels)), groups: int(slices.Max(labels)) + 1}
}

func (p *places) scales() [3][]int32 { return [...][]int32{p.district, p.region, p.scanner} }

// cluster is k-medoids, started from scanners that are far apart.
func cluster(distance []float64, scanners, k int) []int32 {
	// Scanners with no road between them count as this many metres apart.
	const unreachable = 1e6
	apart := func(a, b int) float64 { return min(distance[a*scanners+b], distance[b*scanners+a], unreachable) }
	labels, nearest := make([]int32, scanners), make([]float64, scanners)
	claim := func(label, centre int) {
		for s := range labels {
			d := apart(s, centre)
			if s == centre {
				d = -1
			}
			if label == 0 || d < nearest[s] {
				labels[s], nearest[s] = int32(label), d
			}
		}
	}
	for label := range k {
		claim(label, slices.Index(nearest, slices.Max(nearest)))
	}
	const rounds = 4
	for range rounds {
		centres, spread := make([]int, k), slices.Repeat([]float64{math.Inf(1)}, k)
		for s, label := range labels {
			sum := 0.0
			for other := range labels {
				if labels[other] == label && other != s {
					sum += apart(s, other)
				}
			}
			if sum < spread[label] {
				centres[label], spread[label] = s, sum
			}
		}
		for label, centre := range centres {
			claim(label, centre)
		}
	}
	return labels
}
