package trip_test

import (
	"bytes"
	"encoding"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"lodm/dedup"
	"lodm/internal/sim"
	"lodm/network"
	"lodm/stream"
	"lodm/trip"
)

type storable interface {
	encoding.BinaryMarshaler
	encoding.BinaryUnmarshaler
}

func (s *stages) dropped() stream.Tally {
	dropped := s.cleaner.Dropped()
	dropped.Add(s.builder.Dropped())
	return dropped
}

func (s *stages) snapshot() []byte {
	return append(must(s.cleaner.MarshalBinary()), must(s.builder.MarshalBinary())...)
}

// checkTrips checks what later stages rely on, and that every sighting is accounted for.
func checkTrips(t *testing.T, net *network.Network, s *stages, trips []trip.Trip, sightings int) {
	t.Helper()
	accounted := int(s.dropped().Total())
	for _, tr := range trips {
		accounted += tr.Sightings
		if tr.End.Before(tr.Start) || len(tr.Reach) != len(tr.Links) || (tr.Mode == trip.Vehicle) != (len(tr.Links) >= 2) || !slices.IsSorted(tr.Reach) {
			t.Fatalf("malformed trip %+v", tr)
		}
		at := net.Scanners[tr.Origin].Node
		for i, id := range tr.Links {
			link, last := &net.Links[id], i == len(tr.Links)-1
			if link.From != at || link.Virtual != (i == 0 || last) || last && link.To != net.Scanners[tr.Destination].Node ||
				!last && slices.Contains(net.Banned, network.Turn{From: id, To: tr.Links[i+1]}) {
				t.Fatalf("link %d does not continue the path of %+v", i, tr)
			}
			at = link.To
		}
	}
	if accounted != sightings {
		t.Errorf("%d sightings are in trips or dropped, of %d", accounted, sightings)
	}
	if s.early > 0 {
		t.Errorf("%d trips depart before a time that was settled", s.early)
	}
}

func smallTown() sim.Options {
	options := sim.Town()
	options.Scanners, options.To = 24, options.From+90*time.Minute
	return options
}

// spoil adds what a simulator does not: wild times, places and stays, and records out of order.
func spoil(r *rand.Rand, net *network.Network, sightings []stream.Sighting) []stream.Sighting {
	spoilt := slices.Clone(sightings)
	for i := range spoilt {
		switch s := &spoilt[i]; r.IntN(40) {
		case 0:
			s.Scanner = net.Scanners[r.IntN(len(net.Scanners))].ID
		case 1:
			stay := time.Duration(r.IntN(7200)) * time.Second
			s.Time, s.Duration = s.End().Add(-stay), stay
		case 2:
			s.Time = s.Time.Add(-time.Duration(r.IntN(3600)) * time.Second)
		case 3:
			s.Device, s.Lasting = stream.Device(1+r.IntN(5)), 0
		}
	}
	return spoilt
}

// withOutages silences every fourth scanner for 40 minutes, one after another.
func withOutages(net *network.Network, sightings []stream.Sighting) []stream.Sighting {
	began := sightings[0].Time
	return slices.DeleteFunc(slices.Clone(sightings), func(s stream.Sighting) bool {
		scanner, _ := net.ScannerAt(s.Scanner, s.Time)
		minute := int32(s.Time.Sub(began).Minutes()) - 2*scanner
		return scanner%4 == 0 && minute >= 15 && minute < 55
	})
}

func TestAnyInputGivesSoundTrips(t *testing.T) {
	c, d := simulate(t, smallTown())
	for seed := range uint64(5) {
		s, sightings := newStages(c.net), spoil(rand.New(rand.NewPCG(seed, 0)), c.net, d.sightings)
		checkTrips(t, c.net, s, s.run(sightings), len(sightings))
	}
}

