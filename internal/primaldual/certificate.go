package primaldual

import (
	"math"

	"lodm/internal/primaldual/kernel"
	"lodm/solver"
)

// measure is the objective's terms at a feasible point, and a bound on how far their sum is above the optimum
// over the working set.
type measure struct {
	terms             solver.Terms
	gap               float64
	parts             [5]float64
	objective         float64
	fit, unattributed []float64
}

var fitGain = knob("fit", 3)

func (s *state[T]) certify() (m measure) {
	if s.background {
		for slot, price := range s.price {
			s.price[slot] = max(0, price)
		}
	}
	s.each(func(w *worker[T], t *tile[T], _ int) { s.repair(w, t) })
	s.sumPerLink()
	price, fit := make([]float64, s.slots()), make([]float64, s.slots())
	for slot := range price {
		price[slot], fit[slot] = s.price[slot], 1
		if slot >= len(s.counts) {
			continue
		}
		for _, t := range s.tiles {
			price[slot] = max(price[slot], t.perLinkToo[slot])
		}
		if unsampled := s.total[slot]; unsampled > 0 {
			step := *fitGain * s.step[slot]
			change := (s.price[slot] - s.nextPrice(slot, s.sample[slot]+unsampled, step)) / step
			fit[slot] = max(0, 1+change/unsampled)
		}
	}
	s.each(func(w *worker[T], t *tile[T], _ int) { s.measureTile(w, t, price, fit) })
	for _, t := range s.tiles {
		m.terms.P += t.measured.terms.P
		m.terms.K += t.measured.terms.K
		m.terms.TV += t.measured.terms.TV
		for k, v := range t.measured.parts {
			m.parts[k] += v
		}
	}
	m.unattributed = make([]float64, len(s.Graph.Links))
	for slot, count := range s.counts {
		residual, unattributed := s.residual(count, s.sample[slot]+fit[slot]*s.total[slot])
		m.unattributed[count.Link] = unattributed
		m.terms.TC += residual * residual
		m.terms.P += s.eta * unattributed
		miss := residual - (s.basePrice-price[slot])/(2*s.Weights.TC)
		m.parts[4] += s.Weights.TC*miss*miss + price[slot]*unattributed
	}
	for _, v := range m.parts {
		m.gap += v
	}
	m.terms.P = max(0, m.terms.P)
	m.objective, m.fit = m.terms.Objective(s.Weights), fit
	return m
}

// residual splits what a count exceeds its link's flow by.
func (in *instance) residual(count solver.Count, flow float64) (residual, unattributed float64) {
	residual = count.Vehicles - flow
	if in.background {
		unattributed = max(0, residual-in.basePrice/(2*in.Weights.TC))
	}
	return residual - unattributed, unattributed
}

// fitted is a feasible flow: the sample, and the rest scaled by its link's fit.
func fitted(flow, sample, fit float64) float64 { return sample + fit*positive(flow-sample) }

func (s *state[T]) measureTile(w *worker[T], t *tile[T], price, fit []float64) {
	flow, excess := w.scratch(0, t), w.scratch(1, t)
	var m measure
	var vehicles float64
	var logs logSum
	for k, b := range t.sample {
		x := fitted(float64(t.Flow[k]), b, fit[t.slot[k]])
		flow[k] = x
		excess[t.head[k]] += x
		excess[t.tail[k]] -= x
		vehicles += x
		m.terms.TV += t.outside[k] * x
		slope := t.repaired.slope[k] + price[t.slot[k]]
		if b > 0 {
			logs.add(b, s.eta*x/b)
		}
		if b*s.Weights.P > 0 {
			m.parts[0] += poissonGap(x, b, slope, s.Weights.P)
		} else {
			m.parts[1] += positive(slope)*(x-b) + positive(-slope)*positive(s.ceiling-x)
		}
	}
	m.terms.P = s.eta*vehicles - logs.total()
	for k, e := range excess[1:] {
		m.terms.K += e * e
		miss := e - t.repaired.potential[k+1]*s.softness()
		m.parts[2] += s.Weights.K * miss * miss
	}
	for r, run := range t.runs {
		weight := t.runNames[r].weight
		for k := range run.Length {
			difference := flow[run.A+k] - flow[run.B+k]
			m.terms.TV += weight * math.Abs(difference)
			m.parts[3] += s.Weights.TV*weight*math.Abs(difference) - t.repaired.dual[r*kernel.Lanes+int(k)]*difference
		}
	}
	t.measured = m
}

// poissonGap bounds from above how far f(x) = slope·x − weight·b·log x is above its least value over x ≥ b.
// It needs no logarithm, as t − 1 − log t ≤ (t − 1)² / 2 min(t, 1).
func poissonGap(x, b, slope, weight float64) float64 {
	pull := min(slope, weight)
	t := x * pull / (weight * b)
	return (slope-pull)*(x-b) + weight*b*(t-1)*(t-1)/(2*min(t, 1))
}

// logSum adds up b(1 + log v). Along a route b seldom changes, so it multiplies, and takes few logarithms.
type logSum struct{ sum, b, count, product float64 }

func (l *logSum) add(b, v float64) {
	if b != l.b || l.product > 1e100 || l.product < 1e-100 {
		*l = logSum{sum: l.total(), b: b, product: 1}
	}
	l.count++
	l.product *= v
}

func (l *logSum) total() float64 {
	if l.count == 0 {
		return l.sum
	}
	return l.sum + l.b*(l.count+math.Log(l.product))
}
