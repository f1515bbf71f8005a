//nolint:unconvert // Converting a product keeps compilers from fusing it with a sum.
package kernel

import "math"

// Portable returns the loops in plain Go.
func Portable[T Float]() Set[T] {
	return Set[T]{
		Name: "portable", Sweep: sweep[T], Feed: feed[T], Edges: edges[T],
		Assign: assign[T], Spread: spread[T], Collect: collect[T], Accumulate: accumulate[T],
		Pull: pull[T], Gives: gives[T], NodeSteps: nodeSteps[T], EdgeSteps: edgeSteps[T], CellSteps: cellSteps[T],
	}
}

func sweep[T Float](c *Cells[T], lead []T, poisson, softness, relax T) {
	flows(c, lead, poisson, relax)
	nodes(c, lead, softness, relax)
}

func flows[T Float](c *Cells[T], lead []T, poisson, relax T) {
	n := len(c.Flow) - Margin
	flow, sample, step, force, potential := c.Flow[:n], c.Sample[:n], c.Step[:n], c.Force[:n], c.Potential[:n]
	lead = lead[:n]
	for k := Margin; k < n; k++ {
		slope := (force[k] + lead[k]) + (potential[k] - potential[k-1])
		v := flow[k] - T(step[k]*slope)
		root := T(math.Sqrt(float64(T(v*v) + T(T(step[k]*poisson)*sample[k]))))
		next := max(T((v+root)*0.5), sample[k])
		change := next - flow[k]
		lead[k] = next + change
		flow[k] += T(relax * change)
	}
}

func nodes[T Float](c *Cells[T], lead []T, softness, relax T) {
	n := len(c.Flow) - Margin
	potential, gain, next := c.Potential[:n], c.Gain[:n], lead[1:n+1]
	lead = lead[:n]
	for k := Margin; k < n; k++ {
		imbalance := lead[k] - next[k]
		potential[k] += T(T(relax*gain[k]) * (imbalance - T(potential[k]*softness)))
	}
}

func feed[T Float](c *Cells[T], joins []Join, lead []T, factor T) {
	potential, gain := c.Potential, c.Gain
	for _, j := range joins {
		potential[j.Other] += T(T(factor*gain[j.Other]) * lead[j.Cell])
	}
}

func assign[T Float](joins []Join, from, cells, _ []T) {
	for _, j := range joins {
		cells[j.Cell] = from[j.Other]
	}
}

func spread[T Float](joins []Join, from, cells []T, sign T) {
	for _, j := range joins {
		cells[j.Cell] += T(sign * from[j.Other])
	}
}

func collect[T Float](joins []Join, cells, into []T) {
	for _, j := range joins {
		into[j.Other] += cells[j.Cell]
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
