package estimate

import (
	"flag"
	"os"
	"slices"
	"testing"
	"time"

	"lodm/window"
)

var update = flag.Bool("update", false, "rewrite the stored state in testdata")

func marshal(t *testing.T, e *Estimator) []byte {
	t.Helper()
	data, err := e.MarshalBinary()
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// experienced has seen three hours in which A and B sent as many trips as each other.
func experienced(t *testing.T) *Estimator {
	e := newEstimator(t, street(), "model: routes")
	for k := range 3 {
		estimate(t, e, hour(k, 20, 20, 100, 200))
	}
	return e
}

// unlucky is a window without counts whose sample has too few trips from A.
func unlucky() *window.Window { return hour(3, 15, 25) }

func TestStoredStateOpens(t *testing.T) {
	const path = "testdata/estimator-v1.bin"
	e := experienced(t)
	if *update {
		if err := os.WriteFile(path, marshal(t, e), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	want := estimate(t, e, unlucky()).OD[0].Flow
	near(t, "A to C, with history", want, 92, 6)

	remapped := street()
	remapped.Fingerprint, remapped.Links = "remapped", append(remapped.Links, remapped.Links[linkAB])
	w := unlucky()
	for _, restored := range []*Estimator{newEstimator(t, street(), "model: routes"), newEstimator(t, remapped, "model: routes")} {
		if err := restored.UnmarshalBinary(data); err != nil {
			t.Fatal(err)
		}
		if restored.UnmarshalBinary(data[:len(data)/2]) == nil {
			t.Error("half a state was accepted")
		}
		w.Network = restored.net.Fingerprint
		near(t, "A to C on "+w.Network, estimate(t, restored, w).OD[0].Flow, want, 1)
	}
	other := newEstimator(t, street(), "model: tensor")
	if err := other.UnmarshalBinary(data); err != nil {
		t.Fatal(err)
	}
	warns(t, estimate(t, other, unlucky()), "not_expanded", "no_counts")
}

func TestRedoneWindowIgnoresItsFuture(t *testing.T) {
	e := experienced(t)
	first := estimate(t, e, unlucky()).OD[0].Flow
	for k := 4; k < 8; k++ {
		estimate(t, e, hour(k, 2, 90, 20, 900))
	}
	near(t, "the redone flow", estimate(t, e, unlucky()).OD[0].Flow, first, 0.05)
}

func TestLearningIsLikeEstimating(t *testing.T) {
	primed := newEstimator(t, street(), "model: routes")
	for k := range 3 {
		primed.Learn(hour(k, 20, 20, 100, 200))
	}
	near(t, "A to C", estimate(t, primed, unlucky()).OD[0].Flow, estimate(t, experienced(t), unlucky()).OD[0].Flow, 1)
}

func TestSlidingWindowsEnterHistoryOnce(t *testing.T) {
	sliding, disjoint := newEstimator(t, street(), "step: 15m, model: routes"), newEstimator(t, street(), "step: 15m, model: routes")
	for quarter := range 5 {
		w := hour(0, 20, 40)
		w.Start, w.End = w.Start.Add(time.Duration(quarter)*15*time.Minute), w.End.Add(time.Duration(quarter)*15*time.Minute)
		if sliding.Learn(w); quarter%4 == 0 {
			disjoint.Learn(w)
		}
	}
	if !slices.Equal(marshal(t, sliding), marshal(t, disjoint)) {
		t.Error("overlapping windows left a different history")
	}
}
