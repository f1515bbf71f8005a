package primaldual

import (
	"math"

	"lodm/internal/primaldual/kernel"
)

var (
	linkGain  = knob("link", 2)
	nodeGain  = knob("node", 0.2)
	edgeGain  = knob("edge", 0.25)
	fused     = knob("fused", 0.008)
	thinFlow  = knob("thin", 0.5)
	thinForce = knob("thinf", 0.08)
	floorTV   = knob("floortv", 0.3)
	pinned    = knob("pin", 1)
	slack     = knob("slack", 0.05)
	nodeExp   = knob("nexp", 1)
	edgeExp   = knob("eexp", 1)
	floorThin = knob("floorthin", 0.11)
	fused0    = knob("fused0", 0.5)
	layer     = knob("layer", 4)
	floorK    = knob("floork", 0.01)
)

func (s *state[T]) adaptSteps() {
	s.each(func(w *worker[T], t *tile[T], _ int) { s.adaptTile(w, t) })
	s.sumPerLink()
	for slot := range s.counts {
		s.step[slot] = *linkGain / max(s.total[slot], 1e-30)
	}
}

func (s *state[T]) adaptTile(w *worker[T], t *tile[T]) {
	give, nodeGive, load := w.scratch(0, t), w.scratch(1, t), w.scratch(2, t)
	t.resetForce(s.Weights.TV)
	clear(t.perLink)
	unit := 1 / min(s.eta, 1)
	if s.basePrice == 0 {
		unit = 1
	}
	floor := *floorTV * s.Weights.TV
	thinF := *thinForce*s.basePrice + *floorThin*s.Weights.TV + *floorK*s.Weights.K
	if thinF == 0 || s.basePrice+floor == 0 {
		thinF, floor = 0.01, 0.01
	}
	for k, l := range t.link {
		if l == s.noLink {
			continue
		}
		b, x := t.sample[k], max(float64(t.Flow[k]), t.sample[k])
		slope := *pinned * (float64(t.Force[k]+t.Potential[t.head[k]]-t.Potential[t.tail[k]]) + s.price[t.slot[k]])
		if int(t.slot[k]) >= len(s.counts) {
			t.Force[k] += T(s.basePrice)
		}
		if b > 0 {
			give[k] = x / (max(s.Weights.P*b/x, slope) + floor)
		} else {
			x0 := *thinFlow * unit
			if slot := int(t.slot[k]); s.allCells && slot < len(s.counts) {
				x0 = min(x0, *layer*max(s.counts[slot].Vehicles, 1)/float64(len(s.near)*len(s.near)))
			}
			give[k] = (x + x0) / (max(slope, 0) + thinF)
		}
		nodeGive[t.tail[k]] += give[k]
		nodeGive[t.head[k]] += give[k]
		t.perLink[t.slot[k]] += give[k]
	}
	nodeGive[0] = 0
	for k, g := range nodeGive {
		if g > 0 && s.Weights.K > 0 {
			share := *nodeGain * math.Sqrt(2*s.Weights.K*g)
			t.Gain[k], nodeGive[k] = T(share/(g+share*s.softness())), share
		} else {
			nodeGive[k] = 0
		}
	}
	for r, run := range t.runs {
		for k := range run.Length {
			a, b := run.A+k, run.B+k
			xa, xb, g := float64(t.Flow[a]), float64(t.Flow[b]), give[a]+give[b]
			stiffness := float64(run.Bound) / (math.Abs(xa-xb) + *fused*(math.Abs(xa+xb)+*fused0*unit))
			share := *edgeGain * math.Sqrt(stiffness*g)
			t.dualStep[r*kernel.Lanes+int(k)] = T(share / g)
			load[a] += share
			load[b] += share
		}
	}
	for k, g := range give {
		share := load[k] + nodeGive[t.tail[k]] + nodeGive[t.head[k]] + *slack
		if int(t.slot[k]) < len(s.counts) {
			share += *linkGain
		}
		t.Step[k] = T(g / share)
	}
}

// resetForce sums the forces afresh, since the iteration only adds their changes and rounding accumulates.
func (t *tile[T]) resetForce(weight float64) {
	for k, outside := range t.outside {
		t.Force[k] = T(weight * outside)
	}
	for r, run := range t.runs {
		for k, dual := range t.dual[r*kernel.Lanes:][:run.Length] {
			t.Force[int(run.A)+k] += dual
			t.Force[int(run.B)+k] -= dual
		}
	}
}
