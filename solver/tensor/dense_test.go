package tensor_test

import (
	"math"

	"lodm/solver"
)

// dense is the model written out plainly over every cell, straight from its definition. It shares no code with
// the product.
type dense struct {
	*solver.Problem
	background bool
	eta        float64
	sample     []float64
	// Each row is one term of f_TC, f_K or f_TV, as a sum of cells.
	counts, nodes, edges []row
}

type row struct {
	plus, minus []int
	// constant is the count, or ω.
	constant float64
}

func (r row) at(q []float64) (sum float64) {
	for _, c := range r.plus {
		sum += q[c]
	}
	for _, c := range r.minus {
		sum -= q[c]
	}
	return sum
}

func (r row) spread(v float64, into []float64) {
	for _, c := range r.plus {
		into[c] += v
	}
	for _, c := range r.minus {
		into[c] -= v
	}
}

func (d *dense) cell(i, j int32, l int) int {
	return (int(i)*len(d.Graph.Scanners)+int(j))*len(d.Graph.Links) + l
}

func newDense(p *solver.Problem, background bool) *dense {
	scanners, links := len(p.Graph.Scanners), len(p.Graph.Links)
	d := &dense{Problem: p, background: background, sample: make([]float64, scanners*scanners*links)}
	for _, t := range p.Trajectories {
		for _, l := range t.Links {
			d.sample[d.cell(t.Origin, t.Destination, int(l))] += t.Vehicles
		}
	}
	var sampled, counted float64
	for _, count := range p.Counts {
		r := row{constant: count.Vehicles}
		for c := int(count.Link); c < len(d.sample); c += links {
			r.plus = append(r.plus, c)
		}
		d.counts, sampled, counted = append(d.counts, r), sampled+r.at(d.sample), counted+count.Vehicles
	}
	d.eta = sampled / counted
	for first := 0; first < len(d.sample); first += links {
		rows := make([]row, p.Graph.Nodes)
		for l, link := range p.Graph.Links {
			rows[link.To].plus, rows[link.From].minus = append(rows[link.To].plus, first+l), append(rows[link.From].minus, first+l)
		}
		for _, node := range p.Graph.Scanners {
			rows[node] = row{}
		}
		d.nodes = append(d.nodes, rows...)
	}
	for _, s := range p.Graph.Similar {
		for k := range int32(scanners) {
			for l := 0; l < links && k != s.A && k != s.B; l++ {
				d.edges = append(d.edges,
					row{[]int{d.cell(s.A, k, l)}, []int{d.cell(s.B, k, l)}, s.Weight},
					row{[]int{d.cell(k, s.A, l)}, []int{d.cell(k, s.B, l)}, s.Weight})
			}
		}
	}
	return d
}

func (d *dense) flows(cells []solver.Cell) []float64 {
	q := make([]float64, len(d.sample))
	for _, c := range cells {
		q[d.cell(c.Origin, c.Destination, int(c.Link))] = c.Flow
	}
	return q
}

func (d *dense) terms(q []float64) (t solver.Terms) {
	for c, b := range d.sample {
		if t.P += d.eta * q[c]; b > 0 {
			t.P += b*math.Log(b/(d.eta*q[c])) - b
		}
	}
	for _, r := range d.counts {
		residual, unattributed := r.constant-r.at(q), 0.0
		if d.background && d.Weights.TC > 0 {
			unattributed = max(0, residual-d.Weights.P*d.eta/(2*d.Weights.TC))
		}
		t.TC += square(residual - unattributed)
		t.P += d.eta * unattributed
	}
	for _, r := range d.nodes {
		t.K += square(r.at(q))
	}
	for _, r := range d.edges {
		t.TV += r.constant * math.Abs(r.at(q))
	}
	return t
}

// solve takes Condat-Vũ steps and returns the objective of a feasible point, which is never below the optimum.
func (d *dense) solve(iterations int) float64 {
	const countStep, edgeStep = 0.03, 0.01
	w, n := d.Weights, len(d.sample)
	q, lead, slope, curvature := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	load := func(rows []row, weight func(row) float64) {
		for _, r := range rows {
			row{plus: r.plus}.spread(weight(r), curvature)
			row{plus: r.minus}.spread(weight(r), curvature)
		}
	}
	load(d.counts, func(row) float64 { return countStep })
	load(d.nodes, func(r row) float64 { return w.K * float64(len(r.plus)+len(r.minus)) })
	load(d.edges, func(row) float64 { return 2 * edgeStep })
	countDual, edgeDual := make([]float64, len(d.counts)), make([]float64, len(d.edges))
	for range iterations {
		for _, r := range d.nodes {
			r.spread(2*w.K*r.at(q), slope)
		}
		for c, b := range d.sample {
			step := 1 / (curvature[c] + 0.01)
			a := q[c] - step*(slope[c]+w.P*d.eta)
			next := max(b, (a+math.Sqrt(a*a+4*step*w.P*b))/2)
			q[c], lead[c] = next, 2*next-q[c]
		}
		clear(slope)
		for k, r := range d.counts {
			step := countStep / float64(len(r.plus))
			countDual[k] = (countDual[k] + step*(r.at(lead)-r.constant)) * 2 * w.TC / (2*w.TC + step)
			if d.background {
				countDual[k] = max(countDual[k], -w.P*d.eta)
			}
			r.spread(countDual[k], slope)
		}
		for k, r := range d.edges {
			bound := w.TV * r.constant
			edgeDual[k] = max(-bound, min(bound, edgeDual[k]+edgeStep*r.at(lead)))
			r.spread(edgeDual[k], slope)
		}
	}
	return d.terms(q).Objective(w)
}

func square(v float64) float64 { return v * v }
