//nolint:unconvert // Converting a product keeps compilers from fusing it with a sum.
package kernel

import "math"

// Portable returns the loops in plain Go.
func Portable[T Float]() Set[T] {
	return Set[T]{
		Name: "portable", Flows: flows[T], Nodes: nodes[T], Edges: edges[T],
		Spread: spread[T], Collect: collect[T], Accumulate: accumulate[T],
		Pull: pull[T], Gives: gives[T], NodeSteps: nodeSteps[T], EdgeSteps: edgeSteps[T], CellSteps: cellSteps[T],
	}
}

func flows[T Float](c *Cells[T], push, lead []T, poisson, relax T) {
	n := len(c.Flow) - Margin
	flow, sample, step, force, potential := c.Flow[:n], c.Sample[:n], c.Step[:n], c.Force[:n], c.Potential[:n]
	push, lead = push[:n], lead[:n]
	for k := Margin; k < n; k++ {
		slope := (force[k] + push[k]) + (potential[k] - potential[k-1])
		v := flow[k] - T(step[k]*slope)
		root := T(math.Sqrt(float64(T(v*v) + T(T(step[k]*poisson)*sample[k]))))
		next := max(T((v+root)*0.5), sample[k])
		change := next - flow[k]
		lead[k], push[k] = next+change, 0
		flow[k] += T(relax * change)
	}
}

func nodes[T Float](c *Cells[T], lead, excess []T, softness, relax T) {
	n := len(c.Flow) - Margin
	potential, gain, next := c.Potential[:n], c.Gain[:n], lead[1:n+1]
	lead, excess = lead[:n], excess[:n]
	for k := Margin; k < n; k++ {
		imbalance := (lead[k] - next[k]) + excess[k]
		excess[k] = 0
		potential[k] += T(T(relax*gain[k]) * (imbalance - T(potential[k]*softness)))
	}
}

func spread[T Float](joins []Join, from, cells []T, sign T) {
	for _, j := range joins {
		cells[j.Cell] += T(sign * from[j.Other])
	}
}

func collect[T Float](joins []Join, cells, into []T, sign T) {
	for _, j := range joins {
		into[j.Other] += T(sign * cells[j.Cell])
	}
}

func accumulate[T Float](sum []float64, part []T) {
	for k, v := range part {
		sum[k] += float64(v)
	}
}

func edges[T Float](runs []Run[T], dual, step, lead, force []T, relax T) {
	for r, run := range runs {
		for k := range run.Length {
			e, a, b := int32(r)*Width+k, run.A+k, run.B+k
			next := max(min(dual[e]+T(step[e]*(lead[a]-lead[b])), run.Bound), -run.Bound)
			change := T(relax * (next - dual[e]))
			dual[e] += change
			force[a] += change
			force[b] -= change
		}
	}
}
