package routes

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lodm/internal/solve/tilt"
	"lodm/solver"
)

// fit is the convex problem of the package comment. Its dual has one variable λ for each count.
type fit struct {
	a incidence
	// unseen is y, by route, and background is u, by count.
	unseen, background tilted
	// remaining is q less the sample, and variance is σ².
	remaining, variance []float64

	// best is the λ with the lowest primal objective so far, and dual the highest dual objective.
	best         []float64
	primal, dual float64
	sums         []float64
	// flowsAreBest says that the last λ tried was the best.
	flowsAreBest bool
	// last is that λ, with its outcome.
	last struct {
		lambda, gradient []float64
		value            float64
	}
}

// tilted is a set of flows with prior means and ratios of variance to mean. Under a price s, each becomes
// mean × exp(dispersion × s).
type tilted struct {
	mean, dispersion, flow []float64
}

func newTilted(n int) tilted {
	return tilted{make([]float64, n), make([]float64, n), make([]float64, n)}
}

// tilt sets the flows from first up to end, and returns their divergence from the means and its convex conjugate.
func (t tilted) tilt(prices []float64, first, end int) (divergence, conjugate float64) {
	return tilt.Flows(t.flow[first:end], t.mean[first:end], t.dispersion[first:end], prices[first:end])
}

// negativeDual also sets flows that suit λ. They are always feasible.
func (f *fit) negativeDual(lambda, gradient []float64) float64 {
	if slices.Equal(lambda, f.last.lambda) {
		copy(gradient, f.last.gradient)
		return f.last.value
	}
	divergences, conjugates := make([]float64, len(f.a)), make([]float64, len(f.a))
	f.a.each(func(k int, b *block) {
		b.gather(f.sums, lambda)
		divergences[k], conjugates[k] = f.unseen.tilt(f.sums, b.first, b.end)
		b.load(f.unseen.flow)
	})
	f.a.sum(gradient)
	_, value := f.background.tilt(lambda, 0, len(lambda))
	value += floats.Sum(conjugates)
	left := floats.SubTo(make([]float64, len(lambda)), f.remaining, gradient)
	for i, price := range lambda {
		value += price * (f.variance[i]*price/2 - f.remaining[i])
		gradient[i] = f.background.flow[i] + f.variance[i]*price - left[i]
	}
	primal := floats.Sum(divergences) + f.settleBackground(lambda, gradient, left)
	f.dual = max(f.dual, -value)
	f.flowsAreBest = primal < f.primal
	if f.flowsAreBest {
		f.primal = primal
		copy(f.best, lambda)
	}
	f.last.lambda, f.last.gradient, f.last.value = slices.Clone(lambda), slices.Clone(gradient), value
	return value
}

// settleBackground moves each count's background toward the best one for what the routes leave of it, and
// returns the counts' part of the primal objective. The background that λ implies would leave the whole
// gradient to the count's small variance, and the gap would lag far behind the dual.
func (f *fit) settleBackground(lambda, gradient, left []float64) float64 {
	u, prices := f.background, make([]float64, len(lambda))
	for i, dispersion := range u.dispersion {
		// Newton's step cannot overshoot if it is taken in the flow going up, and in its logarithm going down.
		step := -dispersion * gradient[i] / (f.variance[i] + dispersion*u.flow[i])
		if step > 0 {
			step = math.Log1p(step)
		}
		prices[i] = lambda[i] + step/dispersion
	}
	primal, _ := u.tilt(prices, 0, len(prices))
	for i, flow := range u.flow {
		primal += (flow - left[i]) * (flow - left[i]) / (2 * f.variance[i])
	}
	return primal
}

// gap is relative to the objective, or to 1 where that is less.
func (f *fit) gap() float64 { return max(0, f.primal-f.dual) / max(f.primal, 1) }

// solve starts from warm, unless zero is better, and leaves the flows at the best point found.
func (f *fit) solve(ctx context.Context, warm []float64, s *Settings) (iterations int, status solver.Status) {
	n := len(f.remaining)
	f.best, f.sums, f.primal = make([]float64, n), make([]float64, len(f.unseen.mean)), math.Inf(1)
	lambda, scratch := make([]float64, n), make([]float64, n)
	// The dual is 0 at λ = 0.
	if f.negativeDual(warm, scratch) < 0 {
		copy(lambda, warm)
	}
	f.negativeDual(lambda, scratch)
	done := func() bool { return f.gap() <= s.Gap || ctx.Err() != nil }
	for curvature := f.curvature(); !done() && iterations < s.MaxIterations; {
		iterations += max(1, minimise(f.negativeDual, lambda, curvature, s.MaxIterations-iterations, done))
	}
	if !f.flowsAreBest {
		f.negativeDual(slices.Clone(f.best), scratch)
	}
	switch {
	case f.gap() <= s.Gap:
		return iterations, solver.Converged
	case ctx.Err() != nil:
		return iterations, solver.Interrupted
	}
	return iterations, solver.IterationLimit
}

// curvature is the diagonal of the dual's Hessian at λ = 0: the prior variance of each count.
func (f *fit) curvature() []float64 {
	curvature := make([]float64, len(f.remaining))
	for k, mean := range f.unseen.mean {
		f.sums[k] = mean * f.unseen.dispersion[k]
	}
	f.a.load(curvature, f.sums)
	for i, variance := range f.variance {
		curvature[i] += variance + f.background.mean[i]*f.background.dispersion[i]
	}
	return curvature
}
