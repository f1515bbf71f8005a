package dedup

import (
	"cmp"
	"time"
)

// Options tune a [Cleaner]. A zero field takes its default.
type Options struct {
	// MaxGap is the silence that ends a track, whatever the traffic. The default is 15 minutes.
	MaxGap time.Duration
	// MaxTrip is the age at which a track is cut, and so bounds how far [Cleaner.Settled] lags. The default
	// is 2 hours.
	MaxTrip time.Duration
	// MaxSpeedKmh is the speed over the roads that no vehicle exceeds. The default is 180.
	MaxSpeedKmh float64
	// MaxOpenDevices bounds memory: while that many tracks are open, new devices are dropped. The default is
	// 500,000.
	MaxOpenDevices int
	// TwinOdds is how many times likelier one vehicle must be than two for two devices to be merged. The
	// default is 2.
	TwinOdds float64
}

// WithDefaults returns the options with each zero field set to its default.
func (o Options) WithDefaults() Options {
	return Options{
		MaxGap:         cmp.Or(o.MaxGap, 15*time.Minute),
		MaxTrip:        cmp.Or(o.MaxTrip, 2*time.Hour),
		MaxSpeedKmh:    cmp.Or(o.MaxSpeedKmh, 180),
		MaxOpenDevices: cmp.Or(o.MaxOpenDevices, 500_000),
		TwinOdds:       cmp.Or(o.TwinOdds, 2),
	}
}
