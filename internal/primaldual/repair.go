package primaldual

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"lodm/internal/primaldual/kernel"
)

// repairedDual is a tile's dual point, moved until no cell has a deficit: a negative reduced cost, along which
// the Lagrangian would fall without limit and prove nothing.
type repairedDual struct {
	potential, dual []float64
	// slope is each cell's reduced cost, without its link's price and, until the repair ends, the potentials.
	slope []float64
}

// subsidy is an edge whose dual lowers the slope of a linear cell and raises that of the payer.
type subsidy struct{ edge, payer, previous int32 }

var sweeps = knob("sweeps", 8)

// repair makes the tile's dual point feasible by three means, each dearer and surer than the one before. It
// leaves in perLinkToo the least price that each counted link then needs, and in perLink its unsampled flow.
func (s *state[T]) repair(w *worker[T], t *tile[T]) {
	s.copyDual(t)
	if !s.passDeficits(w, t, false) {
		w.listSubsidies(t)
		for range int(*sweeps) {
			if s.passDeficits(w, t, true) {
				break
			}
		}
	}
	d := &t.repaired
	clear(t.perLink)
	copy(t.perLinkToo, s.price)
	shrink := 1.0
	for k, slot := range t.slot {
		d.slope[k] += d.potential[t.head[k]] - d.potential[t.tail[k]]
		t.perLink[slot] += positive(float64(t.Flow[k]) - t.sample[k])
		// Nearly every cell has a slope far above the least, and this tells so without dividing.
		if slope := d.slope[k] + s.price[slot]; slope >= 0 && 4*slope*float64(t.Flow[k]) >= s.Weights.P*t.sample[k] {
			continue
		}
		least := s.leastSlope(t, k)
		if int(slot) < len(s.counts) {
			t.perLinkToo[slot] = max(t.perLinkToo[slot], least-d.slope[k])
		} else if deficit := least - s.basePrice - d.slope[k]; deficit > s.rounding() && s.Weights.P > 0 {
			room := positive(s.Weights.TV*t.outside[k] + s.basePrice - least)
			shrink = min(shrink, room/(room+deficit))
		}
	}
	if shrink < 1 {
		s.shrinkDual(t, shrink)
	}
}

// rounding is the error of a slope in float64.
func (in *instance) rounding() float64 { return 1e-15 * (in.basePrice + in.Weights.TV + in.Weights.K) }

func (s *state[T]) copyDual(t *tile[T]) {
	d := &t.repaired
	d.potential, d.slope, d.dual = sized(d.potential, len(t.Flow)), sized(d.slope, len(t.Flow)), sized(d.dual, len(t.dual))
	for k, outside := range t.outside {
		d.potential[k], d.slope[k] = float64(t.Potential[k]), s.Weights.TV*outside
	}
	for r, run := range t.runs {
		bound := s.Weights.TV * t.runNames[r].weight
		for k := range run.Length {
			e := int32(r)*kernel.Lanes + k
			d.dual[e] = max(-bound, min(bound, float64(t.dual[e])))
			d.slope[run.A+k] += d.dual[e]
			d.slope[run.B+k] -= d.dual[e]
		}
	}
}

// leastSlope is the reduced cost that a cell must have: 0, or a little more under a logarithm.
func (s *state[T]) leastSlope(t *tile[T], k int) float64 {
	if t.sample[k] == 0 {
		return 0
	}
	return min(s.basePrice/2, s.Weights.P*t.sample[k]/(4*max(float64(t.Flow[k]), t.sample[k])))
}

// passDeficits hands the deficits of linear cells upstream and then downstream by moving potentials, as in the
// Bellman-Ford algorithm, until cells with room take them. That costs only the square of a deficit. With refund,
// cells first give back what their edges pay them. It reports whether no deficit is left.
func (s *state[T]) passDeficits(w *worker[T], t *tile[T], refund bool) (settled bool) {
	d, rounding := &t.repaired, s.rounding()
	refunded := false
	deficit := func(k int32) float64 {
		deficit := d.potential[t.tail[k]] - d.potential[t.head[k]] - d.slope[k] - s.price[t.slot[k]]
		if refund && deficit > rounding {
			refunded = true
			return w.refund(d, k, deficit)
		}
		return deficit
	}
	for _, upstream := range [...]bool{true, false} {
		end, sign, first, stride := t.head, 1.0, 0, 1
		if upstream {
			end, sign, first, stride = t.tail, -1, len(t.linear)-1, -1
		}
		for sweep, moved := 0, true; moved && sweep < int(*inner); sweep++ {
			moved, settled, refunded = false, true, false
			for at := first; at >= 0 && at < len(t.linear); at += stride {
				k := t.linear[at]
				if short := deficit(k); short > rounding {
					settled = false
					if end[k] != 0 && s.Weights.K > 0 {
						d.potential[end[k]] += sign * short
						moved = true
					}
				}
			}
			if refunded {
				moved, settled = true, false
			}
		}
		if settled {
			break
		}
	}
	return settled
}

var inner = knob("inner", 6)

func (w *worker[T]) listSubsidies(t *tile[T]) {
	w.lastSubsidy, w.subsidies = zeroed(w.lastSubsidy, len(t.Flow)), w.subsidies[:0]
	for r, run := range t.runs {
		for k := range run.Length {
			e, receiver, payer := int32(r)*kernel.Lanes+k, run.A+k, run.B+k
			if t.repaired.dual[e] > 0 {
				receiver, payer = payer, receiver
			}
			if t.sample[receiver]*w.Weights.P == 0 {
				w.subsidies = append(w.subsidies, subsidy{e, payer, w.lastSubsidy[receiver]})
				w.lastSubsidy[receiver] = int32(len(w.subsidies))
			}
		}
	}
}

// refund covers cell k's deficit by moving the duals that subsidise it toward 0, and returns what is left.
func (w *worker[T]) refund(d *repairedDual, k int32, deficit float64) float64 {
	for at := w.lastSubsidy[k]; at != 0 && deficit > 0; at = w.subsidies[at-1].previous {
		s := w.subsidies[at-1]
		amount := min(deficit, math.Abs(d.dual[s.edge]))
		d.dual[s.edge] -= math.Copysign(amount, d.dual[s.edge])
		d.slope[k] += amount
		d.slope[s.payer] -= amount
		deficit -= amount
	}
	return deficit
}

// shrinkDual moves all potentials and edge duals toward 0, where no uncounted cell has a deficit.
func (s *state[T]) shrinkDual(t *tile[T], factor float64) {
	d := &t.repaired
	floats.Scale(factor, d.potential)
	floats.Scale(factor, d.dual)
	copy(t.perLinkToo, s.price)
	for k, slot := range t.slot {
		d.slope[k] = factor*d.slope[k] + (1-factor)*s.Weights.TV*t.outside[k]
		t.perLinkToo[slot] = max(t.perLinkToo[slot], s.leastSlope(t, k)-d.slope[k])
	}
}

// positive is max(v, 0) without the cost of ordering NaN and signed zeros.
func positive(v float64) float64 { return (v + math.Abs(v)) / 2 }
