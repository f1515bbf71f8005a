package input

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"lodm/stream"
)

var morning = time.Date(2026, 3, 2, 6, 0, 0, 0, time.UTC)

func shuffledRecords(n int) []stream.Record {
	random := rand.New(rand.NewPCG(3, 4))
	records := make([]stream.Record, n)
	for i := range records {
		start, span := morning.Add(time.Duration(random.IntN(200))*time.Second/2), time.Duration(random.IntN(9))*time.Second
		if i%2 == 0 {
			records[i].Detection = &stream.Detection{Time: start, Duration: span, Scanner: "B", MAC: fmt.Sprint("secret", i), AddressType: "public"}
		} else {
			records[i].Count = &stream.Count{Time: start, Interval: span, Site: "A", Lane: "1", Vehicles: float64(i) / 3, Missing: i%7 == 0}
		}
	}
	return records
}

func sortedWithin(t *testing.T, limit int, records []stream.Record) *Sorted {
	s := newSorted(time.UTC, limit)
	for _, record := range records {
		if err := s.add(record, rowRef{}); err != nil {
			t.Fatal(err)
		}
	}
	if err := s.finish(); err != nil {
		t.Fatal(err)
	}
	return s
}

func TestSortingIsStableHoweverLittleMemoryItHas(t *testing.T) {
	records := shuffledRecords(2000)
	want := slices.Clone(records)
	slices.SortStableFunc(want, func(a, b stream.Record) int { return a.End().Compare(b.End()) })
	for _, limit := range []int{200, 10_000, sortMemory} {
		s := sortedWithin(t, limit, records)
		if first, last := s.Span(); !first.Equal(morning) || !last.Equal(want[len(want)-1].End()) {
			t.Errorf("limit %d: span %v to %v", limit, first, last)
		}
		if diff := cmp.Diff(want, drain(t, s)); diff != "" {
			t.Fatalf("limit %d:\n%s", limit, diff)
		}
	}
}

func TestSortingTakesStrayTimesAndRecordsLargerThanABlock(t *testing.T) {
	records := shuffledRecords(5000)
	records[10].Detection.Time = time.Unix(0, 0).UTC()
	records[20].Detection.Time = morning.AddDate(150, 0, 0)
	records[30].Detection.AddressType = strings.Repeat("x", 2*runBlockBytes)
	want := slices.Clone(records)
	slices.SortStableFunc(want, func(a, b stream.Record) int { return a.End().Compare(b.End()) })
	if diff := cmp.Diff(want, drain(t, sortedWithin(t, sortMemory, records))); diff != "" {
		t.Errorf("%.2000s", diff)
	}
}

func TestSpilledAddressesHaveNoFileNameAndAreUnreadable(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	s := sortedWithin(t, 1000, shuffledRecords(500))
	if names, err := os.ReadDir(dir); runtime.GOOS != "windows" && (err != nil || len(names) > 0) {
		t.Errorf("the temporary folder holds %v, %v", names, err)
	}
	spilled, err := io.ReadAll(io.NewSectionReader(s.spill.file, 0, 1<<30))
	if err != nil || len(spilled) < 10_000 || bytes.Contains(spilled, []byte("secret")) {
		t.Errorf("%d bytes were spilled, in the clear or with %v", len(spilled), err)
	}
	drain(t, s)
}

func TestSortSaysWhereToFindRoom(t *testing.T) {
	for _, name := range []string{"TMPDIR", "TMP"} {
		t.Setenv(name, "/no/such/folder")
	}
	if err := newSorted(nil, 1).add(shuffledRecords(1)[0], rowRef{}); err == nil || !strings.Contains(err.Error(), "set TMPDIR") {
		t.Errorf("got %v", err)
	}
}

func TestSortTakesAnySource(t *testing.T) {
	records := append(shuffledRecords(10), stream.Record{Count: &stream.Count{Time: morning.AddDate(1000, 0, 0)}})
	next := func() (record stream.Record, err error) {
		if len(records) == 0 {
			return record, io.EOF
		}
		record, records = records[0], records[1:]
		return record, nil
	}
	s, err := Sort(t.Context(), next)
	if err != nil || len(drain(t, s)) != 10 || s.Dropped()[stream.ImplausibleTime] != 1 {
		t.Errorf("got %v, %v", s, err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	records = shuffledRecords(1)
	if _, err := Sort(ctx, next); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled sort gave %v", err)
	}
}
