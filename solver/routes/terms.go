package routes

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"lodm/solver"
)

// evaluation finds the tensor model's terms, as [solver.Evaluate] does, without making the cells. Only the pairs that
// were sampled or have neighbours need theirs.
type evaluation struct {
	routes []Route
	pairs  *pairTable
	spans  []span
	// own and other are by link, and zero between uses.
	own, other []float64
}

// terms leaves f_K at 0, as routes conserve vehicles.
func (e *Estimate) terms(d *Demand, counts []solver.Count) (t solver.Terms) {
	vehicles := floats.Sum(e.LinkFlows)
	for _, count := range counts {
		residual, unattributed := solver.SplitResidual(count.Vehicles-e.LinkFlows[count.Link], d.problem.Weights, e.Eta, true)
		t.TC += residual * residual
		vehicles += unattributed
	}
	t.P = e.Eta * vehicles
	if len(e.routes) > 0 {
		links := len(e.LinkFlows)
		spans := spansOf(len(e.routes), func(k int) bool { return continuesPair(e.routes, k) })
		v := evaluation{e.routes, d.places.pairs, spans, make([]float64, links), make([]float64, links)}
		t.P = max(0, t.P+v.sampledPoisson(e.Eta))
		t.TV = v.variation(d.problem.Graph.Neighbours())
	}
	return t
}

// add puts a pair's flows on links, and returns their sum.
func (v *evaluation) add(onLink []float64, s span) (total float64) {
	for k := s.first; k < s.end; k++ {
		flow := v.routes[k].Flow
		for _, l := range v.routes[k].Links {
			onLink[l] += flow
		}
		total += flow * float64(len(v.routes[k].Links))
	}
	return total
}

func (v *evaluation) clearOwn(s span) {
	for k := s.first; k < s.end; k++ {
		for _, l := range v.routes[k].Links {
			v.own[l] = 0
		}
	}
}

// sampledPoisson returns Σ B log(B / ηQ) − B.
func (v *evaluation) sampledPoisson(eta float64) (sum float64) {
	// Most of a pair's cells have the same ratio.
	lastRatio, logarithm := math.NaN(), 0.0
	var sampled []*Route
	for _, s := range v.spans {
		sampled = sampled[:0]
		for k := s.first; k < s.end; k++ {
			if r := &v.routes[k]; r.Sampled > 0 {
				sampled = append(sampled, r)
				for _, l := range r.Links {
					v.other[l] += r.Sampled
				}
			}
		}
		if len(sampled) == 0 {
			continue
		}
		v.add(v.own, s)
		for _, r := range sampled {
			for _, l := range r.Links {
				b := v.other[l]
				if ratio := b / v.own[l]; b > 0 && ratio != lastRatio {
					lastRatio, logarithm = ratio, math.Log(ratio/eta)
				}
				sum += b * (logarithm - 1)
				v.other[l] = 0
			}
		}
		v.clearOwn(s)
	}
	return sum
}

// variation returns f_TV. Each of two neighbouring pairs pays for its own cells, and the first of them takes back
// what they share.
func (v *evaluation) variation(near [][]solver.Neighbour) (sum float64) {
	// spanOf counts from 1.
	spanOf := make([]int32, v.pairs.len())
	for k, s := range v.spans {
		spanOf[v.pairs.find(v.routes[s.first].Origin, v.routes[s.first].Destination)] = int32(k + 1)
	}
	for _, s := range v.spans {
		i, j := v.routes[s.first].Origin, v.routes[s.first].Destination
		if i == j || len(near[i])+len(near[j]) == 0 {
			continue
		}
		total := v.add(v.own, s)
		pay := func(origin, destination int32, weight float64) {
			if origin == destination {
				return
			}
			sum += weight * total
			if origin <= i && destination <= j {
				return
			}
			if pair := v.pairs.find(origin, destination); pair >= 0 && spanOf[pair] > 0 {
				sum -= 2 * weight * v.shared(v.spans[spanOf[pair]-1])
			}
		}
		for _, n := range near[i] {
			pay(n.Scanner, j, n.Weight)
		}
		for _, n := range near[j] {
			pay(i, n.Scanner, n.Weight)
		}
		v.clearOwn(s)
	}
	return max(0, sum)
}

// shared sums, over links, the lesser of a pair's flow and own.
func (v *evaluation) shared(s span) (sum float64) {
	v.add(v.other, s)
	for k := s.first; k < s.end; k++ {
		for _, l := range v.routes[k].Links {
			sum += min(v.own[l], v.other[l])
			v.other[l] = 0
		}
	}
	return sum
}
