package routes

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"
)

// smoothFunction returns its value at x and writes its gradient.
type smoothFunction func(x, gradient []float64) float64

// rememberedSteps is the memory of L-BFGS, as gonum has it.
const rememberedSteps = 15

// never lets [minimise] take all its iterations.
func never() bool { return false }

// minimise runs L-BFGS from x, which it overwrites with the best point found, and returns the iterations
// taken. curvature approximates the diagonal of the Hessian. It stops early when done, which is asked after
// each evaluation. The last call of f is at x.
func minimise(f smoothFunction, x, curvature []float64, iterations int, done func() bool) int {
	scale, start := make([]float64, len(x)), make([]float64, len(x))
	for i, c := range curvature {
		scale[i] = 1 / math.Sqrt(c)
	}
	from, at, gradient := slices.Clone(x), make([]float64, len(x)), make([]float64, len(x))
	var last []float64
	value, best, finished := 0.0, math.Inf(1), false
	// gonum asks for the value and the gradient separately, and they share nearly all their work.
	evaluate := func(z []float64) {
		if slices.Equal(z, last) {
			return
		}
		last = append(last[:0], z...)
		floats.Add(floats.MulTo(at, z, scale), from)
		value = f(at, gradient)
		if value < best {
			best = value
			copy(x, at)
		}
		floats.Mul(gradient, scale)
		finished = finished || done()
	}
	problem := optimize.Problem{
		Func: func(z []float64) float64 { evaluate(z); return value },
		Grad: func(into, z []float64) { evaluate(z); copy(into, gradient) },
		Status: func() (optimize.Status, error) {
			if finished {
				return optimize.MethodConverge, nil
			}
			return optimize.NotTerminated, nil
		},
	}
	// gonum counts the starting point as an iteration. A failed line search leaves the best point so far, which
	// callers judge for themselves.
	settings := &optimize.Settings{MajorIterations: iterations + 1, Converger: optimize.NeverTerminate{}}
	method := &optimize.LBFGS{Linesearcher: &optimize.Backtracking{}, Store: min(iterations, rememberedSteps)}
	outcome, _ := optimize.Minimize(problem, start, settings, method)
	if !slices.Equal(at, x) {
		f(x, gradient)
	}
	if outcome == nil {
		return 0
	}
	return min(iterations, outcome.MajorIterations)
}
