// Package kernel holds the inner loops that take primal-dual steps and set their lengths: portable ones for either
// precision, and vector ones for float32, chosen at run time. Both do the same operations on each value in the same
// order, without fused multiply-add, so they agree to the last bit.
//
// The vector loops check no bounds. Their callers keep every index in range and leave Margin entries of
// padding at both ends of each array over cells.
package kernel

// Float is the precision of an iteration.
type Float interface{ float32 | float64 }

const (
	// Margin is the padding at each end of an array over cells, whose length is a multiple of it.
	Margin = 16
	// Width is the greatest length of a Run.
	Width = 8
)

// Cells holds what an iteration reads for each cell. Cells lie in chains along routes, so that the node with
// Potential[k] is entered by cell k and left by cell k+1.
type Cells[T Float] struct {
	Flow, Sample, Step []T
	// Thin is what an unsampled cell counts as holding more than it does, when steps are set. It is 0 for padding.
	Thin []T
	// Force is the part of the slope that is constant or comes from the duals of edges.
	Force []T
	// Potential is the dual variable of a node's imbalance and Gain its step. Both are 0 where there is no node.
	Potential, Gain []T
}

// Run is up to Width total-variation edges that join the consecutive cells from A to those from B.
type Run[T Float] struct {
	A, B, Length int32
	// Bound is the edges' weight, which bounds their duals.
	Bound T
}

// Join ties a cell to something that its position does not imply: a node outside its chain, or its link's count.
type Join struct{ Cell, Other int32 }

// Set is one implementation of the loops. In all of them relax is the over-relaxation, and lead is the
// extrapolated flow 2·new − old.
type Set[T Float] struct {
	Name string
	// Sweep takes the proximal step of every cell, and then of the potentials as far as chains decide it. On entry
	// lead holds the slope due to joins. poisson is 4γ_P, and softness 1/2γ_K.
	Sweep func(c *Cells[T], lead []T, poisson, softness, relax T)
	// Feed completes the step of the potentials: it adds factor·Gain[Other]·lead[Cell] to Potential[Other].
	Feed func(c *Cells[T], joins []Join, lead []T, factor T)
	// Edges steps the edges' duals, Width to a run, and adds their change to force. Unused entries hold 0.
	Edges func(runs []Run[T], dual, step, lead, force []T, relax T)
	// Assign sets cells[Cell] to from[Other] for each join. As that leaves memory idle, it may meanwhile bring
	// soon, another array over cells, into the cache.
	Assign func(joins []Join, from, cells, soon []T)
	// Spread adds sign·from[Other] to cells[Cell] for each join.
	Spread func(joins []Join, from, cells []T, sign T)
	// Collect adds cells[Cell] to into[Other] for each join.
	Collect func(joins []Join, cells, into []T)
	// Accumulate adds part to sum.
	Accumulate func(sum []float64, part []T)

	// Pull adds the edges' duals to force.
	Pull func(runs []Run[T], dual, force []T)
	// Gives fills give with the inverse of each cell's curvature. On entry it holds the slope due to joins.
	Gives func(c *Cells[T], give []T, r *StepRule[T])
	// NodeSteps sets the gains that are not 0. shares holds the give that joins bring to each node, and is left
	// with the share that the node takes.
	NodeSteps func(c *Cells[T], give, shares []T, r *StepRule[T])
	// EdgeSteps sets the edges' steps, and adds the share that each takes to shares at both its cells.
	EdgeSteps func(runs []Run[T], step, flow, give, shares []T, r *StepRule[T])
	// CellSteps divides each cell's give by the shares taken of it: those of the nodes beside it, and shares.
	CellSteps func(c *Cells[T], give, nodeShares, shares []T, r *StepRule[T])
}

// StepRule holds the numbers from which steps are set. Package primaldual explains them in its params.go.
type StepRule[T Float] struct {
	// Poisson is γ_P. The slopes are added to those of sampled and of unsampled cells.
	Poisson, SampledSlope, ThinSlope T
	// Stiffness is 2γ_K and Softness its inverse. A potential below Vanishing becomes 0.
	NodeShare, Stiffness, Softness, Vanishing T
	// The difference across an edge counts as more by FusedPart of its two flows and ThinFlow.
	EdgeShare, FusedPart, ThinFlow T
	IdleShare                      T
}
