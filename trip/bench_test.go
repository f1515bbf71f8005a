package trip_test

import (
	"testing"
	"time"

	"lodm/internal/sim"
	"lodm/stream"
)

// simulate writes a made-up city with one day, and loads them.
func simulate(t testing.TB, options sim.Options) (*city, *day) {
	t.Helper()
	dir, made := t.TempDir(), sim.NewCity(options)
	if err := made.Write(dir); err != nil {
		t.Fatal(err)
	}
	if err := made.Day(time.Date(2026, 3, 2, 0, 0, 0, 0, sim.Zone)).Write(dir); err != nil {
		t.Fatal(err)
	}
	c := loadCity(t, dir)
	return c, c.loadDay("2026-03-02")
}

func aDayLater(sightings []stream.Sighting) {
	for i := range sightings {
		sightings[i].Time = sightings[i].Time.Add(24 * time.Hour)
	}
}

// BenchmarkBrisbane takes a morning of 430 scanners from sightings to trips, on one core.
func BenchmarkBrisbane(b *testing.B) {
	c, d := simulate(b, sim.Brisbane())
	rate := func(b *testing.B) {
		b.ReportMetric(float64(b.N*len(d.sightings))/b.Elapsed().Seconds(), "sightings/s")
	}
	b.Run("first day", func(b *testing.B) {
		for b.Loop() {
			newStages(c.net).run(d.sightings)
		}
		rate(b)
	})
	s := newStages(c.net)
	s.run(d.sightings)
	b.Run("later days", func(b *testing.B) {
		for b.Loop() {
			aDayLater(d.sightings)
			s.run(d.sightings)
		}
		rate(b)
	})
	aDayLater(d.sightings)
	s.add(d.sightings[:len(d.sightings)/2])
	b.Run("preview at the peak", func(b *testing.B) {
		for b.Loop() {
			s.builder.Preview(s.cleaner.Open())
		}
		b.ReportMetric(float64(s.cleaner.Held()), "devices")
	})
	b.Run("snapshot at the peak", func(b *testing.B) {
		var size int
		for b.Loop() {
			size = len(must(s.cleaner.MarshalBinary())) + len(must(s.builder.MarshalBinary()))
		}
		b.ReportMetric(float64(size)/1e6, "MB")
	})
}
