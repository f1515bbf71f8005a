package slab

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestListsStartAtZeroAndKeepTheirValues(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var store Of[int]
	var lists, copies [][]int
	for k := range 500 {
		list := store.Take(random.IntN(1 << random.IntN(15)))
		if slices.ContainsFunc(list, func(value int) bool { return value != 0 }) {
			t.Fatalf("list %d is not zero", k)
		}
		for i := range list {
			list[i] = k + 1
		}
		list = store.Shorten(list, random.IntN(len(list)+1))
		lists = append(lists, list, store.Clone(list))
		copies = append(copies, slices.Clone(list), slices.Clone(list))
		_ = append(list, -1)
	}
	if !slices.EqualFunc(lists, copies, slices.Equal) {
		t.Error("a list was overwritten")
	}
}
