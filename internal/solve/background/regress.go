package background

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"lodm/solver"
)

// regress returns each road's expected volume: a non-negative combination of its flow, the kinds of
// background and its class, fitted to the counts by weighted least squares.
func (r *Roads) regress(flows []float64, shapes [][]float64, counts []solver.Count, class []int32) []float64 {
	features := append([][]float64{flows}, shapes...)
	features = append(features, indicators(class, len(flows))...)
	weights, residuals, mean := make([]float64, len(counts)), make([]float64, len(counts)), 1.0
	for _, c := range counts {
		mean += c.Vehicles / float64(len(counts))
	}
	// The first guess is the trips, driving on beyond their ends.
	expected := floats.AddTo(make([]float64, len(flows)), flows, shapes[TripEnds])
	for i, c := range counts {
		weights[i], residuals[i] = 1/(flows[c.Link]+mean/2), c.Vehicles-expected[c.Link]
	}
	coefficients, floors := make([]float64, len(features)), make([]float64, len(features))
	floors[0], floors[1+TripEnds] = -1, -1
	atCounts := make([][]float64, len(features))
	for j, feature := range features {
		atCounts[j] = make([]float64, len(counts))
		for i, c := range counts {
			atCounts[j][i] = feature[c.Link]
		}
	}
	products, slopes := normalEquations(atCounts, weights, residuals)
	// Coordinate descent. The ridge is worth about one count.
	for range regressionRounds {
		for j, row := range products {
			ridge := row[j]/float64(len(counts)) + tiny
			step := max(floors[j]-coefficients[j], (slopes[j]-ridge*coefficients[j])/(row[j]+ridge))
			coefficients[j] += step
			floats.AddScaled(slopes, -step, row)
		}
	}
	for j, feature := range features {
		floats.AddScaled(expected, coefficients[j], feature)
	}
	return expected
}

// normalEquations returns the weighted products of each feature with the others, and with the target.
func normalEquations(features [][]float64, weights, target []float64) (products [][]float64, slopes []float64) {
	weighted := make([]float64, len(weights))
	for _, feature := range features {
		floats.MulTo(weighted, weights, feature)
		row := make([]float64, len(features))
		for k, other := range features {
			row[k] = floats.Dot(weighted, other)
		}
		products, slopes = append(products, row), append(slopes, floats.Dot(weighted, target))
	}
	return products, slopes
}

// indicators returns a feature that is 1 on every link, and one for each class.
func indicators(class []int32, links int) [][]float64 {
	features := [][]float64{slices.Repeat([]float64{1}, links)}
	for l, label := range class {
		for len(features) <= 1+int(label) {
			features = append(features, make([]float64, links))
		}
		features[1+label][l] = 1
	}
	return features
}
