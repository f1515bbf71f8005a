package grouped

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

type problem struct {
	values, factors []float64
	factorOf, sumOf []int32
	sums            []Sum
}

func newProblem(n, groups int) *problem {
	random := rand.New(rand.NewPCG(uint64(n), 1))
	p := &problem{sums: make([]Sum, groups)}
	for range groups + 1 {
		p.factors = append(p.factors, math.Exp(random.NormFloat64()))
	}
	for range n {
		p.values = append(p.values, random.ExpFloat64())
		p.factorOf, p.sumOf = append(p.factorOf, random.Int32N(int32(groups+1))), append(p.sumOf, random.Int32N(int32(groups)))
	}
	return p
}

func TestScaleAndSumAgreesWithThePortableLoopAndTheFormula(t *testing.T) {
	const groups, damping = 3, 0.1
	for n := range 40 {
		given, got, want := newProblem(n, groups), newProblem(n, groups), newProblem(n, groups)
		ScaleAndSum(got.values, got.factors, got.factorOf, got.sums, got.sumOf, damping)
		portableScaleAndSum(want.values, want.factors, want.factorOf, want.sums, want.sumOf, damping)
		if !slices.Equal(got.values, want.values) || !slices.Equal(got.sums, want.sums) {
			t.Errorf("%d values: got %v and %v; want %v and %v", n, got.values, got.sums, want.values, want.sums)
		}
		var totals [groups]float64
		for k, value := range given.values {
			totals[given.sumOf[k]] += 1 / (1/(value*given.factors[given.factorOf[k]]) + damping)
		}
		for group, total := range totals {
			if math.Abs(got.sums[group].Total()-total) > 1e-12 {
				t.Errorf("%d values: group %d sums to %v; want %v", n, group, got.sums[group].Total(), total)
			}
		}
	}
}

func TestAGroupOutOfRangePanics(t *testing.T) {
	for _, groups := range [][2]int32{{4, 0}, {-1, 0}, {0, 3}, {0, -1}, {math.MinInt32, 0}, {0, math.MaxInt32}} {
		p := newProblem(12, 3)
		p.factorOf[6], p.sumOf[6] = groups[0], groups[1]
		func() {
			defer func() {
				if recover() == nil {
					t.Errorf("the groups %v were used", groups)
				}
			}()
			ScaleAndSum(p.values, p.factors, p.factorOf, p.sums, p.sumOf, 0)
		}()
	}
}

func BenchmarkScaleAndSum(b *testing.B) {
	p := newProblem(1<<17, 20)
	p.factors = slices.Repeat([]float64{1}, len(p.factors))
	for name, loop := range map[string]func([]float64, []float64, []int32, []Sum, []int32, float64){
		"default": ScaleAndSum, "portable": portableScaleAndSum,
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				loop(p.values, p.factors, p.factorOf, p.sums, p.sumOf, 0.1)
			}
		})
	}
}
