package trip

import (
	"testing"

	"lodm/dedup"
)

func TestShortStaysAtTheEndsShowTripsThatEndInRange(t *testing.T) {
	for name, c := range map[string]struct{ passingS, firstS, lastS, low, high float64 }{
		"all drive on":             {12, 12, 12, 0, 0},
		"all queue at the end":     {12, 12, 90, 0, 0},
		"one sighting of a pass":   {0, 0, 0, 0, 0},
		"all stop half-way across": {12, 12, 6, 0.5, 0.75},
		"none is heard for long":   {12, 0, 0, 0.9, 1},
	} {
		var b Builder
		for trip := range int32(900) {
			b.Brevity.count([]dedup.Visit{
				{Scanner: trip % 3, Last: c.firstS}, {Scanner: (trip + 1) % 3, Last: c.passingS}, {Scanner: (trip + 2) % 3, Last: c.lastS},
			})
		}
		if got := b.EndsInRange(); !(got >= c.low && got <= c.high) {
			t.Errorf("%s: %.2f of the ends are in range", name, got)
		}
	}
}
