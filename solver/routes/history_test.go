package routes

import (
	"encoding"
	"flag"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"lodm/solver"
)

var update = flag.Bool("update", false, "write the stored state that testdata lacks")

// fixture returns committed bytes, which -update takes from the value.
func fixture(t *testing.T, name string, value encoding.BinaryMarshaler) []byte {
	t.Helper()
	path := filepath.Join("testdata", name)
	if _, err := os.Stat(path); *update && err != nil {
		if err := os.WriteFile(path, marshal(t, value), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func marshal(t testing.TB, value encoding.BinaryMarshaler) []byte {
	t.Helper()
	data, err := value.MarshalBinary()
	if err != nil {
		t.Fatal(err)
	}
	return data
}

var monday = time.Date(2026, time.March, 2, 8, 0, 0, 0, time.UTC)

// at dates a problem as the hour that starts some time after 08:00 on Monday.
func at(p *solver.Problem, after time.Duration) *solver.Problem {
	dated := *p
	dated.Start, dated.End = monday.Add(after), monday.Add(after+time.Hour)
	return &dated
}

// recalled returns the number of trips that a problem finds in history.
func recalled(h *History, p *solver.Problem) (total float64) {
	sample := distinct(p.Trajectories)
	pairs := growTrees(newRoads(p.Graph, &Settings{}), sample, nearScanners).pairs
	for _, layer := range recall(h.before(p, sample), p, sample, pairs, nil).layers {
		total += floats.Sum(layer)
	}
	return total
}

func size(p *solver.Problem) float64 { return float64(len(p.Trajectories)) }

func TestWindowUsesNothingOfItsOwnTimeOrLater(t *testing.T) {
	past, all := NewHistory(0), NewHistory(0)
	past.Add(at(window(0), 0))
	// Out of order, and with the window itself twice.
	for _, k := range []int{2, 1, 0, 1} {
		all.Add(at(window(k), time.Duration(k)*time.Hour))
	}
	p := at(window(1), time.Hour)
	if !slices.Equal(solve(t, New(Settings{}, all), p).Cells, solve(t, New(Settings{}, past), p).Cells) {
		t.Error("later windows changed the estimate")
	}
	if got, want := recalled(all, at(p, 3*time.Hour)), size(window(0))+size(window(1))+size(window(2)); got != want {
		t.Errorf("history holds %v trips, want %v", got, want)
	}
}

func TestOverlapWithoutTimesIsNotCountedTwice(t *testing.T) {
	h, slid := historyOf(1), town.Window(tripsPerWindow/4, tripsPerWindow*5/4)
	if got := recalled(h, slid); got != 0 {
		t.Errorf("an overlapping window recalls %v trips", got)
	}
	h.Add(slid)
	h.Add(window(0))
	if got, want := recalled(h, window(2)), size(window(0)); got != want {
		t.Errorf("a disjoint window recalls %v trips, want %v", got, want)
	}
}

func TestKinship(t *testing.T) {
	zone, err := time.LoadLocation("America/New_York")
	if err != nil {
		t.Skip(err)
	}
	// The clocks went forward on Sunday the 8th.
	local := func(day, hour int) time.Time { return time.Date(2026, time.March, day, hour, 0, 0, 0, zone) }
	holiday := func(t time.Time) bool { return t.Day() == 17 }
	for _, c := range []struct {
		window, slice time.Time
		want          kinship
	}{
		{local(9, 8), local(9, 7), justBefore},
		{local(9, 8), local(9, 5), earlierToday},
		{local(9, 8), local(6, 9), sameTimeEarlierDays},
		{local(9, 8), local(6, 6), otherTimes},
		{local(9, 8), local(6, 17), otherTimes},
		{local(9, 8), local(7, 8), otherTimes},
		{local(14, 8), local(7, 8), sameTimeEarlierDays},
		{local(17, 8), local(16, 8), otherTimes},
		{local(17, 8), local(15, 8), sameTimeEarlierDays},
		{local(18, 8), local(17, 8), otherTimes},
		{local(10, 0), local(1, 23), sameTimeEarlierDays},
	} {
		s := slice{Start: c.slice.UTC(), End: c.slice.Add(15 * time.Minute).UTC()}
		if got := kinshipOf(&s, 1, &solver.Problem{Start: c.window, End: c.window.Add(time.Hour)}, holiday); got != c.want {
			t.Errorf("%v is kind %d to %v, want %d", c.slice, got, c.window, c.want)
		}
	}
}

func TestHistoryIsBounded(t *testing.T) {
	h, p := NewHistory(10*day), window(0)
	for hour := range 30 * 24 {
		h.Add(at(p, time.Duration(hour)*time.Hour))
	}
	withPaths := 0
	for _, s := range h.state.Slices {
		if s.Paths != nil {
			withPaths += s.Routes
		}
	}
	if n := len(h.state.Slices); n != 10*24+1 || withPaths > maxRoutesWithPaths+len(p.Trajectories) {
		t.Errorf("%d hours, and %d routes with paths", n, withPaths)
	}
	heavy := slice{Start: monday, End: monday, Pairs: make([]byte, maxHistoryBytes/4)}
	h.state.Slices = slices.Repeat([]slice{heavy}, 10)
	if h.trim(monday); len(h.state.Slices) != 3 {
		t.Errorf("%d slices of a quarter of the budget are kept", len(h.state.Slices))
	}
}

func TestStoredHistory(t *testing.T) {
	h, p := NewHistory(0), town.Window(0, 300)
	p.Trajectories[0].Vehicles, p.Trajectories[1].Vehicles = 0.25, 300
	h.Add(at(p, 0))
	checkStoredHistory(t, "history-v1.bin", h, size(p)+298.25)
	downtime := make([]float64, town.Scanners)
	downtime[0], downtime[3] = 0.5, 1
	h.AddDuringOutage(at(p, 0), downtime)
	checkStoredHistory(t, "history-v2.bin", h, size(p)+298.25)
}

func checkStoredHistory(t *testing.T, name string, h *History, trips float64) {
	t.Helper()
	data := fixture(t, name, h)
	var restored History
	if err := restored.UnmarshalBinary(data); err != nil {
		t.Fatal(err)
	}
	next := at(town.Window(300, 600), time.Hour)
	want := solve(t, New(Settings{}, h), next)
	if !slices.Equal(solve(t, New(Settings{}, &restored), next).Cells, want.Cells) || recalled(&restored, next) != trips {
		t.Error("the restored history differs")
	}
	// Damage is refused, or at least does no harm.
	for k := 0; k < len(data); k += 7 {
		damaged := slices.Clone(data)
		if damaged[k] ^= 0x41; restored.UnmarshalBinary(damaged) == nil {
			solve(t, New(Settings{}, &restored), next)
		}
	}
}

func TestHistoryOfAnotherGraph(t *testing.T) {
	changed := window(1)
	changed.Graph.Links = append(changed.Graph.Links, solver.Link{From: 0, To: 20, LengthM: 900})
	h := historyOf(1)
	if got := recalled(h, changed); got != 0 {
		t.Errorf("%v trips are recalled from another graph", got)
	}
	moved := make([]int32, town.Scanners)
	for s := range moved {
		moved[s] = int32(s) - 1
	}
	h.Renumber(changed.Graph, moved)
	kept := slices.DeleteFunc(window(0).Trajectories, func(t solver.Trajectory) bool { return min(t.Origin, t.Destination) == 0 })
	if got := recalled(h, changed); got != float64(len(kept)) {
		t.Errorf("%v trips are recalled after renumbering, want %d", got, len(kept))
	}
	checkFeasible(t, changed, solve(t, New(Settings{}, h), changed))
}
