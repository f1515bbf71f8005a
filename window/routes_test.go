package window

import (
	"bytes"
	"math"
	"math/rand"
	"reflect"
	"testing"
	"testing/quick"
)

func TestRoutesAreStoredAsTheLibraryWouldStoreThem(t *testing.T) {
	edges := []int32{math.MinInt32, -257, -25, -24, -1, 0, 23, 24, 255, 256, 65535, 65536, math.MaxInt32}
	cases := [][]Route{
		nil, {}, {{}},
		{{Links: []int32{}, Departures: []int32{}, ReachS: [][]uint16{}}},
		{{Links: edges, Departures: edges, ReachS: [][]uint16{nil, {}, {0, 23, 24, 255, 256, 65535}}}},
	}
	// Random values fill any field that is added to Route.
	random := rand.New(rand.NewSource(1))
	for range 10 {
		routes, _ := quick.Value(reflect.TypeFor[[]Route](), random)
		cases = append(cases, routes.Interface().([]Route))
	}
	for i, routes := range cases {
		w := &Window{Series: "hour", Revision: 2, Routes: routes, Counts: []LinkCount{{Link: 1, Raw: 2}}}
		got, err := w.MarshalBinary()
		want, wantErr := windowFormat.Marshal((*storedWindow)(w))
		if err != nil || wantErr != nil || !bytes.Equal(got, want) {
			t.Errorf("case %d: got %.200x, %v; want %.200x, %v", i, got, err, want, wantErr)
		}
	}
}

func TestRoutesAreReadAsTheLibraryWouldReadThem(t *testing.T) {
	edges := []int32{0, 23, 24, 255, 256, 65535, 65536, math.MaxInt32}
	w := &Window{Series: "hour", Counts: []LinkCount{{Link: 1, Raw: 2}}, Routes: []Route{
		{}, {Links: []int32{}, Departures: []int32{}},
		{Origin: 300, Destination: 7, Links: edges, Departures: edges, ReachS: [][]uint16{nil, {}, {24, 65535}}},
	}}
	sound, err := w.MarshalBinary()
	if _, routes := takeRoutes(sound); err != nil || !reflect.DeepEqual(routes, w.Routes) {
		t.Fatalf("read %+v, %v", routes, err)
	}
	random := rand.New(rand.NewSource(1))
	for range 3000 {
		data := bytes.Clone(sound)
		data[random.Intn(len(data))] = byte(random.Intn(256))
		var got, want Window
		err, wantErr := got.UnmarshalBinary(data), windowFormat.Unmarshal(data, (*storedWindow)(&want))
		if (err == nil) != (wantErr == nil) || err == nil && !reflect.DeepEqual(got.Routes, want.Routes) {
			t.Fatalf("%x: got %+v, %v; want %+v, %v", data, got.Routes, err, want.Routes, wantErr)
		}
	}
}
