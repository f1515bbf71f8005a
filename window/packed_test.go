package window

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/rand"
	"os"
	"reflect"
	"strings"
	"testing"
	"testing/quick"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

func extremeRoutes() []Route {
	edges := []int32{0, math.MinInt32, math.MaxInt32, -1, 63, 127, 64}
	return []Route{
		{},
		{Origin: 300, Destination: -7, Links: edges, Departures: edges, ReachS: [][]uint16{nil, {65535, 0, 24}}},
	}
}

func TestRoutesComeBackAsTheyWereStored(t *testing.T) {
	cases := [][]Route{nil, extremeRoutes()}
	// Random values fill any field that is added to Route.
	random := rand.New(rand.NewSource(1))
	for range 3 {
		routes, _ := quick.Value(reflect.TypeFor[[]Route](), random)
		cases = append(cases, routes.Interface().([]Route))
	}
	for _, routes := range cases {
		want := &Window{Series: "hour", Revision: 2, Routes: routes, Counts: []LinkCount{{Link: 1, Raw: 2}}}
		got := &Window{Routes: extremeRoutes(), Final: true}
		if err := got.UnmarshalBinary(must(want.MarshalBinary())); err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
			t.Errorf("(-want +got):\n%s", diff)
		}
	}
}

func TestAWindowOfVersion3Opens(t *testing.T) {
	var got Window
	if err := got.UnmarshalBinary(must(os.ReadFile("testdata/window-v3.bin"))); err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(Window{Series: "hour", Revision: 2, Routes: extremeRoutes()}, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestSmallValuesAreTheLibrarysVarints(t *testing.T) {
	for value := int64(-1 << 14); value <= 1<<14; value++ {
		got := appendList([]byte{1}, []int32{int32(value)})
		want := binary.AppendVarint(binary.AppendVarint([]byte{1}, 1), value)
		if !bytes.Equal(got, want) {
			t.Fatalf("%d is %x, want %x", value, got, want)
		}
	}
}

func TestDamagedRoutesAreRefused(t *testing.T) {
	varints := func(values ...int64) (out []byte) {
		for _, value := range values {
			out = binary.AppendVarint(out, value)
		}
		return out
	}
	sound := packRoutes(extremeRoutes())
	cases := [][]byte{
		append(bytes.Clone(sound), 0),
		varints(-1),
		varints(math.MaxInt64),
		varints(1, math.MaxInt32+1, 0, 0, 0, 0),
		varints(1, 0, 0, 0, 0, 1, 2, math.MaxUint16, 1),
	}
	for cut := range sound {
		cases = append(cases, sound[:cut])
	}
	for _, packed := range cases {
		err := new(Window).UnmarshalBinary(must(windowFormat.Marshal(storedWindow{PackedRoutes: packed})))
		if err == nil || !strings.Contains(err.Error(), "damaged") {
			t.Errorf("%x gave %v", packed, err)
		}
	}
}

func extremeTrips() []sampled {
	return []sampled{
		{Departure: math.MaxInt64},
		{Departure: -5, Origin: 300, Destination: -7, Links: []int32{math.MaxInt32, 0}, ReachS: []uint16{65535, 0}},
	}
}

func TestTripsComeBackAsTheyWereStored(t *testing.T) {
	for _, want := range [][]sampled{nil, extremeTrips()} {
		if got := must(unpackTrips(packTrips(want))); !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}

func TestDamagedTripsAreRefused(t *testing.T) {
	sound := packTrips(extremeTrips())
	cases := [][]byte{append(bytes.Clone(sound), 0)}
	for cut := range sound {
		cases = append(cases, sound[:cut])
	}
	for _, packed := range cases {
		_, err := readState(must(stateFormat.Marshal(storedState{PackedTrips: packed})))
		if err == nil || !strings.Contains(err.Error(), "damaged") {
			t.Errorf("%x gave %v", packed, err)
		}
	}
}

func TestABuilderOfVersion3Opens(t *testing.T) {
	b := must(NewBuilder(road(false, "A"), quarterHours()))
	if err := b.UnmarshalBinary(must(os.ReadFile("testdata/builder-v3.bin"))); err != nil {
		t.Fatal(err)
	}
	fresh := must(NewBuilder(road(false, "A"), quarterHours()))
	addQuarter(fresh, 0)
	end := addQuarter(fresh, 1)
	want := fresh.Advance(end, end, nil)
	if diff := cmp.Diff(want, b.Advance(end, end, nil)); len(want) != 2 || diff != "" {
		t.Errorf("%d windows (-want +got):\n%s", len(want), diff)
	}
}
