//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

//go:generate go run -C generate . -pkg kernel -out ../avx2_amd64.s -stubs ../avx2_amd64.go

// Fastest returns the best loops for this processor.
func Fastest() Set[float32] {
	if !cpu.X86.HasAVX2 {
		return Portable[float32]()
	}
	return Set[float32]{
		Name: "AVX2",
		Flows: func(c *Cells[float32], push, lead []float32, poisson, relax float32) {
			flowsAVX2(&c.Flow[Margin], &c.Sample[Margin], &c.Step[Margin], &c.Force[Margin], &c.Potential[Margin],
				&push[Margin], &lead[Margin], len(c.Flow)-2*Margin, poisson, relax, 0.5)
		},
		Nodes: func(c *Cells[float32], lead, excess []float32, softness, relax float32) {
			nodesAVX2(&c.Potential[Margin], &c.Gain[Margin], &lead[Margin], &excess[Margin], len(c.Flow)-2*Margin, softness, relax)
		},
		Edges: func(runs []Run[float32], dual, step, lead, force []float32, relax float32) {
			if len(runs) > 0 {
				edgesAVX2(&runs[0].A, &dual[0], &step[0], &lead[0], &force[0], Width*len(runs), relax)
			}
		},
		Spread: func(joins []Join, from, cells []float32, sign float32) {
			if len(joins) > 0 {
				spreadAVX2(&joins[0].Cell, &from[0], &cells[0], len(joins), sign)
			}
		},
		Collect: func(joins []Join, cells, into []float32, sign float32) {
			if len(joins) > 0 {
				collectAVX2(&joins[0].Cell, &cells[0], &into[0], len(joins), sign)
			}
		},
		Pull: pull[float32], Gives: gives[float32], NodeSteps: nodeSteps[float32], EdgeSteps: edgeSteps[float32], CellSteps: cellSteps[float32],
		Accumulate: func(sum []float64, part []float32) {
			whole := len(part) &^ 3
			if whole > 0 {
				accumulateAVX2(&sum[0], &part[0], whole)
			}
			accumulate(sum[whole:], part[whole:])
		},
	}
}
