package window

import (
	"slices"
	"sort"
)

// span is a half-open stretch of time in Unix seconds.
type span struct {
	Start, End int64
}

func (s span) length() int64 { return s.End - s.Start }

func (s span) holds(t int64) bool { return s.Start <= t && t < s.End }

func (s span) overlap(other span) int64 {
	return max(0, min(s.End, other.End)-max(s.Start, other.Start))
}

// spans is a set of times, as disjoint spans in order.
type spans []span

// with adds s, closing gaps of up to bridge seconds on either side of it.
func (set spans) with(s span, bridge int64) spans {
	// Nearly always, s only lengthens the last span.
	if n := len(set); n > 0 && set[n-1].Start <= s.Start && s.Start <= set[n-1].End {
		set[n-1].End = max(set[n-1].End, s.End)
		return set
	}
	first := sort.Search(len(set), func(i int) bool { return set[i].End+bridge >= s.Start })
	last := first
	for ; last < len(set) && set[last].Start-bridge <= s.End; last++ {
		s = span{min(s.Start, set[last].Start), max(s.End, set[last].End)}
	}
	return slices.Replace(set, first, last, s)
}

func (set spans) overlap(s span) int64 {
	var total int64
	for _, member := range set {
		total += member.overlap(s)
	}
	return total
}

func (set spans) since(t int64) spans {
	return slices.DeleteFunc(set, func(s span) bool { return s.End <= t })
}
