package routes

import (
	"math"
	"slices"
)

// places groups the scanners at three scales.
type places struct {
	pairs *pairTable
	// Each holds a label for each scanner. anywhere is the same for all.
	region, district, scanner, anywhere []int32
	// aroundM holds what around has returned.
	aroundM [][]float32
}

// newPlaces clusters the scanners by road distance. Zones, if given, take the place of the clusters nearer
// to them in number.
func newPlaces(pairs *pairTable, zones []int32) *places {
	scanners := pairs.scanners()
	regions := int(math.Ceil(math.Sqrt(float64(scanners)) * regionsPerRootScanner))
	districts := max(regions, scanners/scannersPerDistrict)
	p := &places{pairs: pairs, scanner: make([]int32, scanners), anywhere: make([]int32, scanners)}
	p.aroundM = make([][]float32, scanners)
	p.region, p.district = p.cluster(regions), p.cluster(districts)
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

func (p *places) scales() [3][]int32 { return [...][]int32{p.district, p.region, p.scanner} }

// members lists the scanners that have each label.
func members(labels []int32) [][]int32 {
	all := make([][]int32, slices.Max(labels)+1)
	for s, label := range labels {
		all[label] = append(all[label], int32(s))
	}
	return all
}

// unreachableM is how far apart two scanners count as being with no known road between them.
const unreachableM = 1e6

// apartM is the shorter of the two ways between two scanners, if the pair from a to b is listed.
func (p *places) apartM(a, b int32) float32 {
	there := p.pairs.find(a, b)
	if there < 0 {
		return unreachableM
	}
	apart := min(p.pairs.path(a, there).distanceM, unreachableM)
	if back := p.pairs.find(b, a); back >= 0 {
		apart = min(apart, p.pairs.path(b, back).distanceM)
	}
	return apart
}

// around returns apartM from a scanner to each of its destinations. The same few are centres again and again.
func (p *places) around(centre int32) []float32 {
	if p.aroundM[centre] == nil {
		destinations := p.pairs.rows[centre].destinations
		p.aroundM[centre] = make([]float32, len(destinations))
		for column, s := range destinations {
			p.aroundM[centre][column] = p.apartM(centre, s)
		}
	}
	return p.aroundM[centre]
}

// cluster is k-medoids, started from scanners that are far apart.
func (p *places) cluster(k int) []int32 {
	scanners := p.pairs.scanners()
	labels, nearest := make([]int32, scanners), slices.Repeat([]float32{unreachableM}, scanners)
	claim := func(label int, centre int32) {
		labels[centre], nearest[centre] = int32(label), -1
		destinations := p.pairs.rows[centre].destinations
		for column, apart := range p.around(centre) {
			if s := destinations[column]; apart < nearest[s] {
				labels[s], nearest[s] = int32(label), apart
			}
		}
	}
	for label := range k {
		claim(label, int32(slices.Index(nearest, slices.Max(nearest))))
	}
	for range clusterRounds {
		clusters := members(labels)
		for s := range nearest {
			nearest[s] = unreachableM
		}
		for label, cluster := range clusters {
			if len(cluster) > 0 {
				claim(label, p.medoid(cluster))
			}
		}
	}
	return labels
}

// medoid returns the scanner that is nearest to all the others.
func (p *places) medoid(scanners []int32) (centre int32) {
	least := math.Inf(1)
	for _, s := range scanners {
		sum := 0.0
		for _, other := range scanners {
			if other != s {
				sum += float64(p.apartM(s, other))
			}
		}
		if sum < least {
			centre, least = s, sum
		}
	}
	return centre
}
