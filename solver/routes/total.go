package routes

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"lodm/internal/background"
	"lodm/solver"
)

// totalTrips returns the number of trips: the sample over eta if that is known, and otherwise the calibrated
// total, moved to within a standard error of what the counts at the scanners' gates imply.
//
// The calibration is precise, but too low where paths between scanners are guessed wrongly, since it takes
// misplaced trips for background. Whatever its path, a vehicle that comes within range of a scanner is on a
// trip or about to begin one, so the ratio of counts to demand on the links into and out of range is free
// of that bias.
func (d *demand) totalTrips(c *calibration, counts []solver.Count, eta float64) float64 {
	var sampled, demanded float64
	for _, r := range d.routes {
		sampled, demanded = sampled+r.sampled, demanded+r.demand
	}
	if eta > 0 {
		return sampled / min(eta, 1)
	}
	var counted, expected []float64
	for i, count := range counts {
		if gates := d.gates[count.Link]; gates > 0 {
			counted = append(counted, gates*c.target[i])
			expected = append(expected, gates*(d.flows[count.Link]+d.shapes[background.TripEnds][count.Link]))
		}
	}
	const leastGates = 10
	calibrated := floats.Sum(c.flow)
	if len(counted) < leastGates || floats.Sum(expected) == 0 || floats.Sum(counted) <= 0 {
		return calibrated
	}
	ratio := floats.Sum(counted) / floats.Sum(expected)
	floats.AddScaled(counted, -ratio, expected)
	standardError := floats.Norm(counted, 2) / floats.Sum(expected) / ratio
	slack := math.Exp(math.Hypot(standardError, gateBias))
	return max(ratio*demanded/slack, min(ratio*demanded*slack, calibrated))
}

// gateBias allows for the vehicles that pass only one scanner, and those that start or stop within range.
const gateBias = 0.03
