package routes

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"
)

// smoothFunction returns its value at x and writes its gradient.
type smoothFunction func(x, gradient []float64) float64

// rememberedSteps is the memory of L-BFGS, which stops once no part of the gradient exceeds flatGradient. Both are as
// gonum has them.
const rememberedSteps, flatGradient = 15, 1e-12

// never lets [minimise] take all its iterations.
func never() bool { return false }

// minimise runs L-BFGS from x, which it overwrites with the best point found, and returns the iterations
// taken. curvature approximates the diagonal of the Hessian. It stops early when done, which is asked after
// each evaluation. The last call of f is at x.
func minimise(f smoothFunction, x, curvature []float64, iterations int, done func() bool) int {
	s := newScaled(f, x, curvature)
	taken := descend(s, iterations, done)
	if !slices.Equal(s.at, x) {
		f(x, s.Gradient)
	}
	return min(iterations, taken)
}

// descend counts the starting point as an iteration, as gonum does. It drives gonum's method itself, because
// [optimize.Minimize] passes each evaluation between three goroutines. A failed line search leaves the best point so
// far, which callers judge for themselves.
func descend(s *scaled, iterations int, done func() bool) (taken int) {
	s.evaluate()
	if done() || !isFinite(s.F) || !isFinite(floats.Norm(s.Gradient, 1)) {
		return 0
	}
	if iterations == 0 {
		return 1
	}
	method := optimize.LinesearchMethod{
		NextDirectioner: &optimize.LBFGS{Store: min(iterations, rememberedSteps)}, Linesearcher: &optimize.Backtracking{},
	}
	taken = 1
	for next, err := method.Init(&s.Location); err == nil; next, err = method.Iterate(&s.Location) {
		switch {
		// The gradient, which gonum asks for separately, comes with the value.
		case next&optimize.FuncEvaluation != 0:
			s.evaluate()
			if done() {
				return taken
			}
		case next == optimize.MajorIteration:
			taken++
			if taken > iterations || floats.Norm(s.Gradient, math.Inf(1)) < flatGradient {
				return taken
			}
		}
	}
	return taken
}

func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// scaled is a function of the step from a starting point, in units that make its curvature about 1.
type scaled struct {
	optimize.Location
	f           smoothFunction
	from, scale []float64
	// at is the point last tried. best is the one with the least value.
	at, best []float64
	least    float64
}

func newScaled(f smoothFunction, x, curvature []float64) *scaled {
	n := len(x)
	s := &scaled{
		Location: optimize.Location{X: make([]float64, n), Gradient: make([]float64, n)}, f: f,
		from: slices.Clone(x), scale: make([]float64, n), at: make([]float64, n), best: x, least: math.Inf(1),
	}
	for i, c := range curvature {
		s.scale[i] = 1 / math.Sqrt(c)
	}
	return s
}

func (s *scaled) evaluate() {
	floats.Add(floats.MulTo(s.at, s.X, s.scale), s.from)
	s.F = s.f(s.at, s.Gradient)
	if s.F < s.least {
		s.least = s.F
		copy(s.best, s.at)
	}
	floats.Mul(s.Gradient, s.scale)
}
