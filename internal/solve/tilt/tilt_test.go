package tilt

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func inputs(n int, widest float64) (flow, mean, dispersion, price []float64) {
	random := rand.New(rand.NewPCG(1, uint64(n)))
	for range n {
		mean, dispersion = append(mean, random.ExpFloat64()), append(dispersion, 1+9*random.Float64())
		price = append(price, widest*random.NormFloat64())
	}
	return make([]float64, n), mean, dispersion, price
}

func TestExpIsAccurate(t *testing.T) {
	for x := float64(minExponent); x <= MaxExponent; x += 0.0137 {
		if got, want := exp(x), math.Exp(x); math.Abs(got/want-1) > 1e-15 {
			t.Fatalf("exp(%v) is %v, want %v", x, got, want)
		}
	}
}

func TestVectorAndPortableLoopsAgreeExactly(t *testing.T) {
	for n := range 60 {
		flow, mean, dispersion, price := inputs(n, []float64{0.01, 1, 100}[n%3])
		divergence, conjugate := Flows(flow, mean, dispersion, price)
		var s sums
		want := make([]float64, n)
		portableFlows(want, mean, dispersion, price, &s)
		if !slices.Equal(flow, want) || divergence != s[0][0]+s[0][1]+s[0][2]+s[0][3] || conjugate != s[1][0]+s[1][1]+s[1][2]+s[1][3] {
			t.Fatalf("%d flows: got %v, %v and %v, want %v and %v", n, flow, divergence, conjugate, want, s)
		}
	}
}

func TestDivergenceAndConjugateMeetFenchelsEquality(t *testing.T) {
	flow, mean, dispersion, price := inputs(101, 3)
	divergence, conjugate := Flows(flow, mean, dispersion, price)
	paid := 0.0
	for k := range flow {
		paid += flow[k] * price[k]
	}
	if math.Abs((divergence+conjugate)/paid-1) > 1e-12 {
		t.Errorf("%v + %v is not %v", divergence, conjugate, paid)
	}
}

func BenchmarkFlows(b *testing.B) {
	flow, mean, dispersion, price := inputs(4096, 0.1)
	b.Run("fastest", func(b *testing.B) {
		for b.Loop() {
			Flows(flow, mean, dispersion, price)
		}
	})
	b.Run("portable", func(b *testing.B) {
		for b.Loop() {
			portableFlows(flow, mean, dispersion, price, new(sums))
		}
	})
}

func TestExpInPlace(t *testing.T) {
	values := make([]float64, 2*len(ones)+3)
	for k := range values {
		values[k] = float64(k)/5 - 50
	}
	Exp(values, values)
	for k, got := range values {
		if want := math.Exp(min(float64(k)/5-50, MaxExponent)); math.Abs(got/want-1) > 1e-14 {
			t.Errorf("value %d is %v; want %v", k, got, want)
		}
	}
}
