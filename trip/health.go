package trip

import (
	"slices"
	"time"

	"lodm/dedup"
)

// Health reports on each scanner that was in place during a window of the last 30 hours. Clock offsets and
// detection rates are the latest estimates, which rest on recent trips rather than on the window's alone.
func (b *Builder) Health(c *dedup.Cleaner, start, end time.Time) []ScannerHealth {
	const leastPasses = 10
	rates := b.Live.detectionRates()
	report := make([]ScannerHealth, 0, len(rates))
	for i, activity := range c.Activity(start, end) {
		s := &b.roads.net.Scanners[i]
		if !s.ValidFrom.IsZero() && !s.ValidFrom.Before(end) || !s.ValidTo.IsZero() && !s.ValidTo.After(start) {
			continue
		}
		health := ScannerHealth{Scanner: int32(i), Status: ScannerOK, Sightings: activity.Sightings}
		switch {
		case activity.Silent:
			health.Status = ScannerSilent
		case activity.ClockOffsetS != 0:
			health.Status, health.ClockOffsetS = ScannerClockOff, activity.ClockOffsetS
		}
		if !activity.Silent && b.Live.Heard[i]+b.Live.Missed[i] >= leastPasses {
			health.DetectionRate = float64(rates[i])
		}
		report = append(report, health)
	}
	return slices.Clip(report)
}
