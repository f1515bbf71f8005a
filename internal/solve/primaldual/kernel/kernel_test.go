package kernel

import (
	"math"
	"math/rand/v2"
	"reflect"
	"testing"
)

// operands are random inputs for every loop.
type operands[T Float] struct {
	Cells[T]
	push, lead, shares, dual, dualStep, others []T
	runs                                       []Run[T]
	joins                                      []Join
	sum                                        []float64
}

// random varies the number of cells with the seed, from one margin's worth up.
func random[T Float](seed uint64) *operands[T] {
	r, cells := rand.New(rand.NewPCG(seed, 0)), int(3+seed%9)*Margin
	inside := func() int32 { return int32(Margin + r.IntN(cells-2*Margin)) }
	array := func(low, high float64) []T {
		values := make([]T, cells)
		for k := Margin; k < cells-Margin; k++ {
			values[k] = T(low + (high-low)*r.Float64())
		}
		return values
	}
	o := &operands[T]{
		Cells: Cells[T]{
			Flow: array(-1, 9), Sample: array(-2, 3), Thin: array(0, 2), Step: array(0.1, 20), Force: array(-1, 1),
			Potential: array(-1, 1), Gain: array(-0.3, 1),
		},
		push: array(-1, 1), lead: array(0, 9), shares: array(0, 9), others: array(-1, 1), sum: make([]float64, cells),
	}
	for k := range cells {
		o.Sample[k], o.Gain[k] = max(o.Sample[k], 0), max(o.Gain[k], 0)
		if o.Gain[k] == 0 {
			o.Potential[k] = 0
		}
	}
	for range r.IntN(40) {
		o.joins = append(o.joins, Join{inside(), inside()})
		run := Run[T]{A: inside(), Length: 1 + r.Int32N(Width), Bound: T(r.Float64())}
		// The two sides never share a cell, but their unused entries may.
		run.B = run.A - run.Length
		if run.B < Margin || int(run.A+run.Length) > cells-Margin {
			continue
		}
		dual, step := make([]T, Width), make([]T, Width)
		for k := range run.Length {
			dual[k], step[k] = run.Bound*T(r.Float64()-0.5), T(r.Float64()/10)
		}
		o.runs, o.dual, o.dualStep = append(o.runs, run), append(o.dual, dual...), append(o.dualStep, step...)
	}
	return o
}

var rule = &StepRule[float32]{
	Poisson: 0.7, SampledSlope: 0.02, ThinSlope: 0.03, NodeShare: 0.2, Stiffness: 0.4, Softness: 2.5, Vanishing: 0.1,
	EdgeShare: 0.25, FusedPart: 0.01, ThinFlow: 2, IdleShare: 0.05,
}

func TestFastestAgreesWithPortableToTheLastBit(t *testing.T) {
	type set = Set[float32]
	type input = *operands[float32]
	for name, loop := range map[string]func(set, input){
		"Sweep":      func(k set, o input) { k.Sweep(&o.Cells, o.push, 4, 3, 1.7) },
		"Feed":       func(k set, o input) { k.Feed(&o.Cells, o.joins, o.lead, -1.7) },
		"Edges":      func(k set, o input) { k.Edges(o.runs, o.dual, o.dualStep, o.lead, o.Force, 1.7) },
		"Assign":     func(k set, o input) { k.Assign(o.joins, o.others, o.push, o.Potential) },
		"Spread":     func(k set, o input) { k.Spread(o.joins, o.others, o.push, -1) },
		"Collect":    func(k set, o input) { k.Collect(o.joins, o.lead, o.others) },
		"Accumulate": func(k set, o input) { k.Accumulate(o.sum, o.Flow[Margin:][:len(o.joins)%(2*Margin)]) },
		"Pull":       func(k set, o input) { k.Pull(o.runs, o.dual, o.Force) },
		"Gives":      func(k set, o input) { k.Gives(&o.Cells, o.push, rule) },
		"NodeSteps":  func(k set, o input) { k.NodeSteps(&o.Cells, o.lead, o.shares, rule) },
		"EdgeSteps":  func(k set, o input) { k.EdgeSteps(o.runs, o.dualStep, o.Flow, o.lead, o.shares, rule) },
		"CellSteps":  func(k set, o input) { k.CellSteps(&o.Cells, o.lead, o.Gain, o.shares, rule) },
	} {
		changed := false
		for seed := range uint64(200) {
			fastest, portable := random[float32](seed), random[float32](seed)
			loop(Fastest(), fastest)
			loop(Portable[float32](), portable)
			if !reflect.DeepEqual(fastest, portable) {
				t.Fatalf("%s, seed %d: %s differs", name, seed, Fastest().Name)
			}
			changed = changed || !reflect.DeepEqual(portable, random[float32](seed))
		}
		if !changed {
			t.Errorf("%s did nothing", name)
		}
	}
}

