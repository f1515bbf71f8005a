package trip_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"lodm/dedup"
	"lodm/internal/sim"
	"lodm/stream"
	"lodm/trip"
)

func TestScannerHealth(t *testing.T) {
	c, d := simulate(t, sim.Town())
	start := d.sightings[0].Time.Truncate(time.Hour)
	// run applies a fault to one scanner's sightings, and reports on the last of the three hours.
	run := func(faulty int, fault func(i int, s *stream.Sighting) (keep bool)) (*stages, trip.ScannerHealth, score) {
		var sightings []stream.Sighting
		for i, s := range d.sightings {
			if s.Scanner != c.net.Scanners[faulty].ID || fault(i, &s) {
				sightings = append(sightings, s)
			}
		}
		slices.SortStableFunc(sightings, func(a, b stream.Sighting) int { return a.End().Compare(b.End()) })
		s := newStages(c.net)
		result := c.score(d, s.run(sightings))
		health := s.builder.Health(s.cleaner, start.Add(2*time.Hour), start.Add(3*time.Hour))
		for i, h := range health {
			if i != faulty && h.Status != trip.ScannerOK {
				t.Errorf("with scanner %d at fault, %d is %s", faulty, i, h.Status)
			}
		}
		return s, health[faulty], result
	}
	sound, _, best := run(0, func(int, *stream.Sighting) bool { return true })

	for _, scanner := range []int{12, 24} {
		for _, offset := range []time.Duration{-4 * time.Minute, 2 * time.Minute, 10 * time.Minute} {
			s, h, got := run(scanner, func(_ int, s *stream.Sighting) bool { s.Time = s.Time.Add(offset); return true })
			if h.Status != trip.ScannerClockOff || math.Abs(h.ClockOffsetS-offset.Seconds()) > 30 {
				t.Errorf("a clock %v ahead gives %+v", offset, h)
			}
			if extra := s.dropped()[dedup.Clone] - sound.dropped()[dedup.Clone]; extra > 30 || got.exactPaths < best.exactPaths-0.02 {
				t.Errorf("a clock %v ahead at %d loses %d more sightings as clones, and scores %v, not %v", offset, scanner, extra, got, best)
			}
		}
	}

	_, h, got := run(12, func(_ int, s *stream.Sighting) bool { return s.Time.Before(start.Add(time.Hour)) })
	if h.Status != trip.ScannerSilent || h.Sightings != 0 || got.surplus > best.surplus+0.005 {
		t.Errorf("an outage gives %+v and scores %v, not %v", h, got, best)
	}

	_, whole, _ := run(12, func(int, *stream.Sighting) bool { return true })
	_, half, _ := run(12, func(i int, _ *stream.Sighting) bool { return i%2 == 0 })
	if whole.DetectionRate < 0.7 || math.Abs(half.DetectionRate/whole.DetectionRate-0.5) > 0.2 {
		t.Errorf("losing half of the sightings takes the detection rate from %.2f to %.2f", whole.DetectionRate, half.DetectionRate)
	}
}
