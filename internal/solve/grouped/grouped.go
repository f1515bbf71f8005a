// Package grouped is the inner loop of the gravity model, which scales values by one grouping and sums them by
// another. The vector loop and the portable one agree to the last bit.
package grouped

// width is the number of values in a vector.
const width = 4

// Sum is a group's, in parts, so that neighbouring values can add to it without each waiting for the last.
type Sum [width]float64

// Total adds up the parts.
func (s *Sum) Total() float64 { return s[0] + s[1] + s[2] + s[3] }

// ScaleAndSum multiplies each value by the factor that factorOf picks for it, and adds value / (1 + damping × value) to
// the sum that sumOf picks.
func ScaleAndSum(values, factors []float64, factorOf []int32, sums []Sum, sumOf []int32, damping float64) {
	n := len(values)
	done := vectorScaleAndSum(values, factors, factorOf[:n], sums, sumOf[:n], damping)
	portableScaleAndSum(values[done:], factors, factorOf[done:], sums, sumOf[done:], damping)
}

// The conversion keeps the compiler from fusing the product with the sum.
func portableScaleAndSum(values, factors []float64, factorOf []int32, sums []Sum, sumOf []int32, damping float64) {
	for k, value := range values {
		value *= factors[factorOf[k]]
		values[k] = value
		sums[sumOf[k]][k%width] += value / (1 + float64(damping*value))
	}
}
