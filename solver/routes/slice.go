package routes

import (
	"cmp"
	"encoding/binary"
	"errors"
	"math"
	"slices"
	"time"

	"lodm/internal/solve/radix"
	"lodm/internal/stored"
	"lodm/solver"
)

// slice is the sample of one span of time, packed as varints. Its bytes never change, so storing a history
// only copies them.
type slice struct {
	// Start and End are zero for a problem without times.
	Start, End time.Time
	// Pairs holds, for each route, the step in origin×scanners+destination and the vehicles.
	Pairs []byte
	// Paths holds, for each route, how many links it shares with the start of the one before, how many
	// follow, and the steps between their ids. It is dropped as the slice ages.
	Paths  []byte
	Routes int
	// Outages came with version 2.
	Outages []outage `cbor:",omitempty"`
}

// outage is the share of a slice's traffic that a scanner missed by being down.
type outage struct {
	Scanner  int32
	Downtime float64
}

// compareRoutes orders by origin, destination and links.
func compareRoutes(a, b solver.Trajectory) int {
	if a.Origin != b.Origin {
		return cmp.Compare(a.Origin, b.Origin)
	}
	if a.Destination != b.Destination {
		return cmp.Compare(a.Destination, b.Destination)
	}
	return slices.Compare(a.Links, b.Links)
}

// distinct returns trajectories in order, with equal ones merged and without those that have no vehicles.
func distinct(all []solver.Trajectory) []solver.Trajectory {
	order := make([]int32, len(all))
	for k := range order {
		order[k] = int32(k)
	}
	pairOf := func(k int32) uint64 { return radix.Pair(all[k].Origin, all[k].Destination) }
	new(radix.Sorter[int32]).Sort(order, pairOf)
	samePair := func(a, b int32) bool { return pairOf(a) == pairOf(b) }
	radix.SettleTies(order, samePair, func(a, b int32) int { return slices.Compare(all[a].Links, all[b].Links) })
	merged := make([]solver.Trajectory, 0, len(all))
	for _, k := range order {
		t := all[k]
		if last := len(merged) - 1; last >= 0 && compareRoutes(merged[last], t) == 0 {
			merged[last].Vehicles += t.Vehicles
		} else if t.Vehicles > 0 {
			merged = append(merged, t)
		}
	}
	return merged
}

// pack encodes distinct routes.
func pack(routes []solver.Trajectory, scanners int) slice {
	s := slice{Routes: len(routes)}
	var before []int32
	pair := 0
	for _, t := range routes {
		next := int(t.Origin)*scanners + int(t.Destination)
		s.Pairs, pair = appendPair(s.Pairs, next-pair, t.Vehicles), next
		shared := 0
		for shared < min(len(before), len(t.Links)) && before[shared] == t.Links[shared] {
			shared++
		}
		s.Paths = binary.AppendUvarint(binary.AppendUvarint(s.Paths, uint64(shared)), uint64(len(t.Links)-shared))
		link := int32(0)
		for _, l := range t.Links[shared:] {
			s.Paths, link = binary.AppendVarint(s.Paths, int64(l-link)), l
		}
		before = t.Links
	}
	return s
}

// The low two bits of a pair's step say how its vehicles are written. Most routes have one.
const (
	oneVehicle = iota
	wholeVehicles
	fractionalVehicles
)

func appendPair(data []byte, step int, vehicles float64) []byte {
	head := uint64(step) << 2
	switch vehicles {
	case 1:
		return binary.AppendUvarint(data, head+oneVehicle)
	case math.Trunc(vehicles):
		return binary.AppendUvarint(binary.AppendUvarint(data, head+wholeVehicles), uint64(vehicles))
	default:
		return binary.AppendUvarint(binary.AppendUvarint(data, head+fractionalVehicles), math.Float64bits(vehicles))
	}
}

var errDamaged = errors.New("the stored route history is damaged")

// eachPair visits the ends and vehicles of each route. It reports whether all of them were sound.
func (s *slice) eachPair(scanners int, visit func(origin, destination int32, vehicles float64)) bool {
	in, n := stored.ReadVarints(s.Pairs), uint64(scanners)
	defer in.Release()
	var origin, destination uint64
	for in.Left() > 0 {
		head, vehicles := in.Next(), 1.0
		switch head & 3 {
		case wholeVehicles:
			vehicles = float64(in.Next())
		case fractionalVehicles:
			vehicles = math.Float64frombits(in.Next())
		}
		destination += head >> 2
		if destination >= n && n > 0 {
			origin, destination = origin+destination/n, destination%n
		}
		if in.Damaged || origin >= n || !(vehicles > 0 && vehicles < math.MaxUint64) {
			return false
		}
		visit(int32(origin), int32(destination), vehicles)
	}
	return !in.Damaged
}

// eachRoute visits each route, if the slice still has paths. The links are valid until visit returns.
func (s *slice) eachRoute(scanners, links int, visit func(solver.Trajectory)) bool {
	if s.Paths == nil {
		return true
	}
	in := stored.ReadVarints(s.Paths)
	defer in.Release()
	var path []int32
	sound := s.eachPair(scanners, func(origin, destination int32, vehicles float64) {
		shared, rest := in.Next(), in.Next()
		in.Damaged = in.Damaged || shared > uint64(len(path)) || rest > uint64(in.Left())
		if in.Damaged {
			return
		}
		path = path[:shared]
		link := int32(0)
		for range rest {
			link += int32(in.Signed())
			in.Damaged = in.Damaged || link < 0 || int(link) >= links
			path = append(path, link)
		}
		in.Damaged = in.Damaged || len(path) == 0
		if !in.Damaged {
			visit(solver.Trajectory{Origin: origin, Destination: destination, Vehicles: vehicles, Links: path})
		}
	})
	return sound && !in.Damaged
}
