//go:build !purego

package grouped

import "golang.org/x/sys/cpu"

// vectorScaleAndSum does the values that fill whole vectors, up to any with a group out of range, and returns their
// number.
func vectorScaleAndSum(values, factors []float64, factorOf []int32, sums []Sum, sumOf []int32, damping float64) int {
	if !cpu.X86.HasAVX2 {
		return 0
	}
	return scaleAndSumAVX2(values[:len(values)/width*width], factors, factorOf, sums, sumOf, damping)
}

//go:noescape
func scaleAndSumAVX2(values, factors []float64, factorOf []int32, sums []Sum, sumOf []int32, damping float64) int
