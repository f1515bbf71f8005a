package primaldual

import (
	"context"
	"fmt"
	"math"
	"time"

	"lodm/solver"
)

// engine is a state in either precision.
type engine interface {
	adaptSteps()
	iterate(relax float64)
	certify() measure
	keepBest(fit []float64)
	findAdditions() (cells int, gain float64)
	grow()
	// widened returns the same state in float64.
	widened() engine
	size() size
	bestCells() []solver.Cell
	warmStart() *WarmStart
}

// run is the course of one solve.
type run struct {
	*instance
	Options
	engine engine

	batch, iterations, rounds int
	best                      measure
	// bound is the greatest lower bound on the optimum over the present working set.
	bound float64
	// progress is the last time the gap halved.
	progress struct {
		gap       float64
		iteration int
	}
	cost Result
}

var (
	relaxation = knob("relax", 1.7)
	coldBatch  = knob("cold", 30)
	warmBatch  = knob("warm", 10)
	worthGrow  = knob("worth", 0.25)
	maxRounds  = knob("rounds", 16)
	longest    = knob("longest", 100)
)

// start sets the length of a batch of iterations by the share of the sample that the warm start did not know.
func (r *run) start(e engine, fresh float64) {
	r.progress.gap = 1
	r.engine, r.batch = e, int(max(*warmBatch, min(*coldBatch, 2**coldBatch*fresh)))
}

// converge runs batches of iterations. After each it bounds the gap and prices the cells outside the working set.
func (r *run) converge(ctx context.Context) solver.Status {
	for settled := r.allCells; ; {
		r.iterate(ctx, min(r.batch, r.MaxIterations-r.iterations))
		r.check()
		closed := r.gap() <= r.Gap
		if ctx.Err() != nil && !(closed && settled) {
			return solver.Interrupted
		}
		if closed || !settled {
			settled = !r.worthGrowing()
		}
		switch {
		case closed && settled:
			return solver.Converged
		case r.iterations >= r.MaxIterations:
			return solver.IterationLimit
		case !settled:
			r.grow()
		default:
			r.persevere()
		}
	}
}

func (r *run) grow() {
	r.engine.grow()
	r.rounds++
	r.bound, r.progress.gap, r.progress.iteration = 0, 1, r.iterations
	r.batch = max(r.batch, min(int(*coldBatch), r.iterations/2))
}

// persevere lengthens the batch, and moves to float64 once float32 has done what it can.
func (r *run) persevere() {
	const finestGap, patience = 1e-6, 1000
	r.batch = max(r.batch, min(r.iterations/5, int(*longest)))
	gap := r.gap()
	if gap < r.progress.gap/2 {
		r.progress.gap, r.progress.iteration = gap, r.iterations
	}
	if gap < finestGap || r.iterations > r.progress.iteration+patience {
		r.engine = r.engine.widened()
	}
}

func (r *run) iterate(ctx context.Context, n int) {
	r.engine.adaptSteps()
	size, began := r.engine.size(), time.Now()
	for ; n > 0 && ctx.Err() == nil; n-- {
		// Over-relaxed points overshoot their bounds, so the last step of a batch is plain.
		if n == 1 {
			r.engine.iterate(1)
		} else {
			r.engine.iterate(*relaxation)
		}
		r.iterations++
		r.cost.BytesRead += size.bytesRead
		r.cost.BytesWritten += size.bytesWritten
	}
	r.cost.Iterating += time.Since(began)
}

func (r *run) check() {
	m := r.engine.certify()
	if m.objective < r.best.objective {
		r.best = m
		r.engine.keepBest(m.fit)
	}
	if bound := m.objective - m.gap; bound > r.bound {
		r.bound = bound
	}
	if Trace {
		fmt.Printf("%4d P %.3f gap %.2e %.3g %+v %T\n", r.iterations, m.objective, m.gap/m.objective, m.parts, r.engine.size(), r.engine)
	}
}

// scale is what gaps are relative to: the objective, unless that is all but 0.
func (r *run) scale() float64 { return max(r.best.objective, r.negligible) }

func (r *run) gap() float64 { return math.Max(0, r.best.objective-r.bound) / r.scale() }

func (r *run) worthGrowing() bool {
	if r.allCells || r.rounds >= int(*maxRounds) {
		return false
	}
	cells, gain := r.engine.findAdditions()
	if Trace {
		fmt.Println("   add", cells, gain)
	}
	fits := float64(r.engine.size().cells+cells)*(bytesPerCell+bytesPerEdge) < memoryLimit()
	return gain > *worthGrow*r.Gap*r.scale() && fits
}
