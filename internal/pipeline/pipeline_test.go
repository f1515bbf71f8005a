package pipeline

import (
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"slices"
	"testing"
	"time"

	"lodm/internal/config"
	"lodm/internal/input/region"
	"lodm/internal/sim"
	"lodm/network"
	"lodm/stream"
	"lodm/window"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// morning is a simulated city and one of its days.
type morning struct {
	city *sim.City
	day  *sim.Day
	cfg  *config.Config
	net  *network.Network
}

func newMorning(t *testing.T, options sim.Options) *morning {
	dir, city := t.TempDir(), sim.NewCity(options)
	if err := city.Write(dir); err != nil {
		t.Fatal(err)
	}
	const series = "series: [{name: hourly, length: 1h}, {name: sliding, length: 30m, step: 15m}]"
	m := &morning{city: city, day: city.Day(time.Date(2026, 3, 2, 0, 0, 0, 0, sim.Zone))}
	m.cfg = must(config.Parse([]byte(sim.ConfigHead+series), filepath.Join(dir, sim.ConfigFile)))
	var err error
	if m.net, _, err = region.Load(m.cfg); err != nil {
		t.Fatal(err)
	}
	return m
}

func (m *morning) batches(t *testing.T) []stream.Batch {
	return batches(t, sim.Reader(m.day.Records()), m.cfg)
}

// batches cuts records into event-time minutes, under a new random key.
func batches(t *testing.T, next func() (stream.Record, error), cfg *config.Config) []stream.Batch {
	source := stream.FromSorted(next, stream.NewPseudonymiser(nil, cfg.Location), stream.Options{})
	var batches []stream.Batch
	for {
		batch, err := source.Next(t.Context())
		if errors.Is(err, io.EOF) {
			return batches
		}
		batch = must(batch, err)
		batch.Sightings, batch.Counts = slices.Clone(batch.Sightings), slices.Clone(batch.Counts)
		batches = append(batches, batch)
	}
}

func run(p *Pipeline, batches []stream.Batch) []*window.Window {
	var windows []*window.Window
	for _, batch := range batches {
		windows = append(windows, p.Push(batch)...)
	}
	return append(windows, p.Flush()...)
}

func smallTown() sim.Options {
	options := sim.Town()
	options.Scanners, options.From, options.To = 20, 7*time.Hour, 8*time.Hour+30*time.Minute
	return options
}

func TestBatchingKeysAndRestartsChangeNoWindow(t *testing.T) {
	m := newMorning(t, smallTown())
	whole := must(New(m.cfg, m.net))
	want := run(whole, m.batches(t))
	for seed := range uint64(4) {
		r := rand.New(rand.NewPCG(seed, 0))
		p := must(New(m.cfg, m.net))
		var got []*window.Window
		for left := m.batches(t); len(left) > 0; {
			var joined stream.Batch
			n := min(1+r.IntN(25), len(left))
			for _, b := range left[:n] {
				joined = stream.Batch{Sightings: append(joined.Sightings, b.Sightings...), Counts: append(joined.Counts, b.Counts...), Watermark: b.Watermark}
			}
			got, left = append(got, p.Push(joined)...), left[n:]
			state := must(p.MarshalBinary())
			p = must(New(m.cfg, m.net))
			if err := p.UnmarshalBinary(state); err != nil {
				t.Fatal(err)
			}
		}
		// A stopped feed is closed this way, and must give what the end of a file does.
		for !p.Horizon().IsZero() {
			got = append(got, p.Push(stream.Batch{Watermark: p.Horizon()})...)
		}
		if len(want) == 0 || !reflect.DeepEqual(got, want) {
			t.Fatalf("seed %d: the %d windows differ from the %d of an undisturbed run", seed, len(got), len(want))
		}
		if got, want := p.Status().Dropped, whole.Status().Dropped; !reflect.DeepEqual(got, want) {
			t.Errorf("seed %d: dropped %v, want %v", seed, got, want)
		}
	}
}

func TestFinalOnlyGivesTheSameFinalWindows(t *testing.T) {
	m := newMorning(t, smallTown())
	all := run(must(New(m.cfg, m.net)), m.batches(t))
	want := slices.DeleteFunc(slices.Clone(all), func(w *window.Window) bool { return !w.Final })
	p := must(New(m.cfg, m.net))
	p.FinalOnly()
	if got := run(p, m.batches(t)); len(want) == len(all) || !reflect.DeepEqual(got, want) {
		t.Errorf("got %d windows, want the %d final ones of %d", len(got), len(want), len(all))
	}
}

func TestWindowsHoldTheSampleAndNameTheFaultyLoops(t *testing.T) {
	m := newMorning(t, sim.Town())
	faults := map[string]sim.Fault{}
	for _, site := range m.city.Sites {
		faults[site.ID] = site.Fault
	}
	eight := m.day.Start.Add(2 * time.Hour)
	windows := run(must(New(m.cfg, m.net)), m.batches(t))
	w := windows[slices.IndexFunc(windows, func(w *window.Window) bool { return w.Final && w.Series == "hourly" && w.End.Equal(eight) })]

	var sampled, equipped float64
	for _, route := range w.Routes {
		sampled += float64(len(route.Departures))
	}
	for _, v := range m.day.Vehicles {
		if len(v.MACs) > 0 && !v.Start.Before(w.Start) && v.Start.Before(w.End) {
			equipped++
		}
	}
	// Some equipped vehicles are heard by fewer than two scanners.
	if math.Abs(sampled/equipped-0.9) > 0.1 {
		t.Errorf("%v sampled trips for %v equipped vehicles", sampled, equipped)
	}

	falseAlarms := 0
	for _, health := range w.Sites {
		id := m.net.Sites[health.Site].ID
		if faults[id] == "" {
			falseAlarms++
		} else if string(health.Status) != string(faults[id]) {
			t.Errorf("%s is called %s, and is %s", id, health.Status, faults[id])
		}
		delete(faults, id)
	}
	if falseAlarms > len(m.net.Sites)/100 {
		t.Errorf("%d of %d sound sites were left out: %+v", falseAlarms, len(m.net.Sites), w.Sites)
	}
	for id, fault := range faults {
		if fault != "" {
			t.Errorf("%s is %s, and was not named", id, fault)
		}
	}
}

func TestCleaningAheadOfTheWindowsChangesNone(t *testing.T) {
	m := newMorning(t, smallTown())
	// Windows this short also end after the last record, while tracks are open.
	m.cfg.Series[1].Length, m.cfg.Series[1].Step = 5*time.Minute, 5*time.Minute
	batches := m.batches(t)
	last := len(batches) / 2
	batches = append(batches[:last], stream.Batch{Watermark: batches[last].Watermark.Add(3 * time.Hour)})
	inStep := must(New(m.cfg, m.net))
	var want []*window.Window
	for _, batch := range batches {
		want = append(want, inStep.Push(batch)...)
		inStep.Status() // It waits for every stage.
	}

	ahead := must(New(m.cfg, m.net))
	var due []Due
	for _, batch := range batches {
		ahead.Begin(batch, func(filling Due) { due = append(due, filling) })
	}
	var got []*window.Window
	for _, wait := range due {
		got = append(got, wait()...)
	}
	if len(want) == 0 || !reflect.DeepEqual(got, want) {
		t.Errorf("the %d windows differ from the %d made with the stages in step", len(got), len(want))
	}
	if !reflect.DeepEqual(ahead.Status(), inStep.Status()) {
		t.Errorf("the status is %+v, want %+v", ahead.Status(), inStep.Status())
	}
}
