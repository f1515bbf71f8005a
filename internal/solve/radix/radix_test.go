package radix

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"
)

type item struct {
	wide          int64
	first, second int32
	at            int
}

// randomItems vary in only some bits, so that passes are skipped and keys tie.
func randomItems(random *rand.Rand) []item {
	mask := random.Int64() & random.Int64() & random.Int64() >> random.IntN(64) << random.IntN(64)
	items := make([]item, random.IntN(300))
	for at := range items {
		items[at] = item{int64(random.Uint64()) & mask, random.Int32N(7) - 3, random.Int32N(600) - 300, at}
	}
	return items
}

func TestSortIsAStableSort(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var sorter Sorter[item]
	for range 300 {
		got := randomItems(random)
		want := slices.Clone(got)
		sorter.Sort(got, func(i item) uint64 { return Pair(i.first, i.second) })
		sorter.Sort(got, func(i item) uint64 { return Signed(i.wide) })
		slices.SortStableFunc(want, func(a, b item) int {
			return cmp.Or(cmp.Compare(a.wide, b.wide), cmp.Compare(a.first, b.first), cmp.Compare(a.second, b.second))
		})
		if !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	}
}

func TestSettleTiesCompletesTheOrder(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	compare := func(a, b item) int { return cmp.Or(cmp.Compare(a.first, b.first), cmp.Compare(a.wide, b.wide)) }
	for range 300 {
		got := randomItems(random)
		want := slices.Clone(got)
		new(Sorter[item]).Sort(got, func(i item) uint64 { return Signed(int64(i.first)) })
		SettleTies(got, func(a, b item) bool { return a.first == b.first }, compare)
		slices.SortStableFunc(want, compare)
		if !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	}
}
