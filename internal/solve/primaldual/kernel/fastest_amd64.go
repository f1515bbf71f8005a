//go:build !purego

package kernel

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

//go:generate go run -C generate . -pkg kernel -out ../avx2_amd64.s -stubs ../avx2_amd64.go

// Fastest returns the best loops for this processor.
func Fastest() Set[float32] {
	if !cpu.X86.HasAVX2 {
		return Portable[float32]()
	}
	type cells = Cells[float32]
	type rule = StepRule[float32]
	return Set[float32]{
		Name: "AVX2",
		Sweep: func(c *cells, lead []float32, poisson, softness, relax float32) {
			sweepAVX2(c.Flow, c.Sample, c.Step, c.Force, c.Potential, c.Gain, lead, poisson, softness, relax, 0.5)
		},
		Feed: func(c *cells, joins []Join, lead []float32, factor float32) {
			feedAVX2(firstIndex(joins), len(joins), c.Potential, c.Gain, lead, factor)
		},
		Edges: func(runs []Run[float32], dual, step, lead, force []float32, relax float32) {
			edgesAVX2(firstIndex(runs), dual, step, lead, force, relax)
		},
		Assign: func(joins []Join, from, cells, soon []float32) {
			assignAVX2(firstIndex(joins), len(joins), from, cells, soon)
		},
		Spread: func(joins []Join, from, cells []float32, sign float32) {
			spreadAVX2(firstIndex(joins), len(joins), from, cells, sign)
		},
		Collect: func(joins []Join, cells, into []float32) {
			collectAVX2(firstIndex(joins), len(joins), cells, into)
		},
		Accumulate: func(sum []float64, part []float32) {
			whole := len(part) &^ 3
			accumulateAVX2(sum, part[:whole])
			accumulate(sum[whole:], part[whole:])
		},
		Pull: func(runs []Run[float32], dual, force []float32) { pullAVX2(firstIndex(runs), dual, force) },
		Gives: func(c *cells, give []float32, r *rule) {
			givesAVX2(c.Flow, c.Sample, c.Thin, c.Force, c.Potential, give, r.Poisson, r.SampledSlope, r.ThinSlope)
		},
		NodeSteps: func(c *cells, give, shares []float32, r *rule) {
			nodeStepsAVX2(c.Potential, c.Gain, give, shares, r.NodeShare, r.Stiffness, r.Softness, r.Vanishing)
		},
		EdgeSteps: func(runs []Run[float32], step, flow, give, shares []float32, r *rule) {
			edgeStepsAVX2(firstIndex(runs), step, flow, give, shares, r.EdgeShare, r.FusedPart, r.ThinFlow)
		},
		CellSteps: func(c *cells, give, nodeShares, shares []float32, r *rule) {
			cellStepsAVX2(c.Step, give, nodeShares, shares, r.IdleShare)
		},
	}
}

// firstIndex points to the first field of a list, since the generator does not know this package's types.
func firstIndex[E Join | Run[float32]](list []E) *int32 {
	return (*int32)(unsafe.Pointer(unsafe.SliceData(list)))
}
