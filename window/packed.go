package window

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"lodm/internal/solve/prefetch"
	"lodm/internal/solve/slab"
	"lodm/internal/stored"
)

// A window is nearly all the integers of its routes, so they are stored packed, as varints. First come the routes'
// number, and each one's origin, destination and departures; then each one's links; then each one's number of
// ReachS lists, and those. Like values together compress better. A list is its length and then each value's difference
// from the one before, which is mostly one byte.

func packRoutes(routes []Route) []byte {
	out := make([]byte, 0, usualBytes(routes))
	out = binary.AppendVarint(out, int64(len(routes)))
	for i := range routes {
		out = binary.AppendVarint(out, int64(routes[i].Origin))
		out = binary.AppendVarint(out, int64(routes[i].Destination))
		out = appendList(out, routes[i].Departures)
	}
	for i := range routes {
		prefetch.Slice(routes[min(i+listsAhead, len(routes)-1)].Links)
		out = appendList(out, routes[i].Links)
	}
	for i := range routes {
		for _, reach := range routes[min(i+listsAhead, len(routes)-1)].ReachS {
			prefetch.Slice(reach)
		}
		out = binary.AppendVarint(out, int64(len(routes[i].ReachS)))
		for _, reach := range routes[i].ReachS {
			out = appendList(out, reach)
		}
	}
	return out
}

func usualBytes(routes []Route) int {
	const perRoute, perLink = 16, 2
	size := 0
	for i := range routes {
		size += perRoute + len(routes[i].Links)*(perLink+len(routes[i].ReachS))
	}
	return size
}

func appendList[T int32 | uint16](out []byte, values []T) []byte {
	out = binary.AppendVarint(out, int64(len(values)))
	end := len(out)
	out = slices.Grow(out, binary.MaxVarintLen32*len(values))
	out = out[:cap(out)]
	var before int64
	for _, value := range values {
		step := int64(value) - before
		zigzag := uint64(step<<1 ^ step>>63)
		before = int64(value)
		high := zigzag >> 7
		if high >= 1<<7 {
			end += binary.PutUvarint(out[end:], zigzag)
			continue
		}
		// A branch between one byte and two could not be predicted.
		more := (high + 0x7f) >> 7
		binary.LittleEndian.PutUint16(out[end:], uint16(zigzag&0x7f|more<<7|high<<8))
		end += 1 + int(more)
	}
	return out[:end]
}

func unpackRoutes(packed []byte) ([]Route, error) {
	u := &unpacker{Varints: stored.ReadVarints(packed)}
	defer u.Release()
	routes := sized[Route](u.length())
	for i := range routes {
		routes[i].Origin = narrowed[int32](u, u.Signed())
		routes[i].Destination = narrowed[int32](u, u.Signed())
		routes[i].Departures = readList(u, &u.integers)
	}
	for i := range routes {
		routes[i].Links = readList(u, &u.integers)
	}
	for i := range routes {
		routes[i].ReachS = sized[[]uint16](u.length())
		for k := range routes[i].ReachS {
			routes[i].ReachS[k] = readList(u, &u.seconds)
		}
	}
	if u.Damaged || u.Left() > 0 {
		return nil, errors.New("the stored window is damaged: its routes cannot be read")
	}
	return routes, nil
}

// A Builder's trips are packed likewise: their number, and then each one's departure as a step from the one before, its
// origin, its destination, its links and its ReachS.

func packTrips(trips []sampled) []byte {
	const perTrip, perLink = 16, 3
	size := 0
	for i := range trips {
		size += perTrip + perLink*len(trips[i].Links)
	}
	out := binary.AppendVarint(make([]byte, 0, size), int64(len(trips)))
	var before int64
	for i := range trips {
		t := &trips[i]
		prefetch.Slice(trips[min(i+listsAhead, len(trips)-1)].Links)
		out, before = binary.AppendVarint(out, t.Departure-before), t.Departure
		out = binary.AppendVarint(out, int64(t.Origin))
		out = binary.AppendVarint(out, int64(t.Destination))
		out = appendList(appendList(out, t.Links), t.ReachS)
	}
	return out
}

func unpackTrips(packed []byte) ([]sampled, error) {
	u := &unpacker{Varints: stored.ReadVarints(packed)}
	defer u.Release()
	trips := sized[sampled](u.length())
	var departure int64
	for i := range trips {
		t := &trips[i]
		departure += u.Signed()
		t.Departure = departure
		t.Origin = narrowed[int32](u, u.Signed())
		t.Destination = narrowed[int32](u, u.Signed())
		t.Links = readList(u, &u.integers)
		t.ReachS = readList(u, &u.seconds)
	}
	if u.Damaged || u.Left() > 0 {
		return nil, fmt.Errorf("the stored %s is damaged: its trips cannot be read", stateFormat.Kind)
	}
	return trips, nil
}

// sized is make, but nil for a length of 0.
func sized[T any](n int) []T { return slices.Grow([]T(nil), n)[:n] }

type unpacker struct {
	*stored.Varints
	// The lists are cut from these, as a window has a few for each vehicle.
	integers slab.Of[int32]
	seconds  slab.Of[uint16]
}

func readList[T int32 | uint16](u *unpacker, store *slab.Of[T]) []T {
	n := u.length()
	if n == 0 {
		return nil
	}
	values := store.Take(n)
	var value int64
	for k := range values {
		value += u.Signed()
		values[k] = narrowed[T](u, value)
	}
	return values
}

func narrowed[T int32 | uint16](u *unpacker, value int64) T {
	if int64(T(value)) != value {
		u.Damaged = true
	}
	return T(value)
}

// length is that of a list. Each item takes a varint at least, so damaged data cannot ask for much memory.
func (u *unpacker) length() int {
	n := u.Signed()
	if u.Damaged || n < 0 || n > int64(u.Left()) {
		u.Damaged = true
		return 0
	}
	return int(n)
}
