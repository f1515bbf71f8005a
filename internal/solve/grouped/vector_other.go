//go:build !amd64 || purego

package grouped

func vectorScaleAndSum(_, _ []float64, _ []int32, _ []Sum, _ []int32, _ float64) int { return 0 }
