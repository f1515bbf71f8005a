package primaldual

import (
	"context"
	"math"
	"time"

	"lodm/solver"
)

// engine is a state in either precision.
type engine interface {
	prepare(grow bool)
	iterate(relax float64)
	certify(refunds int) certificate
	keepBest(fit []float64)
	findAdditions() growth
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

	batch, iterations int
	// roundsLeft is how many more times the working set may grow.
	roundsLeft int
	// lastGain is the estimated gain of the last round.
	lastGain float64
	// found is what pricing found at the present point, or nil if it has not looked.
	found *growth
	best  certificate
	// bound is the greatest lower bound on the optimum over the present working set.
	bound float64
	// halved is the last time the gap halved.
	halved struct {
		gap       float64
		iteration int
	}
	cost Cost
}

func newRun(p *solver.Problem, eta float64, o Options) *run {
	return &run{instance: newInstance(p, eta, o), Options: o.withDefaults(), best: certificate{objective: math.Inf(1)}}
}

// start takes the first working set, and the share of the sample that the warm start did not know.
func (r *run) start(e engine, fresh float64) {
	r.engine, r.batch, r.halved.gap = e, int(max(warmBatch, min(coldBatch, 2*coldBatch*fresh))), 1
	if !r.allCells {
		r.roundsLeft, r.lastGain = maxRounds, math.Inf(1)
	}
}

// converge runs batches of iterations. After each it prices the cells outside the working set, and bounds the gap
// unless the set is plainly about to grow. Once pricing has found nothing it waits for the gap to close, and looks
// once more.
func (r *run) converge(ctx context.Context) solver.Status {
	for grow, searching := false, true; ; searching = grow {
		r.engine.prepare(grow)
		r.iterate(ctx, min(r.batch, r.MaxIterations-r.iterations))
		r.found = nil
		// The best objective only falls, so a gain that is large against the last one checked needs no new check.
		grow = searching && r.iterations < r.MaxIterations && ctx.Err() == nil && r.shouldGrow()
		if !grow {
			r.check()
			closed := r.gap() <= r.Gap
			if ctx.Err() != nil && (!closed || r.mayGrow()) {
				return solver.Interrupted
			}
			grow = (searching || closed) && r.shouldGrow()
			if closed && !grow {
				return solver.Converged
			}
			if r.iterations >= r.MaxIterations {
				return solver.IterationLimit
			}
		}
		if grow {
			r.startRound()
		} else {
			r.persevere()
		}
	}
}

func (r *run) iterate(ctx context.Context, n int) {
	size, began := r.engine.size(), time.Now()
	for ; n > 0 && ctx.Err() == nil; n-- {
		// Over-relaxed points overshoot their bounds, so the last step of a batch is plain.
		if n == 1 {
			r.engine.iterate(1)
		} else {
			r.engine.iterate(relaxation)
		}
		r.iterations++
		r.cost.BytesRead += size.bytesRead
		r.cost.BytesWritten += size.bytesWritten
	}
	r.cost.Iterating += time.Since(began)
}

func (r *run) check() {
	refunds := refundRounds
	if r.gap() < nearlyClosed*r.Gap {
		refunds = lastRefundRounds
	}
	c := r.engine.certify(refunds)
	if c.objective < r.best.objective {
		r.best = c
		r.engine.keepBest(c.fit)
	}
	if bound := c.objective - c.gap; bound > r.bound {
		r.bound = bound
	}
}

// scale is what gaps are relative to: the objective, unless that is all but 0.
func (r *run) scale() float64 { return max(r.best.objective, r.negligible) }

func (r *run) gap() float64 { return max(0, r.best.objective-r.bound) / r.scale() }

// tolerance is how far the objective may be above the optimum.
func (r *run) tolerance() float64 { return r.Gap * r.scale() }

// mayGrow reports whether it is still worth pricing.
func (r *run) mayGrow() bool { return r.roundsLeft > 0 && r.lastGain > lastGrowth*r.tolerance() }

// shouldGrow prices the cells outside the working set, unless that has been done since the last iteration.
func (r *run) shouldGrow() bool {
	if !r.mayGrow() {
		return false
	}
	if r.found == nil {
		r.found = new(r.engine.findAdditions())
	}
	bytes := float64(r.engine.size().cells+r.found.cells) * (bytesPerCell + bytesPerEdge)
	return r.found.gain > worthGrowing*r.tolerance() && bytes <= memoryLimit()
}

// startRound forgets what held only for the smaller working set.
func (r *run) startRound() {
	r.roundsLeft, r.lastGain = r.roundsLeft-1, r.found.gain
	r.bound, r.halved.gap, r.halved.iteration = 0, 1, r.iterations
	r.batch = max(r.batch, min(coldBatch, r.iterations/2))
}

// persevere lengthens the batch, and moves to float64 once float32 has done what it can.
func (r *run) persevere() {
	r.batch = max(r.batch, min(r.iterations/batchesPerRun, longestBatch))
	gap := r.gap()
	if gap < r.halved.gap/2 {
		r.halved.gap, r.halved.iteration = gap, r.iterations
	}
	if gap < finestGap || r.iterations > r.halved.iteration+patience {
		r.engine = r.engine.widened()
	}
}
