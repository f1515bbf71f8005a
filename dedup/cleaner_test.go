package dedup_test

import (
	"encoding/csv"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/klauspost/compress/gzip"
	"github.com/paulmach/orb"

	"lodm/dedup"
	"lodm/internal/test/testenv"
	"lodm/network"
	"lodm/stream"
)

// The scenarios in package trip cover twins, clones and clocks from sightings to paths.

var noon = time.Date(2026, 3, 2, 12, 0, 0, 0, time.UTC)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// row is a line of scanners named 0, 1, 2 and so on, 1.1 km apart.
func row(scanners int) *network.Network {
	net := &network.Network{}
	for i := range scanners {
		point := orb.Point{float64(i) / 100, 0}
		net.Nodes = append(net.Nodes, network.Node{Point: point})
		net.Scanners = append(net.Scanners, network.Scanner{ID: fmt.Sprint(i), Point: point, RangeM: 100, Node: int32(i)})
	}
	return net
}

// heard has a pseudonym that changes daily, as real ones do.
func heard(device, scanner, second int) stream.Sighting {
	today := stream.Device(device<<16 + second/86400 + 1)
	return stream.Sighting{
		Time: noon.Add(time.Duration(second) * time.Second), Scanner: fmt.Sprint(scanner),
		Device: today, Previous: today - 1, Lasting: stream.Device(device + 1),
	}
}

type feed struct {
	*dedup.Cleaner
	now    time.Time
	tracks []dedup.Track
	rows   int64
	// lag is the furthest that Settled has been behind.
	lag time.Duration
}

func newFeed(net *network.Network, options dedup.Options) *feed {
	return &feed{Cleaner: dedup.New(net, options)}
}

func (f *feed) add(sightings ...stream.Sighting) {
	for _, s := range sightings {
		for minute := s.End().Truncate(time.Minute); f.now.Before(minute); f.tick() {
			if f.Held() == 0 {
				f.now = minute.Add(-time.Minute)
			}
		}
		f.Add(s)
		f.rows++
	}
}

func (f *feed) tick() {
	f.now = f.now.Add(time.Minute)
	f.tracks = append(f.tracks, f.Advance(f.now)...)
	f.lag = max(f.lag, f.now.Sub(f.Settled()))
}

// finish closes every track and checks that no sighting was lost.
func (f *feed) finish(t *testing.T) stream.Tally {
	t.Helper()
	for f.Held() > 0 {
		f.tick()
	}
	accounted := f.Dropped().Total()
	for _, track := range f.tracks {
		for _, v := range track.Visits {
			accounted += int64(v.Sightings)
		}
	}
	if accounted != f.rows || !f.Settled().Equal(f.now) {
		t.Errorf("%d of %d sightings accounted for; settled at %v of %v", accounted, f.rows, f.Settled(), f.now)
	}
	return f.Dropped()
}

func flood(f *feed, seconds int) {
	for second := range seconds {
		for scanner := range 10 {
			f.add(heard(0, scanner, second))
		}
		if car, at := second/100, second%100; at == 0 || at == 90 {
			f.add(heard(1+car, car%9+at/90, second))
		}
	}
}

func TestAnAddressHeardEverywhereAtOnceIsDroppedInBoundedMemory(t *testing.T) {
	f := newFeed(row(10), dedup.Options{})
	flood(f, 20_000)
	if size := len(must(f.MarshalBinary())); size > 20_000 {
		t.Errorf("the state takes %d bytes", size)
	}
	if dropped := f.finish(t); dropped[dedup.Clone] != 200_000 || len(f.tracks) != 200 {
		t.Errorf("dropped %v and kept %d of 200 cars", dropped, len(f.tracks))
	}
}

func BenchmarkFlood(b *testing.B) {
	for _, seconds := range []int{10_000, 100_000} {
		b.Run(fmt.Sprint(10*seconds, " rows"), func(b *testing.B) {
			for b.Loop() {
				flood(newFeed(row(10), dedup.Options{}), seconds)
			}
		})
	}
}

