package dedup

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestFirstFromAndUpperMedianAgreeWithSorting(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for n := 1; n < 200; n++ {
		// Squares crowd at the low end, and repeat.
		values := make([]float32, n)
		for i := range values {
			root := random.IntN(12)
			values[i] = float32(root * root)
		}
		sorted := slices.Sorted(slices.Values(values))
		if got := upperMedian(values); got != sorted[n/2] {
			t.Fatalf("the median of %v is %v, want %v", sorted, got, sorted[n/2])
		}
		log := make([]arrival, n)
		for i := range log {
			log[i].At = float64(sorted[i])
		}
		for at := float32(-1); at < 125; at++ {
			want, _ := slices.BinarySearch(sorted, at)
			guess := random.IntN(3*n) - n
			if got := firstFrom(log, float64(at), guess); got != want {
				t.Fatalf("guessing %d, the first of %v from %v is number %d, want %d", guess, sorted, at, got, want)
			}
		}
	}
}
