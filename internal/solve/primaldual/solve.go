package primaldual

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"runtime/debug"
	"time"

	"lodm/internal/solve/primaldual/kernel"
	"lodm/solver"
)

// Options are the settings of a solve. The zero value gives the defaults.
type Options struct {
	Gap           float64
	MaxIterations int
	Threads       int
	NoBackground  bool
	// Scalar runs the portable loops in float64 from the start. It is what the tuned path is measured against.
	Scalar bool
	// layout forces a working set or all cells, so that tests can compare the two on one problem.
	layout layout
}

type layout int

const (
	bySize layout = iota
	workingSet
	everyCell
)

// The defaults of Options.
const (
	defaultGap           = 1e-4
	defaultMaxIterations = 10_000
)

// Result is a solution, the start of the next solve, and what the iterations cost.
type Result struct {
	*solver.Solution
	Warm *WarmStart
	// WorkingSet is the final number of cells.
	WorkingSet int
	Cost
}

// Cost is what the iterations of a solve took.
type Cost struct {
	// Iterating is the time spent in iterations, which in all read and wrote so many bytes of the tiles' arrays.
	Iterating               time.Duration
	BytesRead, BytesWritten int64
}

// Solve minimises the tensor model's objective, starting from warm if that suits the problem.
func Solve(ctx context.Context, p *solver.Problem, warm *WarmStart, o Options) (*Result, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	eta, assumed := p.WorkingEta()
	r := newRun(p, eta, o)
	if err := r.checkMemory(); err != nil {
		return nil, err
	}
	if warm == nil || !warm.suits(r.instance) {
		warm = &WarmStart{}
	}
	if o.Scalar || !r.suitsFloat32() {
		r.start(seeded(r, kernel.Portable[float64](), warm))
	} else {
		r.start(seeded(r, kernel.Fastest(), warm))
	}
	status := r.converge(ctx)
	result := r.result()
	result.Status, result.EtaAssumed = status, assumed
	return result, nil
}

func (o Options) withDefaults() Options {
	if !(o.Gap > 0) {
		o.Gap = defaultGap
	}
	if o.MaxIterations <= 0 {
		o.MaxIterations = defaultMaxIterations
	}
	if o.Threads <= 0 {
		o.Threads = runtime.GOMAXPROCS(0)
	}
	return o
}

// memoryLimit is GOMEMLIMIT if that is set.
func memoryLimit() float64 {
	if limit := debug.SetMemoryLimit(-1); limit < math.MaxInt64 {
		return float64(limit)
	}
	return defaultMemory
}

func (r *run) checkMemory() error {
	if !r.NoBackground {
		return nil
	}
	edges := 0.0
	for _, near := range r.near {
		edges += float64(len(near) * len(r.near) * len(r.Graph.Links))
	}
	if need := r.possibleCells()*bytesPerCell + edges*bytesPerEdge; need > memoryLimit() {
		return fmt.Errorf("without background flow the optimum is dense: all %.0f cells (%d scanners² × %d links) "+
			"need about %.1f GiB of memory, and the limit is %.1f GiB; keep the background, or raise GOMEMLIMIT",
			r.possibleCells(), len(r.near), len(r.Graph.Links), need/(1<<30), memoryLimit()/(1<<30))
	}
	return nil
}

func (r *run) result() *Result {
	s := &solver.Solution{
		Cells: r.engine.bestCells(), Eta: r.eta, Terms: r.best.terms, Unattributed: r.best.unattributed,
		Gap: r.gap(), GapOver: "all cells", Iterations: r.iterations,
	}
	if r.Weights.TC == 0 || r.Weights.TV == 0 {
		// The solver left that term out, but it is still reported.
		s.Terms, s.Unattributed = solver.Evaluate(r.Problem, s.Cells, r.eta, r.background)
	}
	s.Objective = s.Terms.Objective(r.Weights)
	result := &Result{Solution: s, Warm: r.engine.warmStart(), WorkingSet: r.engine.size().cells, Cost: r.cost}
	if !r.allCells {
		s.GapOver = fmt.Sprintf("the working set, %d of %.0f cells", result.WorkingSet, r.possibleCells())
	}
	if r.ceiling > 0 {
		s.GapOver += fmt.Sprintf(", with flows up to %.0f", r.ceiling)
	}
	return result
}