// checkMinimum fails unless no small move within [low, high] lowers the convex f.
func checkMinimum(t *testing.T, f func(float64) float64, at, low, high float64) {
	t.Helper()
	if at < low-1e-12 || at > high+1e-12 || min(f(max(low, at-1e-5)), f(min(high, at+1e-5))) < f(at)-1e-13 {
		t.Fatalf("%v is not the minimum on [%v, %v]", at, low, high)
	}
}

func TestFlowsIsTheProxOfThePoissonTermAndTheBound(t *testing.T) {
	const weight = 0.7
	old, o := random[float64](5), random[float64](5)
	flows(&o.Cells, o.push, 4*weight, 1)
	for k := Margin; k < len(o.Flow)-Margin; k++ {
		slope, b := old.Force[k]+old.push[k]+old.Potential[k]-old.Potential[k-1], old.Sample[k]
		checkMinimum(t, func(x float64) float64 {
			return slope*x - weight*b*math.Log(max(x, 1e-300)) + square(x-old.Flow[k])/(2*old.Step[k])
		}, o.Flow[k], b, math.Inf(1))
	}
}

func TestNodesAndFeedAreTheProxOfTheConjugateOfASquare(t *testing.T) {
	const softness = 0.9
	old, o := random[float64](6), random[float64](6)
	nodes(&o.Cells, o.lead, softness, 1)
	feed(&o.Cells, o.joins, o.lead, 1)
	joined := make([]float64, len(o.Flow))
	collect(o.joins, o.lead, joined)
	for k, gain := range old.Gain {
		if gain == 0 {
			continue
		}
		step, imbalance := gain/(1-gain*softness), old.lead[k]-old.lead[k+1]+joined[k]
		checkMinimum(t, func(y float64) float64 {
			return softness*y*y/2 - y*imbalance + square(y-old.Potential[k])/(2*step)
		}, o.Potential[k], math.Inf(-1), math.Inf(1))
	}
}

func TestEdgesIsTheProxOfTheConjugateOfAnAbsoluteValue(t *testing.T) {
	old, o := random[float64](3), random[float64](3)
	Portable[float64]().Edges(o.runs, o.dual, o.dualStep, o.lead, o.Force, 1)
	for r, run := range o.runs {
		for k := range run.Length {
			e, difference := int32(r)*Width+k, o.lead[run.A+k]-o.lead[run.B+k]
			checkMinimum(t, func(z float64) float64 {
				return -z*difference + square(z-old.dual[e])/(2*o.dualStep[e])
			}, o.dual[e], -run.Bound, run.Bound)
		}
	}
}

func dot(a, b []float64) (sum float64) {
	for k := range a {
		sum += a[k] * b[k]
	}
	return sum
}

// ⟨Ax, y⟩ = ⟨x, Aᵀy⟩ for the joins, the chains and the edges.
func TestOperatorsAreAdjoint(t *testing.T) {
	k := Portable[float64]()
	for seed := range uint64(20) {
		o := random[float64](seed)
		check := func(name string, forward, backward float64) {
			if math.Abs(forward-backward) > 1e-9 {
				t.Errorf("seed %d, %s: %v against %v", seed, name, forward, backward)
			}
		}
		zeros := func() []float64 { return make([]float64, len(o.Flow)) }
		x, y, ax, aty := o.lead, o.others, zeros(), zeros()
		k.Collect(o.joins, x, ax)
		k.Spread(o.joins, y, aty, 1)
		check("joins", dot(ax, y), dot(x, aty))

		// With unit steps, far from any bound, nodes adds Ax and flows subtracts Aᵀy.
		ones, far := zeros(), zeros()
		for c := range ones {
			ones[c], far[c] = 1, 100
		}
		chain := Cells[float64]{Flow: x, Potential: zeros(), Gain: ones}
		nodes(&chain, x, 0, 1)
		flows(&Cells[float64]{Flow: far, Sample: zeros(), Step: ones, Force: zeros(), Potential: y}, zeros(), 0, 1)
		check("chains", dot(chain.Potential, y), 100*dot(x, ones)-dot(x, far))

		// Edges adds Aᵀ of its duals' change to the force.
		force, differences := zeros(), make([]float64, len(o.dual))
		clear(o.dual)
		k.Edges(o.runs, o.dual, o.dualStep, y, force, 1)
		for r, run := range o.runs {
			for entry := range run.Length {
				differences[int32(r)*Width+entry] = x[run.A+entry] - x[run.B+entry]
			}
		}
		check("edges", dot(differences, o.dual), dot(x, force))

		pulled := zeros()
		k.Pull(o.runs, o.dual, pulled)
		check("pull", dot(differences, o.dual), dot(x, pulled))
	}
}

func square(v float64) float64 { return v * v }
