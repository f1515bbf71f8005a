// Package radix sorts by integer keys, a byte at a time. From some hundreds of items on, that is several times as
// quick as comparing them.
package radix

import (
	"math/bits"
	"slices"
)

// Sorter keeps its storage from one sort to the next. The zero value is ready to use.
type Sorter[T any] struct{ rows, spare []row[T] }

type row[T any] struct {
	key  uint64
	item T
}

// Sort puts items in order of rising key, and leaves those with the same key as they stand. Items should be small.
func (s *Sorter[T]) Sort(items []T, key func(T) uint64) {
	n := len(items)
	rows, spare := slices.Grow(s.rows[:0], n)[:n], slices.Grow(s.spare[:0], n)[:n]
	// varying has the bits in which any two keys differ. The others need no pass.
	var varying uint64
	for i, item := range items {
		rows[i] = row[T]{key(item), item}
		varying |= rows[i].key ^ rows[0].key
	}
	for varying != 0 {
		shift := bits.TrailingZeros64(varying)
		deal(spare, rows, shift)
		rows, spare = spare, rows
		varying &^= 0xff << shift
	}
	for i := range rows {
		items[i] = rows[i].item
	}
	s.rows, s.spare = rows, spare
}

// deal is a counting sort by the eight bits from shift up.
func deal[T any](to, from []row[T], shift int) {
	shift &= 63 // This spares the compiler's test for a greater one.
	var next [256]int
	for i := range from {
		next[byte(from[i].key>>shift)]++
	}
	before := 0
	for digit, count := range next {
		next[digit] = before
		before += count
	}
	for i := range from {
		digit := byte(from[i].key >> shift)
		to[next[digit]] = from[i]
		next[digit]++
	}
}

// Signed is a key in the order of a signed number.
func Signed(n int64) uint64 { return uint64(n) ^ 1<<63 }

// Pair is a key in the order of two signed numbers, of which the first counts most.
func Pair(first, second int32) uint64 {
	const sign = 1 << 31
	return uint64(uint32(first)^sign)<<32 | uint64(uint32(second)^sign)
}

// SettleTies sorts, stably, each run of neighbours that tie.
func SettleTies[T any](items []T, tie func(a, b T) bool, compare func(a, b T) int) {
	first := 0
	for end := 1; end <= len(items); end++ {
		if end < len(items) && tie(items[first], items[end]) {
			continue
		}
		if end-first > 1 {
			slices.SortStableFunc(items[first:end], compare)
		}
		first = end
	}
}
