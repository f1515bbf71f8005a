package solver

import (
	"context"
	"encoding"
)

// Model estimates one window after another, each warm-started from the one before. What it marshals is
// that warm start. A Model is not safe for concurrent use.
type Model interface {
	// Solve returns an error only for an invalid or oversized problem, and then keeps its warm start.
	// When ctx ends it returns the best feasible point so far, with the status Interrupted.
	Solve(ctx context.Context, p *Problem) (*Solution, error)
	encoding.BinaryMarshaler
	encoding.BinaryUnmarshaler
}

// Status says why a model stopped.
type Status string

// The reasons for stopping.
const (
	Converged      Status = "converged"
	IterationLimit Status = "iteration_limit"
	Interrupted    Status = "interrupted"
)

// Cell is one entry of the link-origin-destination matrix.
type Cell struct {
	Origin, Destination, Link int32
	Flow                      float64
}

// Terms are the unweighted parts of the tensor model's objective.
type Terms struct {
	TC, P, K, TV float64
}

// Solution is an estimate and how far it can be from the optimum.
type Solution struct {
	// Cells are the positive entries of Q, ordered by origin, destination and link.
	Cells []Cell
	// Unattributed is, for each link, the traffic that belongs to no scanner-to-scanner trip.
	Unattributed []float64
	Eta          float64
	// EtaAssumed says that neither the problem nor its counts gave η, so Cells are little more than the sample.
	EtaAssumed bool
	// Objective is the value of the model's own objective at Cells.
	Objective float64
	Terms     Terms
	// Gap bounds (Objective − optimum) / Objective, where the optimum is over the cells GapOver names. An
	// objective that is all but 0 is replaced in the divisor by a floor, given in docs/model.md.
	Gap        float64
	GapOver    string
	Iterations int
	Status     Status
}
