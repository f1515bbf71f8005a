package routes

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lodm/internal/solve/background"
	"lodm/internal/solve/tilt"
	"lodm/solver"
)

// calibration explains the counts as demand times an expansion that varies by origin and destination, plus
// background traffic. The parameters are logarithms: the overall expansion, a coefficient for each kind of
// background, then the factors of each scale of place.
type calibration struct {
	*traffic
	// few is the routes on which steps are taken, which may be a sample. shortfall is the trips on each count that
	// they lacked at the start of the round.
	few       *traffic
	shortfall []float64
	// target is each count, less the part of the sample on it that is chance.
	target []float64
	// shapes holds each kind of background at each count.
	shapes [][]float64
	// factors holds the parameters that apply to each end of a trip.
	factors                 [][len(expansionSpread)]int
	x, priorMean, precision []float64

	// By count: the trips, the background, and the variance of what is left.
	trips, background, variance []float64
	noise                       background.Noise
	// grain is how many vehicles one trip of the pooled sample stands for.
	grain float64
	// scaled is the factor by which scaleTo last changed the flows, or 0.
	scaled float64
}

func newCalibration(d *demand, counts []solver.Count, e background.Expansion) *calibration {
	n := len(counts)
	c := &calibration{
		traffic: d.all.meeting(counts), target: make([]float64, n), shortfall: make([]float64, n),
		trips: make([]float64, n), background: make([]float64, n), variance: make([]float64, n),
		noise: background.DefaultNoise(),
	}
	c.few = c.traffic
	if d.few != nil {
		c.few = d.few.meeting(counts)
	}
	c.grain = e.Factor * d.demanded / max(d.pooledTrips, 1)
	counted := 0.0
	for i, count := range counts {
		c.trips[i] = d.equipped.Flows[count.Link]
		c.target[i] = count.Vehicles - (d.sampledOn[count.Link] - d.rateOn[count.Link])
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
	c.addFactors(d.places, tripShare)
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
func (c *calibration) addFactors(p *places, tripShare float64) {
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
}

func (c *calibration) addParameters(n int, mean, precision float64) {
	for range n {
		c.x, c.priorMean, c.precision = append(c.x, mean), append(c.priorMean, mean), append(c.precision, precision)
	}
}

// run alternates between the parameters and the variances, which depend on the fitted values. Holding the
// variances fixed within a round keeps the means unbiased, however skewed the background is.
func (c *calibration) run(ctx context.Context, rounds int) {
	c.restore()
	for round := 0; len(c.target) > 0 && round < rounds && ctx.Err() == nil; round++ {
		c.reweigh(round > 0)
		for i, traffic := range c.background {
			c.variance[i] += sharedBackground*c.noise.OfBackground(traffic) + sharedSample*c.grain*c.trips[i]
		}
		minimise(c.loss, c.x, c.curvature(), calibrationIterations, func() bool { return ctx.Err() != nil })
		c.extendToAll()
	}
}

// scaleTo changes the total of trips, and learns how well the counts then agree.
func (c *calibration) scaleTo(total float64) {
	c.scaled = max(total, tiny) / max(floats.Sum(c.flow), tiny)
	c.scale(c.scaled)
	c.reweigh(true)
}

// restore makes the flows those of the parameters.
func (c *calibration) restore() {
	if c.scaled == 0 {
		c.predict(c.few, c.x)
		c.extendToAll()
		return
	}
	c.scale(1 / c.scaled)
}

func (c *calibration) scale(factor float64) {
	floats.Scale(factor, c.flow)
	floats.Scale(factor, c.trips)
	if c.few != c.traffic {
		floats.Scale(factor, c.few.flow)
	}
}

func (c *calibration) reweigh(learn bool) {
	if learn {
		c.noise = background.FitNoise(c.target, c.trips, c.background)
	}
	for i, count := range c.target {
		c.variance[i] = c.noise.RobustVariance(count, c.trips[i], c.background[i])
	}
}

// extendToAll follows a prediction for the few routes with one for them all, and finds the shortfall of the few.
func (c *calibration) extendToAll() {
	if c.few == c.traffic {
		return
	}
	ofFew := floats.SubTo(make([]float64, len(c.trips)), c.trips, c.shortfall)
	clear(c.shortfall)
	c.predict(c.traffic, c.x)
	floats.SubTo(c.shortfall, c.trips, ofFew)
}

// predict sets the flows of some routes, and the trips and background.
func (c *calibration) predict(t *traffic, x []float64) (multipliers []float64) {
	multipliers = make([]float64, len(x))
	tilt.Exp(multipliers, x)
	byEnd := make([]float64, len(c.factors))
	for end, factors := range c.factors {
		byEnd[end] = math.Sqrt(multipliers[0])
		for _, i := range factors {
			byEnd[end] *= multipliers[i]
		}
	}
	t.expand(c.trips, byEnd)
	floats.Add(c.trips, c.shortfall)
	clear(c.background)
	for j, shape := range c.shapes {
		floats.AddScaled(c.background, multipliers[1+j], shape)
	}
	return multipliers
}

func (c *calibration) loss(x, gradient []float64) float64 {
	multipliers, loss := c.predict(c.few, x), 0.0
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
	byEnd := make([]float64, len(c.factors))
	c.few.pullBack(byEnd, weights)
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
