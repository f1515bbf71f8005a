package result

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"lodm/internal/solve/radix"
)

// sortNames puts places that are all numbered in order of value, so that 2 comes before 10. Any others go by their
// bytes: exports number them by position, and a model that holds those numbers must find them unchanged.
func sortNames(names []string) {
	slices.Sort(names)
	named := func(name string) bool { return name != NoZone && strings.Trim(name, "0123456789") != "" }
	if slices.ContainsFunc(names, named) {
		return
	}
	numbers := names
	if len(names) > 0 && names[0] == NoZone {
		numbers = names[1:]
	}
	slices.SortStableFunc(numbers, compareNumbers)
	if len(numbers) < len(names) {
		// It goes last, so that zone n is the n-th.
		copy(names, numbers)
		names[len(names)-1] = NoZone
	}
}

// compareNumbers compares runs of digits of any length.
func compareNumbers(a, b string) int {
	a, b = strings.TrimLeft(a, "0"), strings.TrimLeft(b, "0")
	return cmp.Or(cmp.Compare(len(a), len(b)), cmp.Compare(a, b))
}

// largestFirstOrder returns the positions of n rows in order of falling value, and otherwise as they stand. No value
// may be negative, as only then do the bits of two values compare as they do.
func largestFirstOrder(n int, value func(i int) float64) []int {
	order := make([]int, n)
	for i := range order {
		order[i] = i
	}
	new(radix.Sorter[int]).Sort(order, func(i int) uint64 { return ^math.Float64bits(max(0, value(i))) })
	return order
}
