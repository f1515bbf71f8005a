package window

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"
)

// takeRoutes reads the routes of a stored window if they are exactly as [appendRoutes] writes them, and returns the
// rest without them. It leaves anything else whole, for the library to read or to refuse.
func takeRoutes(data []byte) (outline []byte, routes []Route) {
	key := appendText(nil, "Routes")
	before, after, _ := bytes.Cut(data, key)
	r := routesReader{rest: after}
	routes = r.routes()
	if r.failed {
		return data, nil
	}
	return slices.Concat(before, key, []byte{cborNull}, r.rest), routes
}

// routesReader returns zeros once it has failed.
type routesReader struct {
	rest   []byte
	failed bool
	// The next slices are cut from these, as a window has a few for each vehicle.
	spareIntegers []int32
	spareSeconds  []uint16
}

func (r *routesReader) routes() []Route {
	routes := make([]Route, r.length())
	for i := 0; i < len(routes) && !r.failed; i++ {
		route := &routes[i]
		fields := r.head(cborMap, fieldsWithReach)
		r.key("Links")
		route.Links = readIntegers(r, &r.spareIntegers, math.MaxInt32)
		r.key("Origin")
		route.Origin = int32(r.head(cborUnsigned, math.MaxInt32))
		if fields == fieldsWithReach {
			r.key("ReachS")
			route.ReachS = make([][]uint16, r.length())
			for k := range route.ReachS {
				route.ReachS[k] = readIntegers(r, &r.spareSeconds, math.MaxUint16)
			}
		}
		r.key("Departures")
		route.Departures = readIntegers(r, &r.spareIntegers, math.MaxInt32)
		r.key("Destination")
		route.Destination = int32(r.head(cborUnsigned, math.MaxInt32))
		if fields < fieldsWithReach-1 {
			r.fail()
		}
	}
	return routes
}

func readIntegers[T int32 | uint16](r *routesReader, spare *[]T, most uint32) []T {
	const block = 1 << 12
	if len(r.rest) > 0 && r.rest[0] == cborNull {
		r.rest = r.rest[1:]
		return nil
	}
	n := r.length()
	if n >= len(*spare) {
		*spare = make([]T, n+block)
	}
	values := (*spare)[:n:n]
	*spare = (*spare)[n:]
	for k := range values {
		values[k] = T(r.head(cborUnsigned, most))
	}
	return values
}

func (r *routesReader) key(name string) {
	n := int(r.head(cborText, uint32(len(name))))
	if n > len(r.rest) || string(r.rest[:n]) != name {
		r.fail()
		return
	}
	r.rest = r.rest[n:]
}

// length is that of an array. Each item takes a byte at least, so damaged data cannot ask for much memory.
func (r *routesReader) length() int {
	return int(r.head(cborArray, uint32(min(len(r.rest), math.MaxInt32))))
}

// head reads the argument of an item of one major type.
func (r *routesReader) head(major byte, most uint32) uint32 {
	// The rest of the window follows the routes, so there is always more than the longest head.
	const longestHead = 5
	if len(r.rest) < longestHead {
		return r.fail()
	}
	argument, size := uint32(r.rest[0]^major), 1
	switch {
	case argument < cborOneByte:
	case argument == cborOneByte:
		argument, size = uint32(r.rest[1]), 2
	case argument == cborTwoBytes:
		argument, size = uint32(binary.BigEndian.Uint16(r.rest[1:])), 3
	case argument == cborFourBytes:
		argument, size = binary.BigEndian.Uint32(r.rest[1:]), longestHead
	default:
		return r.fail()
	}
	if argument > most {
		return r.fail()
	}
	r.rest = r.rest[size:]
	return argument
}

func (r *routesReader) fail() uint32 {
	r.rest, r.failed = nil, true
	return 0
}
