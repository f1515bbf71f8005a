package background

import (
	"math"

	"lodm/solver"
)

type normal struct{ mean, variance float64 }

// times is the product of two densities.
func (a normal) times(b normal) normal {
	share := a.variance / (a.variance + b.variance)
	return normal{a.mean + share*(b.mean-a.mean), share * b.variance}
}

// vague says nothing about a volume.
var vague = normal{0, 1e30}

// field is a Gaussian model of the roads' volumes: each has a prior, and at each node what comes in nearly
// equals what goes out.
type field struct {
	*Roads
	prior []normal
	// leak times a node's spread is the variance of its imbalance.
	leak   float64
	spread []float64
	// unbalanced is each node's imbalance under the priors, some of which may be real.
	unbalanced []float64
	// belief, fromHead and fromTail are the working space of solve, by link.
	belief, fromHead, fromTail []normal
}

func (r *Roads) newField(flows, expected []float64, counts []solver.Count) *field {
	f := &field{Roads: r, prior: make([]normal, len(flows)), leak: leaks[0], spread: make([]float64, r.graph.Nodes)}
	f.unbalanced = make([]float64, r.graph.Nodes)
	f.fromHead, f.fromTail = make([]normal, len(flows)), make([]normal, len(flows))
	typical := 1.0
	for _, c := range counts {
		typical += c.Vehicles / float64(len(counts))
	}
	// The background is far less certain than the trips, and a quiet road is relatively less certain than a busy one.
	for _, l := range r.road {
		doubtful := max(0, expected[l]-flows[l]) + doubtfulFlow*flows[l] + doubtfulFloor*typical
		f.prior[l] = normal{expected[l], doubtful * math.Sqrt(doubtful)}
	}
	// One imagined count keeps the scale from vanishing when the regression fits a few counts exactly.
	scale := math.Sqrt(typical)
	for _, c := range counts {
		p := f.prior[c.Link]
		scale += (c.Vehicles - p.mean) * (c.Vehicles - p.mean) / p.variance
	}
	for _, l := range r.road {
		f.prior[l].variance *= priorWidth * scale / float64(len(counts)+1)
		// Few vehicles start or stop on a short road. And a row of short roads repeats one error, so together they
		// know no more than one road of that length.
		length := r.relativeLength(l)
		f.spread[r.graph.Links[l].From] += f.prior[l].variance * length
		f.spread[r.graph.Links[l].To] += f.prior[l].variance * length
		f.prior[l].variance /= min(1, length)
		f.unbalanced[r.graph.Links[l].From] -= expected[l]
		f.unbalanced[r.graph.Links[l].To] += expected[l]
	}
	return f
}

// relativeLength is 1 for a road of the mean length, and above 0 for any.
func (r *Roads) relativeLength(l int32) float64 {
	if r.meanLengthM == 0 {
		return 1
	}
	return (r.graph.Links[l].LengthM/r.meanLengthM + lengthPad) / (1 + lengthPad)
}

// solve returns each road's posterior by Gaussian belief propagation. The means converge to the exact ones,
// and the variances are approximate. The next call overwrites the result.
func (f *field) solve(counts []solver.Count) []normal {
	f.belief = append(f.belief[:0], f.prior...)
	own, fromHead, fromTail := f.belief, f.fromHead, f.fromTail
	for _, c := range counts {
		own[c.Link] = own[c.Link].times(counted(c))
	}
	// Each road hears from the nodes at its two ends.
	for l := range own {
		fromHead[l], fromTail[l] = vague, vague
	}
	for sweep := range beliefSweeps {
		for k := range f.spread {
			node := k
			if sweep%2 == 1 {
				node = len(f.spread) - 1 - k
			}
			f.balance(node, own, fromHead, fromTail)
		}
	}
	for _, l := range f.road {
		own[l] = own[l].times(fromHead[l]).times(fromTail[l])
	}
	return own
}

// balance tells each road at a node what volume would conserve vehicles there.
func (f *field) balance(node int, own, fromHead, fromTail []normal) {
	in, out := f.backward.onward[node], f.forward.onward[node]
	// Traffic crosses the edge of the map freely.
	if len(in) == 0 || len(out) == 0 || len(in)+len(out) == 2 && f.forward.ahead[out[0]] == f.backward.ahead[in[0]] {
		return
	}
	excess := normal{0, f.leak*f.spread[node] + realImbalance*f.unbalanced[node]*f.unbalanced[node]}
	// Until the totals are known, each message's place holds what the road says without this node.
	for _, l := range in {
		fromHead[l] = own[l].times(fromTail[l])
		excess = normal{excess.mean + fromHead[l].mean, excess.variance + fromHead[l].variance}
	}
	for _, l := range out {
		fromTail[l] = own[l].times(fromHead[l])
		excess = normal{excess.mean - fromTail[l].mean, excess.variance + fromTail[l].variance}
	}
	for _, l := range in {
		fromHead[l] = normal{fromHead[l].mean - excess.mean, excess.variance - fromHead[l].variance}
	}
	for _, l := range out {
		fromTail[l] = normal{fromTail[l].mean + excess.mean, excess.variance - fromTail[l].variance}
	}
}
