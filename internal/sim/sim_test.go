package sim

import (
	"math"
	"reflect"
	"testing"
	"time"
)

var monday = time.Date(2026, 3, 2, 0, 0, 0, 0, Zone)

func TestSeedAndDateDecideEverything(t *testing.T) {
	options := Town()
	options.Scanners = 12
	first := NewCity(options).Day(monday)
	if again := NewCity(options).Day(monday); !reflect.DeepEqual(first.Detections, again.Detections) ||
		!reflect.DeepEqual(first.Counts, again.Counts) {
		t.Error("the same seed and date gave different records")
	}
	if next := NewCity(options).Day(monday.AddDate(0, 0, 1)); reflect.DeepEqual(first.Flows, next.Flows) {
		t.Error("two dates gave the same flows")
	}
	options.Seed++
	if other := NewCity(options).Day(monday); reflect.DeepEqual(first.Detections, other.Detections) {
		t.Error("two seeds gave the same detections")
	}
}

func TestDevicesFollowTheOptions(t *testing.T) {
	options := Town()
	options.Penetration, options.Twins, options.Missed = 0.4, 0.2, 0.3
	city := NewCity(options)
	day := city.Day(monday)
	heard := map[[2]string]bool{}
	for _, d := range day.Detections {
		heard[[2]string{d.MAC, d.Scanner}] = true
	}
	var equipped, twins, missed float64
	for _, v := range day.Vehicles {
		if len(v.MACs) == 0 {
			continue
		}
		equipped++
		twins += float64(len(v.MACs) - 1)
		if !heard[[2]string{v.MACs[0], city.Scanners[v.Origin].ID}] {
			missed++
		}
	}
	for name, share := range map[string][2]float64{
		"penetration": {equipped / float64(len(day.Vehicles)), options.Penetration},
		"twins":       {twins / equipped, options.Twins},
		"missed":      {missed / equipped, options.Missed},
	} {
		if math.Abs(share[0]-share[1]) > 0.05 {
			t.Errorf("%s is %.3f, want about %v", name, share[0], share[1])
		}
	}
}

func TestLoopsCountTheTruthUnlessFaulty(t *testing.T) {
	city := NewCity(Town())
	day := city.Day(monday)
	counted := map[string]float64{}
	for _, c := range day.Counts {
		counted[c.Site] += c.Vehicles
	}
	faults := 0
	for i, site := range city.Sites {
		var want float64
		for _, flow := range day.Flows[i] {
			switch {
			case site.Fault == Stuck:
				want += stuckCount
			case site.Fault == "" && !site.Probe:
				want += float64(flow)
			}
		}
		if site.Fault != "" {
			faults++
		}
		if math.Abs(counted[site.ID]-want) > 0.12*want {
			t.Errorf("%s (fault %q) counted %v, want about %v", site.ID, site.Fault, counted[site.ID], want)
		}
	}
	if faults == 0 {
		t.Error("no loop is faulty")
	}
}

func BenchmarkBrisbaneMorning(b *testing.B) {
	for b.Loop() {
		NewCity(Brisbane()).Day(monday)
	}
}
