package background

import (
	"math"
	"slices"

	"lodm/solver"
)

// Volume is all the traffic on a link, and an 80% interval for it.
type Volume struct {
	Mean, Low, High float64
}

// Loaded is roads with each link's flow of scanner-to-scanner trips, which must not change.
type Loaded struct {
	*Roads
	flows  []float64
	shapes [][]float64
	// leak is the one that [Loaded.Volumes] found best.
	leak float64
}

// Load puts flows on the roads.
func (r *Roads) Load(flows []float64) *Loaded { return &Loaded{r, flows, r.Shapes(flows), leaks[0]} }

// Volumes estimates all traffic on every link, given the counts.
// class, which may be nil, labels the links that are alike, counting from 0.
//
// A regression on the flows gives each road a first estimate. What the counts add or take away is then
// carried along the roads by conserving vehicles at each node, as nearly as withheld counts bear out. Their
// errors also set the width of the intervals. No road has less than its flow, unless its own loop says so.
func (r *Loaded) Volumes(counts []solver.Count, class []int32) []Volume {
	flows := r.flows
	volumes := make([]Volume, len(flows))
	for l, flow := range flows {
		spread := z80 * math.Sqrt(flow+unfittedError*unfittedError*flow*flow)
		volumes[l] = Volume{flow, max(0, flow-spread), flow + spread}
	}
	counts = slices.DeleteFunc(slices.Clone(counts), func(c solver.Count) bool {
		volumes[c.Link] = counted(c).volume(-z80, z80)
		return !r.isRoad(c.Link)
	})
	if len(counts) == 0 {
		return volumes
	}
	f := r.newField(flows, r.regress(flows, r.shapes, counts, class), counts)
	low, high := -z80*unmeasuredWidth, z80*unmeasuredWidth
	if len(counts) >= leastForFolds {
		low, high = f.crossValidate(counts)
	}
	r.leak = f.leak
	belief := f.solve(counts)
	for _, l := range r.road {
		volumes[l] = belief[l].volume(low, high).atLeast(flows[l])
	}
	// A loop is believed over its neighbours, since traffic may come and go by roads that the map lacks.
	for _, c := range counts {
		volumes[c.Link] = f.prior[c.Link].times(counted(c)).volume(-z80, z80)
	}
	return volumes
}

func (n normal) volume(low, high float64) Volume {
	mean, deviation := max(0, n.mean), math.Sqrt(n.variance)
	return Volume{mean, max(0, mean+low*deviation), mean + high*deviation}
}

// atLeast raises a volume to a flow. The interval keeps its lower end, as the flow is an estimate too.
func (v Volume) atLeast(flow float64) Volume {
	rise := max(0, flow-v.Mean)
	return Volume{v.Mean + rise, v.Low, v.High + rise}
}

// crossValidate sets the leak that best predicts withheld counts, and returns the 10th and 90th percentiles
// of its standardised errors.
func (f *field) crossValidate(counts []solver.Count) (low, high float64) {
	best, bestLeak := math.Inf(1), f.leak
	tested := min(folds, (enoughTested*folds+len(counts)-1)/len(counts))
	for _, f.leak = range leaks {
		var scores []float64
		loss := 0.0
		for fold := range tested {
			kept := make([]solver.Count, 0, len(counts))
			for i, c := range counts {
				if i%folds != fold {
					kept = append(kept, c)
				}
			}
			belief := f.solve(kept)
			for i := fold; i < len(counts); i += folds {
				c, b := counts[i], belief[counts[i].Link]
				miss := c.Vehicles - max(0, b.mean)
				loss += misfit(max(0, b.mean), c)
				scores = append(scores, miss/math.Sqrt(b.variance+counted(c).variance))
			}
		}
		if loss < best {
			slices.Sort(scores)
			best, bestLeak = loss, f.leak
			low, high = min(0, scores[len(scores)/10]), max(0, scores[len(scores)*9/10])
		}
	}
	f.leak = bestLeak
	return low, high
}

// misfit is the distance of a volume from a count, on a scale like that of the GEH statistic.
func misfit(volume float64, c solver.Count) float64 {
	return math.Abs(c.Vehicles-volume) / math.Sqrt(c.Vehicles+volume+1)
}

// counted is what a sound loop says: it errs in proportion, and by a vehicle now and then.
func counted(c solver.Count) normal {
	return normal{c.Vehicles, 0.25 + loopSlips*c.Vehicles + loopError*loopError*c.Vehicles*c.Vehicles}
}
