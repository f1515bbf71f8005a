package routes

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lodm/internal/solve/background"
	"lodm/solver"
)

// calibration explains the counts as demand times an expansion that varies by origin and destination, plus
// background traffic. The parameters are logarithms: the overall expansion, a coefficient for each kind of
// background, then the factors of each scale of place.
type calibration struct {
	a incidence
	// target is each count, less the part of the sample on it that is chance.
	target []float64
	// shapes holds each kind of background at each count.
	shapes [][]float64
	// A trip's ends are numbered by scanner for origins, and by scanners+scanner for destinations. ends holds
	// those of each route, and factors the parameters that apply to each end.
	ends                    [][2]int32
	factors                 [][len(expansionSpread)]int
	x, priorMean, precision []float64

	// By route: the demand, the same expanded, and the slope of the loss.
	demand, flow, slope []float64
	// By count: the trips, the background, and the variance of what is left.
	trips, background, variance []float64
	noise                       background.Noise
	// grain is how many vehicles one trip of the pooled sample stands for.
	grain float64
}

func newCalibration(d *demand, counts []solver.Count, a incidence, e background.Expansion) *calibration {
	n := len(counts)
	c := &calibration{
		a: a, target: make([]float64, n), demand: make([]float64, len(d.routes)),
		flow: make([]float64, len(d.routes)), slope: make([]float64, len(d.routes)),
		trips: make([]float64, n), background: make([]float64, n), variance: make([]float64, n),
		noise: background.DefaultNoise(),
	}
	var counted, pooledTrips float64
	for k := range d.routes {
		r := &d.routes[k]
		c.demand[k], c.slope[k] = r.demand, r.sampled-r.rate
		pooledTrips += r.demand * d.pairs.exposure[r.pair]
	}
	c.grain = e.Factor * d.demanded / max(pooledTrips, 1)
	a.load(c.trips, c.demand)
	a.load(c.target, c.slope)
	for i, count := range counts {
		c.target[i] = count.Vehicles - c.target[i]
		counted += count.Vehicles
	}
	expansion := max(1, counted/max(floats.Sum(c.trips), tiny))
	c.addParameters(1, math.Log(expansion), 1/expansionVariance)
	for _, shape := range e.Shapes {
		atCounts := make([]float64, n)
		for i, count := range counts {
			atCounts[i] = shape[count.Link]
		}
		c.shapes = append(c.shapes, atCounts)
		c.addParameters(1, math.Log(c.told()*expansion/float64(len(e.Shapes))), 1/backgroundVariance)
	}
	tripShare := max(leastTripShare, min(1, e.Factor/expansion))
	c.addFactors(d.places, d.routes, tripShare)
	return c
}

// told is how far there are counts enough to tell background from trips, from 0 to 1.
func (c *calibration) told() float64 {
	counts := float64(len(c.target))
	share := (counts + 1) / (counts + countsToTell)
	return share * share
}

// addFactors lets the expansion vary less, the smaller the share of counted traffic that is trips. The rest varies
// from district to district too, and no number of counts can tell that from penetration.
func (c *calibration) addFactors(p *places, routes []route, tripShare float64) {
	n := len(p.scanner)
	c.factors = make([][len(expansionSpread)]int, 2*n)
	for side := range slices.Chunk(c.factors, n) {
		for scale, labels := range p.scales() {
			for scanner, label := range labels {
				side[scanner][scale] = len(c.x) + int(label)
			}
			spread := tripShare * expansionSpread[scale]
			c.addParameters(int(slices.Max(labels))+1, 0, 1/(spread*spread))
		}
	}
	c.ends = make([][2]int32, len(routes))
	for k, r := range routes {
		c.ends[k] = [2]int32{r.origin, int32(n) + r.destination}
	}
}

func (c *calibration) addParameters(n int, mean, precision float64) {
	for range n {
		c.x, c.priorMean, c.precision = append(c.x, mean), append(c.priorMean, mean), append(c.precision, precision)
	}
}

// run alternates between the parameters and the variances, which depend on the fitted values. Holding the
// variances fixed within a round keeps the means unbiased, however skewed the background is.
func (c *calibration) run(ctx context.Context, rounds int) {
	c.predict(c.x)
	for round := 0; len(c.target) > 0 && round < rounds && ctx.Err() == nil; round++ {
		c.reweigh(round > 0)
		for i, traffic := range c.background {
			c.variance[i] += sharedBackground*c.noise.OfBackground(traffic) + sharedSample*c.grain*c.trips[i]
		}
		minimise(c.loss, c.x, c.curvature(), calibrationIterations, func() bool { return ctx.Err() != nil })
		c.predict(c.x)
	}
}

