package primaldual

import (
	"slices"
	"unsafe"

	"lodm/internal/solve/primaldual/kernel"
)

// state is a working set with its primal and dual point, in one precision.
type state[T kernel.Float] struct {
	*instance
	*market
	kernels kernel.Set[T]
	tiles   []*tile[T]
	workers []*worker[T]
	// premium is market.price less γ_P η, which every cell has in its force, and countShares is countShare in
	// every slot. Both are in the precision of the cells.
	premium, countShares []T
}

// market holds what tiles share, for each slot of a link.
type market struct {
	// price is what a vehicle costs on the link: γ_P η plus the dual of its count. With background it is
	// never negative, since unattributed flow would then be cheaper.
	price []float64
	step  []float64
	// sample is Σ B, and total the latest sum over the tiles.
	sample, total []float64
	// bestFit is the fit of the best point so far.
	bestFit []float64
}

func newState[T kernel.Float](in *instance, m *market, kernels kernel.Set[T], tiles, threads int) *state[T] {
	s := &state[T]{instance: in, market: m, kernels: kernels, premium: make([]T, in.slots())}
	s.countShares = slices.Repeat([]T{countShare}, in.slots())
	for range tiles {
		s.tiles = append(s.tiles, &tile[T]{totals: make([]T, in.slots()), perLink: make([]float64, in.slots())})
	}
	for range max(1, min(threads, tiles)) {
		s.workers = append(s.workers, newWorker[T](in))
	}
	return s
}

func (s *state[T]) widened() engine {
	if _, wide := any(s).(*state[float64]); wide {
		return s
	}
	wide := newState(s.instance, s.market, kernel.Portable[float64](), len(s.tiles), len(s.workers))
	wide.each(func(_ *worker[float64], t *tile[float64], index int) { s.tiles[index].widen(s.instance, t) })
	return wide
}

// size is the extent of a working set, and how much of its tiles' memory one iteration moves.
type size struct {
	cells                   int
	bytesRead, bytesWritten int64
}

func (s *state[T]) size() (z size) {
	word := int(unsafe.Sizeof(T(0)))
	for _, t := range s.tiles {
		z.cells += t.cells
		z.bytesRead += int64(len(t.Flow)*6*word + 2*len(t.dual)*word +
			len(t.runs)*int(unsafe.Sizeof(kernel.Run[T]{})) + (len(t.counted)+len(t.entering)+len(t.leaving))*8)
		z.bytesWritten += int64((2*len(t.Flow) + len(t.dual) + len(t.totals)) * word)
	}
	return z
}

// sumPerLink adds up the tiles' perLink in total.
func (s *state[T]) sumPerLink() {
	clear(s.total)
	for _, t := range s.tiles {
		for slot, v := range t.perLink {
			s.total[slot] += v
		}
	}
}

// sumTotals adds up the tiles' totals in total.
func (s *state[T]) sumTotals() {
	clear(s.total)
	for _, t := range s.tiles {
		s.kernels.Accumulate(s.total, t.totals)
	}
}

func (s *state[T]) setPremiums() {
	for slot, price := range s.price {
		s.premium[slot] = T(price - s.basePrice)
	}
}