func TestAFloodStaysDroppedPastMidnight(t *testing.T) {
	f := newFeed(row(10), dedup.Options{})
	for second := 86_300; second < 86_400; second++ {
		f.add(heard(0, second%10, second))
	}
	f.add(heard(0, 0, 88_000), heard(0, 1, 88_090), heard(0, 2, 88_180))
	if dropped := f.finish(t); dropped[dedup.Clone] != f.rows {
		t.Errorf("dropped %v of %d", dropped, f.rows)
	}
}

func TestClonesAreRememberedForAMonth(t *testing.T) {
	const day = 86_400
	f := newFeed(row(10), dedup.Options{})
	f.add(heard(0, 0, 0), heard(0, 9, 5), heard(0, 3, 10), heard(0, 6, 15))
	// One step is a trip for any other device, but may be two vehicles for a clone.
	f.add(heard(0, 0, 3*day), heard(0, 1, 3*day+90))
	f.add(heard(0, 0, 40*day), heard(0, 1, 40*day+90))
	if dropped := f.finish(t); dropped[dedup.Clone] != 6 || len(f.tracks) != 1 {
		t.Errorf("dropped %v and kept %d tracks", dropped, len(f.tracks))
	}
}

func TestOnlyClonesAreStoredUnderALastingPseudonym(t *testing.T) {
	const lasting = "lasting!"
	f := newFeed(row(10), dedup.Options{})
	for i, scanner := range []int{0, 1, 9, 2, 6} {
		s := heard(0, scanner, min(i, 1)*90+i)
		s.Lasting = 0x6c617374696e6721
		f.add(s)
		if stored := strings.Contains(string(must(f.MarshalBinary())), lasting); stored != (i == 4) {
			t.Errorf("after %d sightings, stored is %v", i+1, stored)
		}
	}
}

func TestAddAllIsAddForEach(t *testing.T) {
	// Scanner 10 is unknown, and the devices come back over several lots.
	var sightings []stream.Sighting
	for second := range 500 {
		sightings = append(sightings, heard(second%70, second%11, second))
	}
	each, all := dedup.New(row(10), dedup.Options{}), dedup.New(row(10), dedup.Options{})
	for _, s := range sightings {
		each.Add(s)
	}
	all.AddAll(sightings)
	if each.Held() != 70 || !slices.Equal(must(each.MarshalBinary()), must(all.MarshalBinary())) {
		t.Errorf("the states differ, with %d and %d devices", each.Held(), all.Held())
	}
}

func TestLimits(t *testing.T) {
	f := newFeed(row(3), dedup.Options{MaxOpenDevices: 2})
	f.add(heard(1, 0, 600), heard(2, 2, 610), heard(3, 0, 620), heard(1, 2, 780))
	f.add(heard(1, 1, 690), heard(2, 1, 500))
	if diff := cmp.Diff(stream.Tally{dedup.TooManyDevices: 1, dedup.Late: 1, dedup.OneOff: 1}, f.finish(t)); diff != "" {
		t.Error(diff)
	}
	if len(f.tracks) != 1 || len(f.tracks[0].Visits) != 3 || f.tracks[0].Visits[1].Scanner != 1 {
		t.Errorf("the late sighting that could be used is not in place: %+v", f.tracks)
	}
}

func TestAVehicleThatNeverStopsIsCutWithoutAGap(t *testing.T) {
	f := newFeed(row(2), dedup.Options{MaxTrip: 30 * time.Minute})
	for i := range 101 {
		f.add(heard(0, i%2, 100*i))
	}
	f.finish(t)
	steps := 0
	for _, track := range f.tracks {
		steps += len(track.Visits) - 1
	}
	if steps != 100 || f.lag > 30*time.Minute {
		t.Errorf("%d of 100 steps are in tracks, and Settled lagged by %v", steps, f.lag)
	}
}

