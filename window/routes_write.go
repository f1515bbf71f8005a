package window

import (
	"bytes"
	"encoding/binary"
)

// A window is nearly all the small integers of its routes, which the CBOR library takes one at a time through
// reflection. This file writes the same bytes directly (RFC 8949, section 3).

const (
	cborUnsigned = 0 << 5
	cborNegative = 1 << 5
	cborText     = 3 << 5
	cborArray    = 4 << 5
	cborMap      = 5 << 5
	cborNull     = 0xf6
	// An argument from cborOneByte on follows the first byte, in one, two or four more.
	cborOneByte, cborTwoBytes, cborFourBytes = 24, 25, 26
)

// fieldsWithReach is how many fields a stored route has, or one more than that if it lacks ReachS.
const fieldsWithReach = 5

// routesMarker holds the routes' place while the library encodes the rest of a window. Given the routes' bytes, it
// would take as long to check them as they take to write. No field before the routes holds text from outside.
const routesMarker = "the routes go here"

// withRoutes puts routes in place of the marker.
func withRoutes(outline []byte, routes []Route) []byte {
	before, after, _ := bytes.Cut(outline, appendText(nil, routesMarker))
	out := make([]byte, 0, len(outline)+usualBytes(routes))
	out = append(out, before...)
	out = appendRoutes(out, routes)
	return append(out, after...)
}

// appendRoutes writes each route's fields in canonical order, which is shortest name first.
func appendRoutes(out []byte, routes []Route) []byte {
	if routes == nil {
		return append(out, cborNull)
	}
	out = appendHead(out, cborArray, uint32(len(routes)))
	for i := range routes {
		r := &routes[i]
		fields := uint32(fieldsWithReach)
		if len(r.ReachS) == 0 {
			fields--
		}
		out = appendHead(out, cborMap, fields)
		out = appendIntegers(appendText(out, "Links"), r.Links)
		out = appendInteger(appendText(out, "Origin"), r.Origin)
		if len(r.ReachS) > 0 {
			out = appendHead(appendText(out, "ReachS"), cborArray, uint32(len(r.ReachS)))
			for _, reach := range r.ReachS {
				out = appendIntegers(out, reach)
			}
		}
		out = appendIntegers(appendText(out, "Departures"), r.Departures)
		out = appendInteger(appendText(out, "Destination"), r.Destination)
	}
	return out
}

// usualBytes is enough room for the routes unless their links' numbers need over 16 bits.
func usualBytes(routes []Route) int {
	const perRoute, perInteger = 64, 3
	size := perRoute
	for i := range routes {
		size += perRoute + perInteger*(len(routes[i].Links)+1)*(len(routes[i].Departures)+1)
	}
	return size
}

func appendText(out []byte, text string) []byte {
	return append(appendHead(out, cborText, uint32(len(text))), text...)
}

func appendIntegers[T int32 | uint16](out []byte, values []T) []byte {
	if values == nil {
		return append(out, cborNull)
	}
	out = appendHead(out, cborArray, uint32(len(values)))
	for _, value := range values {
		argument := uint32(value)
		if argument >= 1<<16 {
			out = appendInteger(out, int32(value))
			continue
		}
		// All the forms are worked out and one is picked, as a branch on the size could not be predicted.
		form, size := argument<<24, 1
		if argument >= cborOneByte {
			form, size = cborOneByte<<24|argument<<16, 2
		}
		if argument >= 1<<8 {
			form, size = cborTwoBytes<<24|argument<<8, 3
		}
		out = binary.BigEndian.AppendUint32(out, form)[:len(out)+size]
	}
	return out
}

func appendInteger(out []byte, value int32) []byte {
	if value < 0 {
		return appendHead(out, cborNegative, uint32(-1-value))
	}
	return appendHead(out, cborUnsigned, uint32(value))
}

func appendHead(out []byte, major byte, argument uint32) []byte {
	switch {
	case argument < cborOneByte:
		return append(out, major|byte(argument))
	case argument < 1<<8:
		return append(out, major|cborOneByte, byte(argument))
	case argument < 1<<16:
		return append(out, major|cborTwoBytes, byte(argument>>8), byte(argument))
	default:
		return binary.BigEndian.AppendUint32(append(out, major|cborFourBytes), argument)
	}
}
