package prefetch

import (
	"slices"
	"testing"
)

func TestAnyMemoryMayBeAskedForAndIsLeftAlone(t *testing.T) {
	values := slices.Repeat([]int32{7}, 1000)
	Value((*[64]int64)(nil))
	Value(&struct{}{})
	Slice([]byte(nil))
	Slice(values[len(values):])
	Slice(values[1:])
	if slices.Min(values) != 7 || slices.Max(values) != 7 {
		t.Error("the values have changed")
	}
}
