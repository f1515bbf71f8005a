package routes

import (
	"cmp"
	"math"
	"slices"
)

// Flow is the trips from one scanner, or group of scanners, to another.
type Flow struct {
	Origin, Destination int32
	// Flow is the estimate, of which Sampled were seen.
	Flow, Sampled float64
	// Low and High bound an 80% interval for the true number.
	Low, High float64
	// variance is the part that is independent from pair to pair.
	variance float64
	// certain is the sampled trips that are its own, and strays the flow that was taken from it as being that of
	// longer trips whose ends were missed. The latter is 0 for a group, within which most strays stay.
	certain, strays float64
	// evidence is the expected number of sampled trips, history included, that the rate rests on.
	evidence float64
	// unseenSquares sums the square of each of its pairs' unseen vehicles.
	unseenSquares float64
}

// unseenVariance is that of Poisson trips whose rate and expansion are uncertain.
func unseenVariance(unseen, shape float64) float64 {
	return unseen + unseen*unseen*(1/shape+pairDoubt)
}

// Flows returns the trips between groups of scanners, ordered by origin and destination. group holds a label
// for each scanner; nil makes each its own group.
func (e *Estimate) Flows(group []int32) []Flow {
	var flows []Flow
	if isIdentity(group) {
		flows = slices.Clone(e.pairs)
	} else {
		flows = sumByGroup(e.pairs, group)
	}
	for k := range flows {
		f := &flows[k]
		unseen, certain := f.Flow-f.Sampled, math.Floor(f.certain)
		// Each pair's own variance already allows for its prior, which leaves what pairs have in common.
		betweenPairs := max(0, unseen*unseen-f.unseenSquares)
		shared := unseen*unseen*e.sharedVariance + betweenPairs*sparseDoubt/(f.evidence+sparseTrips)
		if f.strays > allStrays*f.Flow {
			certain = 0
		}
		low, high := countInterval(f.Flow-certain, f.variance+shared+strayDoubt*f.strays*f.strays)
		f.Low, f.High = min(f.Flow, certain+low), max(f.Flow, certain+high)
	}
	return flows
}

func isIdentity(group []int32) bool {
	for scanner, label := range group {
		if int(label) != scanner {
			return false
		}
	}
	return true
}

func sumByGroup(flows []Flow, group []int32) []Flow {
	var sums []Flow
	index, k := map[[2]int32]int{}, -1
	for i := range flows {
		f := &flows[i]
		key := [2]int32{group[f.Origin], group[f.Destination]}
		if k < 0 || key != [2]int32{sums[k].Origin, sums[k].Destination} {
			var known bool
			if k, known = index[key]; !known {
				k, index[key] = len(sums), len(sums)
				sums = append(sums, Flow{Origin: key[0], Destination: key[1]})
			}
		}
		sums[k].Flow += f.Flow
		sums[k].Sampled += f.Sampled
		sums[k].variance += f.variance
		sums[k].certain += f.certain
		sums[k].evidence += f.evidence
		sums[k].unseenSquares += f.unseenSquares
	}
	slices.SortFunc(sums, func(a, b Flow) int {
		return cmp.Or(cmp.Compare(a.Origin, b.Origin), cmp.Compare(a.Destination, b.Destination))
	})
	return sums
}

// countInterval returns the likeliest run of a negative binomial's values whose chance is nearest 80%.
// Quantiles of a small count would cover far more than they claim.
func countInterval(mean, variance float64) (low, high float64) {
	const coverage, z, largeMean = 0.8, 1.2816, 40
	// The chance of 0 is at least exp(−mean), which is enough up to this mean.
	const slightMean = 0.223
	if mean <= slightMean {
		return 0, 0
	}
	if mean > largeMean {
		// Wilson and Hilferty's quantiles of the gamma distribution.
		c := min(0.25, variance/(9*mean*mean))
		return mean * math.Pow(1-c-z*math.Sqrt(c), 3), mean * math.Pow(1-c+z*math.Sqrt(c), 3)
	}
	q := max(1e-6, 1-mean/variance)
	size := mean * (1 - q) / q
	rise := func(from float64) float64 { return q * (size + from) / (from + 1) }
	atLow := math.Exp(size * math.Log(1-q))
	for ; rise(low) > 1; low++ {
		atLow *= rise(low)
	}
	high, atHigh := low, atLow
	for covered := atLow; ; {
		below, above := 0.0, atHigh*rise(high)
		if low > 0 {
			below = atLow / rise(low-1)
		}
		next := max(below, above)
		if covered+next/2 > coverage || next < tiny {
			return low, high
		}
		covered += next
		if below > above {
			low, atLow = low-1, below
		} else {
			high, atHigh = high+1, above
		}
	}
}