func TestAStationaryDeviceDoesNotHoldBackSettled(t *testing.T) {
	f := newFeed(row(2), dedup.Options{})
	for i := range 1000 {
		f.add(heard(0, 0, 20*i))
	}
	if dropped := f.finish(t); dropped[dedup.Stationary] != 1000 || f.lag > 16*time.Minute {
		t.Errorf("dropped %v, and Settled lagged by %v", dropped, f.lag)
	}
}

func readCSV(path string) [][]string {
	file := must(os.Open(path))
	defer func() { _ = file.Close() }()
	var text io.Reader = file
	if strings.HasSuffix(path, ".gz") {
		text = must(gzip.NewReader(file))
	}
	return must(csv.NewReader(text).ReadAll())[1:]
}

// In Kanazawa's Wi-Fi probes one identifier makes half of all rows, at every sensor.
func TestKanazawa(t *testing.T) {
	net := &network.Network{}
	for i, r := range readCSV(testenv.Shared(t, "data/real/sites/hokuriku_wifi_sensors.csv")) {
		var point orb.Point
		must(fmt.Sscan(r[6]+" "+r[5], &point[0], &point[1]))
		net.Nodes = append(net.Nodes, network.Node{Point: point})
		net.Scanners = append(net.Scanners, network.Scanner{ID: r[0], Point: point, RangeM: 100, Node: int32(i)})
	}
	var sightings []stream.Sighting
	names, rows := stream.NewPseudonymiser(nil, nil), map[stream.Device]int{}
	for _, path := range must(filepath.Glob(filepath.Join(testenv.Shared(t, "data/real/detections/kanazawa_wifi_20241021"), "*"))) {
		for _, r := range readCSV(path) {
			s := names.Sighting(stream.Detection{Time: must(time.Parse(time.DateTime, r[0])), Scanner: r[1], MAC: r[2]})
			sightings = append(sightings, s)
			rows[s.Device]++
		}
	}
	slices.SortStableFunc(sightings, func(a, b stream.Sighting) int { return a.Time.Compare(b.Time) })
	f := newFeed(net, dedup.Options{})
	f.add(sightings...)
	dropped := f.finish(t)
	t.Logf("%d rows, %d tracks, dropped %v", f.rows, len(f.tracks), dropped)
	// In the quiet of the night it passes for one traveller, until it makes its first impossible steps.
	kept := 0
	for _, track := range f.tracks {
		for _, v := range track.Visits {
			if rows[track.Devices[0]] > len(sightings)/3 {
				kept += int(v.Sightings)
			}
		}
	}
	if t.Log(kept, "rows of the commonest identifier are in tracks"); kept > 100 {
		t.Error("that is too many")
	}
	if dropped[dedup.Clone] < f.rows*45/100 {
		t.Errorf("only %d of %d rows were dropped as clones", dropped[dedup.Clone], f.rows)
	}
}

func TestRedeliveryAddsNothingToAScannersActivity(t *testing.T) {
	rotating := heard(2, 0, 20)
	rotating.Rotating = true
	sightings := []stream.Sighting{heard(1, 0, 10), rotating, heard(1, 1, 100)}
	f := newFeed(row(2), dedup.Options{})
	f.add(sightings...)
	for _, minutes := range []int{2, 30} { // The track is open, and then it has closed.
		for range minutes {
			f.tick()
		}
		f.add(sightings...)
		if got := f.Activity(noon, noon.Add(5*time.Minute)); got[0].Sightings != 2 || got[1].Sightings != 1 {
			t.Errorf("at %v the activity is %+v, want 2 and 1 sightings", f.now, got)
		}
	}
	if dropped := f.finish(t); dropped[dedup.Repeat] != 2 || dropped[dedup.Late] != 2 {
		t.Errorf("dropped %v, want 2 repeats and 2 late", dropped)
	}
}
