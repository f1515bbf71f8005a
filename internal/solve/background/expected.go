package background

import "lodm/solver"

// explainingFolds is the number of parts into which [Loaded.Explained] deals the counts. More parts leave more
// counts to explain each, and cost as many solves.
const explainingFolds = 5

// Explained returns, for each count, the volume that the flows and the other counts give its link. Unlike
// [Loaded.Volumes] it is not drawn to the link's own count, so it can disagree with it.
// It conserves vehicles as strictly as the last call of Volumes did.
func (r *Loaded) Explained(counts []solver.Count, class []int32) []float64 {
	flows := r.flows
	explained := make([]float64, len(counts))
	for i, c := range counts {
		explained[i] = flows[c.Link]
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
		f.leak = r.leak
		belief := f.solve(others)
		for i := fold; i < len(counts); i += explainingFolds {
			if link := counts[i].Link; r.isRoad(link) {
				explained[i] = max(flows[link], belief[link].mean)
			}
		}
	}
	return explained
}
