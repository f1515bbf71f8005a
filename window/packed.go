package window

import (
	"encoding/binary"
	"errors"
	"slices"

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
		out = appendList(out, routes[i].Links)
	}
	for i := range routes {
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
	var before int64
	for _, value := range values {
		out = appendSmall(out, int64(value)-before)
		before = int64(value)
	}
	return out
}

// appendSmall is binary.AppendVarint without a branch between one byte and two, which could not be predicted.
func appendSmall(out []byte, value int64) []byte {
	zigzag := uint64(value<<1 ^ value>>63)
	high := zigzag >> 7
	if high >= 1<<7 {
		return binary.AppendUvarint(out, zigzag)
	}
	more := (high + 0x7f) >> 7
	return append(out, byte(zigzag|more<<7), byte(high))[:len(out)+1+int(more)]
}

func unpackRoutes(packed []byte) ([]Route, error) {
	u := &unpacker{Varints: stored.ReadVarints(packed)}
	defer u.Release()
	routes := sized[Route](u.length())
	for i := range routes {
		routes[i].Origin = narrowed[int32](u, u.Signed())
		routes[i].Destination = narrowed[int32](u, u.Signed())
		routes[i].Departures = readList(u, &u.spareIntegers)
	}
	for i := range routes {
		routes[i].Links = readList(u, &u.spareIntegers)
	}
	for i := range routes {
		routes[i].ReachS = sized[[]uint16](u.length())
		for k := range routes[i].ReachS {
			routes[i].ReachS[k] = readList(u, &u.spareSeconds)
		}
	}
	if u.Damaged || u.Left() > 0 {
		return nil, errors.New("the stored window is damaged: its routes cannot be read")
	}
	return routes, nil
}

// sized is make, but nil for a length of 0.
func sized[T any](n int) []T { return slices.Grow([]T(nil), n)[:n] }

type unpacker struct {
	*stored.Varints
	// The next lists are cut from these, as a window has a few for each vehicle.
	spareIntegers []int32
	spareSeconds  []uint16
}

func readList[T int32 | uint16](u *unpacker, spare *[]T) []T {
	const block = 1 << 12
	n := u.length()
	if n == 0 {
		return nil
	}
	if n > len(*spare) {
		*spare = make([]T, n+block)
	}
	values := (*spare)[:n:n]
	*spare = (*spare)[n:]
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