func TestRestartsAndPreviewsChangeNothing(t *testing.T) {
	c, d := simulate(t, smallTown())
	sightings := spoil(rand.New(rand.NewPCG(1, 0)), c.net, withOutages(c.net, d.sightings))
	plain := newStages(c.net)
	want := plain.run(sightings)

	s, previewed, silences := newStages(c.net), 0, map[string]bool{}
	for i, chunk := range slices.Collect(slices.Chunk(sightings, 211)) {
		s.add(chunk)
		silences[fmt.Sprint(s.builder.Silent)] = true
		before := s.snapshot()
		previewed += len(s.builder.Preview(s.cleaner.Open()))
		s.builder.Health(s.cleaner, s.minute.Add(-time.Hour), s.minute)
		if !bytes.Equal(before, s.snapshot()) {
			t.Fatal("a preview changed the state")
		}
		if i%2 == 0 {
			next := s.restored(t, c.net)
			s.cleaner, s.builder = next.cleaner, next.builder
		}
	}
	if diff := cmp.Diff(want, s.finish()); diff != "" || previewed == 0 {
		t.Errorf("%d trips previewed; -plain +restarted:\n%s", previewed, diff)
	}
	if len(silences) < 3 {
		t.Errorf("paths were only found with these scanners silent: %v", silences)
	}
	if !bytes.Equal(plain.snapshot(), s.snapshot()) {
		t.Error("the final states differ")
	}
}

// restored returns stages that know what s knows, and have cached nothing.
func (s *stages) restored(t *testing.T, net *network.Network) *stages {
	t.Helper()
	next := newStages(net)
	cleanerErr := next.cleaner.UnmarshalBinary(must(s.cleaner.MarshalBinary()))
	builderErr := next.builder.UnmarshalBinary(must(s.builder.MarshalBinary()))
	if cleanerErr != nil || builderErr != nil {
		t.Fatal(cleanerErr, builderErr)
	}
	return next
}

// previewAtOnce previews a few tracks on each of many goroutines.
func previewAtOnce(b *trip.Builder, tracks []dedup.Track) []trip.Trip {
	lots := slices.Collect(slices.Chunk(tracks, 8))
	trips := make([][]trip.Trip, len(lots))
	var all sync.WaitGroup
	for k, lot := range lots {
		all.Go(func() { trips[k] = b.Preview(lot) })
	}
	all.Wait()
	return append([]trip.Trip{}, slices.Concat(trips...)...)
}

func TestAPreviewIsWhatItWouldBeWithNoneBefore(t *testing.T) {
	c, d := simulate(t, smallTown())
	// Some devices are heard again a minute later, as after a drive round the block.
	sightings := slices.Clone(d.sightings)
	for again := range slices.Chunk(d.sightings, 20) {
		sightings = append(sightings, again[0])
		sightings[len(sightings)-1].Time = again[0].End().Add(time.Minute)
	}
	slices.SortStableFunc(sightings, func(a, b stream.Sighting) int { return a.End().Compare(b.End()) })
	sightings = spoil(rand.New(rand.NewPCG(2, 0)), c.net, sightings)
	s, loops := newStages(c.net), 0
	for chunk := range slices.Chunk(sightings, 211) {
		s.add(chunk)
		fresh := s.restored(t, c.net)
		got, want := previewAtOnce(s.builder, s.cleaner.Open()), fresh.builder.Preview(fresh.cleaner.Open())
		if !reflect.DeepEqual(want, got) {
			t.Fatalf("at %v, -afresh +cached:\n%s", s.minute, cmp.Diff(want, got))
		}
		for _, tr := range got {
			if tr.Mode == trip.Vehicle && tr.Origin == tr.Destination {
				loops++
			}
		}
	}
	if loops == 0 {
		t.Error("no trip with a loop was previewed")
	}
}

func TestPseudonymsAndTheirRotationChangeNothing(t *testing.T) {
	c, d := simulate(t, smallTown())
	rotated := slices.Clone(d.sightings)
	for i := range rotated {
		s := &rotated[i]
		s.Lasting, s.Previous, s.Device = ^s.Lasting, s.Device*3, s.Device*5
		if i > len(rotated)/2 {
			s.Previous, s.Device = s.Device, s.Device*7
		}
	}
	byNumber := cmp.Comparer(func(a, b []stream.Device) bool { return len(a) == len(b) })
	if diff := cmp.Diff(newStages(c.net).run(d.sightings), newStages(c.net).run(rotated), byNumber); diff != "" {
		t.Error(diff)
	}
}

func TestStateStopsGrowing(t *testing.T) {
	c, d := simulate(t, smallTown())
	s, sizes := newStages(c.net), []int{}
	for range 10 {
		s.run(d.sightings)
		sizes = append(sizes, len(s.snapshot()))
		aDayLater(d.sightings)
	}
	if float64(sizes[9]) > 1.05*float64(sizes[2]) {
		t.Errorf("bytes of state by day: %v", sizes)
	}
}
