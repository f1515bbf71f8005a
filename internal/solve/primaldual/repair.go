package primaldual

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"lodm/internal/solve/primaldual/kernel"
)

// dualPoint is a copy of a tile's duals, moved to rid the linear cells of deficits. A deficit is a negative
// reduced cost, along which the Lagrangian would fall without limit and prove nothing.
type dualPoint struct {
	potential, dual []float64
	// force is the slope that each cell has from f_TV at these duals.
	force []float64

	// lastSubsidy is the end of each cell's list in subsidies, plus one.
	lastSubsidy []int32
	subsidies   []subsidy
}

// subsidy is an edge whose dual lowers the slope of a linear cell and raises that of the payer.
type subsidy struct{ edge, payer, previous int32 }

// repair fills d from the tile. It first moves only potentials, which costs the gap no more than the square of a
// deficit. A cycle of negative cost defeats that, and then cells give back their subsidies as well.
func (s *state[T]) repair(t *tile[T], d *dualPoint, refunds int) {
	s.copyDuals(t, d)
	if s.passDeficits(t, d, false) {
		return
	}
	s.listSubsidies(t, d)
	for range refunds {
		if s.passDeficits(t, d, true) {
			return
		}
	}
}

func (s *state[T]) copyDuals(t *tile[T], d *dualPoint) {
	n, weight := len(t.Flow), s.Weights.TV
	d.potential, d.force, d.dual = sized(d.potential, n), sized(d.force, n), sized(d.dual, len(t.dual))
	potential, force, outside := d.potential[:n], d.force[:n], t.outside[:n]
	for k, p := range t.Potential[:n] {
		potential[k], force[k] = float64(p), weight*outside[k]
	}
	for r, run := range t.runs {
		bound := weight * t.runWeight(r)
		for k, z := range t.dual[r*kernel.Width:][:run.Length] {
			dual := max(-bound, min(bound, float64(z)))
			d.dual[r*kernel.Width+k] = dual
			force[int(run.A)+k] += dual
			force[int(run.B)+k] -= dual
		}
	}
}

// passDeficits hands deficits upstream and then downstream, as the Bellman-Ford algorithm would, until cells with
// room take them. It reports whether none is left.
func (s *state[T]) passDeficits(t *tile[T], d *dualPoint, refund bool) bool {
	for _, upstream := range [...]bool{true, false} {
		for range sweepsPerDirection {
			found, moved := s.sweep(t, d, upstream, refund)
			if !found {
				return true
			}
			if !moved {
				break
			}
		}
	}
	return false
}

func (s *state[T]) sweep(t *tile[T], d *dualPoint, upstream, refund bool) (found, moved bool) {
	first, stride := 0, 1
	if upstream {
		first, stride = len(t.linear)-1, -1
	}
	rounding := s.rounding()
	for at := first; at >= 0 && at < len(t.linear); at += stride {
		c := t.linear[at]
		deficit := d.potential[c.tail] - d.potential[c.head] - d.force[c.at] - s.price[t.slot[c.at]]
		if deficit <= rounding {
			continue
		}
		found = true
		if refund {
			deficit, moved = d.refund(c.at, deficit), true
		}
		end, change := c.head, deficit
		if upstream {
			end, change = c.tail, -deficit
		}
		if end != 0 && s.Weights.K > 0 {
			d.potential[end] += change
			moved = true
		}
	}
	return found, moved
}

// rounding is the error of a slope in float64.
func (in *instance) rounding() float64 { return 1e-15 * (in.basePrice + in.Weights.TV) }

func (s *state[T]) listSubsidies(t *tile[T], d *dualPoint) {
	d.lastSubsidy, d.subsidies = zeroed(d.lastSubsidy, len(t.Flow)), d.subsidies[:0]
	for r, run := range t.runs {
		for k := range run.Length {
			e, receiver, payer := int32(r)*kernel.Width+k, run.A+k, run.B+k
			if d.dual[e] > 0 {
				receiver, payer = payer, receiver
			}
			if t.sample[receiver]*s.Weights.P == 0 {
				d.subsidies = append(d.subsidies, subsidy{e, payer, d.lastSubsidy[receiver]})
				d.lastSubsidy[receiver] = int32(len(d.subsidies))
			}
		}
	}
}

// refund covers cell k's deficit by moving the duals that subsidise it toward 0, and returns what is left.
func (d *dualPoint) refund(k int32, deficit float64) float64 {
	for at := d.lastSubsidy[k]; at != 0 && deficit > 0; at = d.subsidies[at-1].previous {
		s := d.subsidies[at-1]
		amount := min(deficit, math.Abs(d.dual[s.edge]))
		d.dual[s.edge] -= math.Copysign(amount, d.dual[s.edge])
		d.force[k] += amount
		d.force[s.payer] -= amount
		deficit -= amount
	}
	return deficit
}

// shrink moves all potentials and edge duals toward 0, where no uncounted cell has a deficit.
func (d *dualPoint) shrink(factor, weight float64, outside []float64) {
	floats.Scale(factor, d.potential)
	floats.Scale(factor, d.dual)
	floats.Scale(factor, d.force)
	floats.AddScaled(d.force, (1-factor)*weight, outside)
}
