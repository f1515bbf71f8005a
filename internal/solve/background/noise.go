package background

// Noise is how far a count may lie from the trips and background expected on its link.
type Noise struct {
	// Poisson multiplies the variance of counting, Gain is the squared relative error of a loop, and Spread
	// that of the background.
	Poisson, Gain, Spread float64
}

// DefaultNoise is the guess that counts improve on.
func DefaultNoise() Noise { return Noise{Poisson: 1, Gain: 0.05 * 0.05, Spread: 0.7} }

// OfCount returns the variance of a count about the traffic expected.
func (n Noise) OfCount(traffic float64) float64 {
	return 1 + n.Poisson*traffic + n.Gain*traffic*traffic
}

// OfBackground returns the variance of the background about its expected value.
func (n Noise) OfBackground(background float64) float64 { return n.Spread * background * background }

// Variance returns the variance of a count about trips plus background.
func (n Noise) Variance(trips, background float64) float64 {
	return n.OfCount(trips+background) + n.OfBackground(background)
}

// outlier is the squared standard score beyond which a count is taken to be partly at fault.
const outlier = 9

// RobustVariance is Variance, raised so that the count is no outlier.
func (n Noise) RobustVariance(count, trips, background float64) float64 {
	residual := count - trips - background
	return max(n.Variance(trips, background), residual*residual/outlier)
}

// FitNoise maximises the normal likelihood of the residuals, with outliers capped. The default counts as a
// few observations.
func FitNoise(counts, trips, background []float64) Noise {
	const rounds, priorCounts = 20, 3
	guess := DefaultNoise()
	n := guess
	for range rounds {
		seen := [3]float64{guess.Poisson / n.Poisson, guess.Gain / n.Gain, guess.Spread / n.Spread}
		due := [3]float64{1, 1, 1}
		for j := range seen {
			seen[j], due[j] = seen[j]*priorCounts, priorCounts
		}
		for i, count := range counts {
			traffic, precision := trips[i]+background[i], 1/n.Variance(trips[i], background[i])
			score := min(outlier, (count-traffic)*(count-traffic)*precision)
			for j, part := range [...]float64{n.Poisson * traffic, n.Gain * traffic * traffic, n.OfBackground(background[i])} {
				seen[j] += score * part * precision
				due[j] += part * precision
			}
		}
		n = Noise{n.Poisson * seen[0] / due[0], n.Gain * seen[1] / due[1], n.Spread * seen[2] / due[2]}
	}
	return n
}
