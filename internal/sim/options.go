// Package sim makes up a city and its traffic, with the truth, for the demo, tests and benchmarks.
//
// [NewCity] lays out streets, scanners, count sites and zones. [City.Day] drives a day's demand over them and
// records what the sensors would. Everything follows from the seed and the date. The simulator shares no code
// with the estimator, so that it can judge it.
package sim

import (
	"fmt"
	"math/rand/v2"
	"time"
)

// Options describe a city. Start from [Town] or [Brisbane].
type Options struct {
	Seed uint64
	// Scanners sets the size of the city, and ScannerShare the share of junctions that have one.
	Scanners     int
	ScannerShare float64
	// TripsPerJunction is the mean departures an hour from each junction at the height of the peak.
	TripsPerJunction float64
	// Penetration is the mean share of vehicles with a device, and Missed the mean share of their passes unheard.
	Penetration, Missed float64
	// Congestion scales peak delays: at 1 the worst bottlenecks take about four times as long as when empty.
	Congestion float64
	// Twins and Clones are the shares of equipped vehicles with a second device, and with a shared address.
	Twins, Clones float64
	// FaultyLoops is the share of count sites that are dead or stuck.
	FaultyLoops float64
	// From and To bound departures, as times after midnight. Sensors record for half an hour more.
	From, To time.Duration
}

// Town is a city of 48 scanners and its morning peak.
func Town() Options {
	return Options{
		Seed: 1, Scanners: 48, ScannerShare: 0.3, TripsPerJunction: 55,
		Penetration: 0.21, Missed: 0.17, Congestion: 1, Twins: 0.12, Clones: 0.01, FaultyLoops: 0.015,
		From: 6 * time.Hour, To: 9 * time.Hour,
	}
}

// Brisbane is a city the size of the paper's: 430 scanners and about 39,000 sampled trips in its morning peak.
func Brisbane() Options {
	o := Town()
	o.Scanners, o.ScannerShare = 430, 0.24
	return o
}

// Validate reports the first option that is out of range.
func (o Options) Validate() error {
	for _, option := range []struct {
		name             string
		value, low, high float64
	}{
		{"scanners", float64(o.Scanners), 4, 5000},
		{"scanner share", o.ScannerShare, 0.05, 1},
		{"trips per junction", o.TripsPerJunction, 0, 1000},
		{"penetration", o.Penetration, 0, 1},
		{"missed", o.Missed, 0, 1},
		{"congestion", o.Congestion, 0, 10},
		{"twins", o.Twins, 0, 1},
		{"clones", o.Clones, 0, 1},
		{"faulty loops", o.FaultyLoops, 0, 1},
		{"first hour", o.From.Hours(), 0, 24},
		{"last hour", o.To.Hours(), o.From.Hours(), 24},
	} {
		if inRange := option.value >= option.low && option.value <= option.high; !inRange {
			return fmt.Errorf("%s is %v; use %v to %v", option.name, option.value, option.low, option.high)
		}
	}
	return nil
}

// random returns the generator for one purpose, so that changing an option disturbs only what depends on it.
func (o Options) random(purpose string, index int64) *rand.Rand {
	var seed [32]byte
	copy(seed[:], fmt.Sprintf("%.4s%x/%x", purpose, o.Seed, index))
	return rand.New(rand.NewChaCha8(seed))
}

func between(r *rand.Rand, low, high float64) float64 { return low + (high-low)*r.Float64() }
