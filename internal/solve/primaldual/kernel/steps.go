//nolint:unconvert // Converting a product keeps compilers from fusing it with a sum.
package kernel

import "math"

func sqrt[T Float](v T) T { return T(math.Sqrt(float64(v))) }

func abs[T Float](v T) T { return T(math.Abs(float64(v))) }

func pull[T Float](runs []Run[T], dual, force []T) {
	for r, run := range runs {
		for k, z := range dual[r*Width:][:run.Length] {
			force[int(run.A)+k] += z
			force[int(run.B)+k] -= z
		}
	}
}

// A free cell under a logarithm has the curvature slope / flow. Using the same for a cell held on its bound makes
// it as stiff as it acts, which lets the price of a count far below its sample rise quickly.
func gives[T Float](c *Cells[T], give []T, r *StepRule[T]) {
	n := len(c.Flow) - Margin
	flow, sample, thin, force, potential := c.Flow[:n], c.Sample[:n], c.Thin[:n], c.Force[:n], c.Potential[:n]
	give = give[:n]
	for k := Margin; k < n; k++ {
		slope := (force[k] + give[k]) + (potential[k] - potential[k-1])
		b := sample[k]
		x := max(flow[k], b)
		if b > 0 {
			give[k] = x * x / (max(r.Poisson*b, slope*x) + T(r.SampledSlope*x))
		} else {
			give[k] = (x + thin[k]) / (max(slope, 0) + r.ThinSlope)
		}
	}
}

func nodeSteps[T Float](c *Cells[T], give, shares []T, r *StepRule[T]) {
	n := len(c.Flow) - Margin
	potential, gain, next := c.Potential[:n], c.Gain[:n], give[1:n+1]
	give, shares = give[:n], shares[:n]
	for k := Margin; k < n; k++ {
		if gain[k] == 0 {
			shares[k] = 0
			continue
		}
		sum := (give[k] + next[k]) + shares[k]
		share := r.NodeShare * sqrt(r.Stiffness*sum)
		shares[k], gain[k] = share, share/(sum+T(share*r.Softness))
		// Potentials around empty cells decay, and would become subnormal.
		if abs(potential[k]) < r.Vanishing {
			potential[k] = 0
		}
	}
}

func edgeSteps[T Float](runs []Run[T], step, flow, give, shares []T, r *StepRule[T]) {
	for nth, run := range runs {
		steps := step[nth*Width:][:run.Length]
		for k := range steps {
			a, b := int(run.A)+k, int(run.B)+k
			sum := give[a] + give[b]
			difference := abs(flow[a]-flow[b]) + T(r.FusedPart*(abs(flow[a]+flow[b])+r.ThinFlow))
			share := T(r.EdgeShare * sqrt(run.Bound*sum/difference))
			steps[k] = share / sum
			shares[a] += share
			shares[b] += share
		}
	}
}

func cellSteps[T Float](c *Cells[T], give, nodeShares, shares []T, r *StepRule[T]) {
	n := len(c.Flow) - Margin
	step := c.Step[:n]
	give, nodeShares, shares = give[:n], nodeShares[:n], shares[:n]
	for k := Margin; k < n; k++ {
		step[k] = give[k] / ((shares[k] + r.IdleShare) + (nodeShares[k] + nodeShares[k-1]))
	}
}
