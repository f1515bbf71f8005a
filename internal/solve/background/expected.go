package background

import (
	"cmp"
	"slices"

	"lodm/solver"
)

// explainingFolds is the number of parts into which [Loaded.Explained] deals the counts. More parts leave more
// counts to explain each, and cost as many solves.
const explainingFolds = 5

// Explained returns, for each count, the volume that the flows and the other counts give its link. Unlike
// [Loaded.Volumes] it is not drawn to the link's own count, so it can disagree with it.
func (r *Loaded) Explained(counts []solver.Count, class []int32) []float64 {
	flows := r.flows
	// explained[k] is the outcome under leaks[k].
	explained := make([][]float64, len(leaks))
	for k := range explained {
		for _, c := range counts {
			explained[k] = append(explained[k], flows[c.Link])
		}
	}
	for fold := range min(explainingFolds, len(counts)) {
		var others []solver.Count
		for i, c := range counts {
			if i%explainingFolds != fold && r.isRoad(c.Link) {
				others = append(others, c)
			}
		}
		if len(others) == 0 {
			continue
		}
		f := r.newField(flows, r.regress(flows, r.shapes, others, class), others)
		for k, leak := range leaks {
			f.leak = leak
			belief := f.solve(others)
			for i := fold; i < len(counts); i += explainingFolds {
				link := counts[i].Link
				if r.isRoad(link) {
					explained[k][i] = max(flows[link], belief[link].mean)
				}
			}
		}
	}
	if len(counts) < leastForFolds {
		return explained[0]
	}
	loss := func(volumes []float64) (sum float64) {
		for i, c := range counts {
			sum += misfit(volumes[i], c)
		}
		return sum
	}
	return slices.MinFunc(explained, func(a, b []float64) int { return cmp.Compare(loss(a), loss(b)) })
}
