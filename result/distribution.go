package result

import (
	"iter"
	"math"
	"slices"
)

// Bin is the cells whose value is at least From and under To.
type Bin struct {
	From  float64 `json:"from"`
	To    float64 `json:"to"`
	Cells int     `json:"cells"`
	// Flow is the sum of their values.
	Flow float64 `json:"flow"`
}

// TensorDistribution returns the distribution of the tensor's positive cells on roads.
func (v *View) TensorDistribution() []Bin {
	hidden := int32(slices.Index(v.Tensor.Scanners, Hidden))
	return distribution(func(yield func(float64) bool) {
		for _, c := range v.Tensor.Cells {
			if c.Origin != hidden && !v.Network.Links[c.Link].Virtual && !yield(c.Flow) {
				return
			}
		}
	})
}

// FlowDistribution returns the distribution of the OD matrix's positive cells.
func (v *View) FlowDistribution(by Level) ([]Bin, error) {
	flows, err := v.Flows(by, Ends{})
	if err != nil {
		return nil, err
	}
	return distribution(func(yield func(float64) bool) {
		for _, f := range flows {
			if f.pair() != hiddenPair && !yield(f.Flow) {
				return
			}
		}
	}), nil
}

// distribution counts values in bins that end at 0.5, 1, 2, 4 and so on.
func distribution(values iter.Seq[float64]) []Bin {
	bins := []Bin{}
	for value := range values {
		if value <= 0 {
			continue
		}
		_, exponent := math.Frexp(value)
		i := max(0, exponent+1)
		for n := len(bins); n <= i; n++ {
			bins = append(bins, Bin{From: math.Ldexp(0.25, n), To: math.Ldexp(0.5, n)})
			bins[0].From = 0
		}
		bins[i].Cells++
		bins[i].Flow += value
	}
	return bins
}