// scaleTo changes the total of trips, and learns how well the counts then agree.
func (c *calibration) scaleTo(total float64) {
	factor := total / max(floats.Sum(c.flow), tiny)
	floats.Scale(factor, c.flow)
	floats.Scale(factor, c.trips)
	c.reweigh(true)
}

func (c *calibration) reweigh(learn bool) {
	if learn {
		c.noise = background.FitNoise(c.target, c.trips, c.background)
	}
	for i, count := range c.target {
		c.variance[i] = c.noise.RobustVariance(count, c.trips[i], c.background[i])
	}
}

// predict sets flow, trips and background.
func (c *calibration) predict(x []float64) (multipliers []float64) {
	multipliers = make([]float64, len(x))
	for i, value := range x {
		multipliers[i] = math.Exp(min(value, maxExponent))
	}
	byEnd := make([]float64, len(c.factors))
	for end, factors := range c.factors {
		byEnd[end] = math.Sqrt(multipliers[0])
		for _, i := range factors {
			byEnd[end] *= multipliers[i]
		}
	}
	c.a.each(func(_ int, b *block) {
		flow, demand := c.flow[b.first:b.end], c.demand[b.first:b.end]
		for k, ends := range c.ends[b.first:b.end] {
			flow[k] = demand[k] * byEnd[ends[0]] * byEnd[ends[1]]
		}
		b.load(c.flow)
	})
	c.a.sum(c.trips)
	clear(c.background)
	for j, shape := range c.shapes {
		floats.AddScaled(c.background, multipliers[1+j], shape)
	}
	return multipliers
}

func (c *calibration) loss(x, gradient []float64) float64 {
	multipliers, loss := c.predict(x), 0.0
	for i, value := range x {
		gradient[i] = c.precision[i] * (value - c.priorMean[i])
		loss += gradient[i] * (value - c.priorMean[i]) / 2
	}
	pull := make([]float64, len(c.target))
	for i, count := range c.target {
		excess := c.trips[i] + c.background[i] - count
		pull[i] = excess / c.variance[i]
		loss += pull[i] * excess / 2
	}
	for j, shape := range c.shapes {
		gradient[1+j] += multipliers[1+j] * floats.Dot(shape, pull)
	}
	c.pullBack(gradient, pull)
	return loss
}

// pullBack adds, for each expansion parameter, the derivative of the weighted sum of trips over the counts.
func (c *calibration) pullBack(byParameter, weights []float64) {
	c.a.each(func(_ int, b *block) { b.gather(c.slope, weights) })
	byEnd, flow, slope := make([]float64, len(c.factors)), c.flow[:len(c.ends)], c.slope[:len(c.ends)]
	// The routes come by origin, whose sum can then stay in a register.
	origin, fromOrigin := int32(0), 0.0
	for k, ends := range c.ends {
		if ends[0] != origin {
			byEnd[origin] += fromOrigin
			origin, fromOrigin = ends[0], 0
		}
		pull := slope[k] * flow[k]
		fromOrigin += pull
		byEnd[ends[1]] += pull
	}
	byEnd[origin] += fromOrigin
	for end, factors := range c.factors {
		byParameter[0] += byEnd[end] / 2
		for _, i := range factors {
			byParameter[i] += byEnd[end]
		}
	}
}

// curvature approximates the diagonal of the loss's Hessian. A group's share of the traffic on the links it
// uses is taken as the root of its share of all traffic.
func (c *calibration) curvature() []float64 {
	curvature, weight := slices.Clone(c.precision), make([]float64, len(c.target))
	for j, shape := range c.shapes {
		scale := math.Exp(2 * min(c.x[1+j], maxExponent))
		for i, value := range shape {
			curvature[1+j] += scale * value * value / c.variance[i]
		}
	}
	byGroup := make([]float64, len(c.x))
	c.pullBack(byGroup, floats.DivTo(weight, c.trips, c.variance))
	for i, sum := range byGroup {
		curvature[i] += sum * math.Sqrt(sum/max(byGroup[0], tiny))
	}
	return curvature
}
