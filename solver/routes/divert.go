package routes

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"lodm/solver"
)

// diversion is how the vehicles on each leg divide among its options, as the counts see it. A leg's vehicles were all
// given one guess, so they are right or wrong together, and a busy leg is no surer than a quiet one.
type diversion struct {
	*legs
	// open lists the choices that have vehicles enough to divert.
	open []int
	// vehicles is by choice, and shares and prices are by option.
	vehicles, shares, prices []float64
	// crossed holds the counts that each option in turn crosses, and crossedEnds where each option's end.
	crossed     []int32
	crossedEnds []int32
	// wanted is what each count asks of the legs that have a choice, and variance is its doubt.
	wanted, variance []float64
}

// divert finds the diversion of the calibrated vehicles. It takes what that adds to each count out of the
// calibration's target, and out of the counts that it returns, so that the routes can be fitted as they are. There is
// none if the counts bear the guesses out.
func (d *demand) divert(c *calibration, counts []solver.Count) (*diversion, []solver.Count) {
	if c.legs == nil || len(counts) == 0 {
		return nil, counts
	}
	excess := floats.SubTo(make([]float64, len(counts)), c.target, c.trips)
	floats.Sub(excess, c.background)
	countOn := countsByLink(counts, len(d.roads.Links))
	diverted := c.few.newDiversion(countOn)
	if diverted.support(excess, c.variance) < -refutingEvidence {
		return nil, counts
	}
	if c.few != c.traffic {
		diverted = c.newDiversion(countOn)
	}
	diverted.explain(excess, c.variance)
	added := make([]float64, len(d.roads.Links))
	diverted.move(added, diverted.vehicles)
	counts = slices.Clone(counts)
	for i := range counts {
		counts[i].Vehicles -= added[counts[i].Link]
		c.target[i] -= added[counts[i].Link]
	}
	c.reweigh(true)
	return diverted, counts
}

// newDiversion is that of the vehicles not seen.
func (t *traffic) newDiversion(countOn []int32) *diversion {
	unseen := t.slope
	for k := range t.routes {
		unseen[k] = max(0, t.flow[k]-t.routes[k].rate)
	}
	all := t.legs()
	return newDiversion(all, all.load(unseen), countOn)
}

func newDiversion(all *legs, vehicles []float64, countOn []int32) *diversion {
	n := len(all.options)
	d := &diversion{legs: all, vehicles: vehicles, shares: make([]float64, n), prices: make([]float64, n)}
	d.crossedEnds = make([]int32, n)
	for choice, s := range all.choices {
		isOpen := vehicles[choice] >= leastOpenVehicles
		if isOpen {
			d.open = append(d.open, choice)
		}
		d.shares[s.first] = 1
		for k := s.first; k < s.end; k++ {
			if isOpen {
				d.crossed = appendCrossed(d.crossed, all.options[k], countOn)
			}
			d.crossedEnds[k] = int32(len(d.crossed))
		}
	}
	return d
}

// support is the logarithm of how much likelier the counts' excess is if vehicles divide by the prior than if all keep
// to the guesses.
func (d *diversion) support(excess, variance []float64) (logRatio float64) {
	added := make([]float64, len(excess))
	for _, choice := range d.open {
		s := d.choices[choice]
		d.add(added, s.first, -d.vehicles[choice])
		for k := s.first; k < s.end; k++ {
			d.add(added, k, d.vehicles[choice]*d.prior[k])
		}
	}
	for i, vehicles := range added {
		logRatio += vehicles * (excess[i] - vehicles/2) / variance[i]
	}
	return logRatio
}

// explain sets the shares nearest the prior that account for each count's excess over the traffic expected.
func (d *diversion) explain(excess, variance []float64) {
	d.wanted, d.variance = slices.Clone(excess), variance
	curvature := slices.Clone(variance)
	for _, choice := range d.open {
		options := d.choices[choice]
		d.add(d.wanted, options.first, d.vehicles[choice])
		for k := options.first; k < options.end; k++ {
			d.add(curvature, k, d.vehicles[choice]*d.dispersion(choice)*d.prior[k]*(1-d.prior[k]))
		}
	}
	lambda := make([]float64, len(excess))
	minimise(d.negativeDual, lambda, curvature, diversionIterations, never)
	d.dropSlight()
}

// dispersion is the variance of a leg's division, over that of vehicles that each chose for themselves.
func (d *diversion) dispersion(choice int) float64 { return 1 + d.vehicles[choice]/guessVehicles }

func (d *diversion) crossedBy(option int) []int32 {
	first := int32(0)
	if option > 0 {
		first = d.crossedEnds[option-1]
	}
	return d.crossed[first:d.crossedEnds[option]]
}

func (d *diversion) add(byCount []float64, option int, value float64) {
	for _, count := range d.crossedBy(option) {
		byCount[count] += value
	}
}

// tilt sets the shares under a price for each count, and returns the conjugate of their divergence from the prior.
func (d *diversion) tilt(lambda []float64) (conjugate float64) {
	for _, choice := range d.open {
		s := d.choices[choice]
		dispersion := d.dispersion(choice)
		for k := s.first; k < s.end; k++ {
			d.prices[k] = 0
			for _, count := range d.crossedBy(k) {
				d.prices[k] += dispersion * lambda[count]
			}
		}
		mean := tiltShares(d.shares[s.first:s.end], d.prior[s.first:s.end], d.prices[s.first:s.end])
		conjugate += mean * d.vehicles[choice] / dispersion
	}
	return conjugate
}

func (d *diversion) negativeDual(lambda, gradient []float64) float64 {
	value := d.tilt(lambda)
	for i, price := range lambda {
		value += price * (d.variance[i]*price/2 - d.wanted[i])
		gradient[i] = d.variance[i]*price - d.wanted[i]
	}
	for _, choice := range d.open {
		s := d.choices[choice]
		for k := s.first; k < s.end; k++ {
			d.add(gradient, k, d.vehicles[choice]*d.shares[k])
		}
	}
	return value
}

// dropSlight gives the guess the shares that are too small to be worth routes of their own.
func (d *diversion) dropSlight() {
	for _, choice := range d.open {
		s := d.choices[choice]
		others := d.shares[s.first+1 : s.end]
		for k, share := range others {
			if share < leastDiverted || share*d.vehicles[choice] < leastDivertedVehicles {
				others[k] = 0
			}
		}
		d.shares[s.first] = max(0, 1-floats.Sum(others))
	}
}

// move diverts so many vehicles of each choice, in flows that are by link.
func (d *diversion) move(flows, vehicles []float64) {
	for _, choice := range d.open {
		s := d.choices[choice]
		for k := s.first; k < s.end; k++ {
			change := vehicles[choice] * d.shares[k]
			if k == s.first {
				change -= vehicles[choice]
			}
			for _, l := range d.options[k] {
				flows[l] += change
			}
		}
	}
}
