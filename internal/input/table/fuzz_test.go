package table

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"
)

func FuzzFile(f *testing.F) {
	for name, content := range spellings() {
		// The libraries' formats are too slow to explore, and not ours.
		if !strings.HasPrefix(name, "xlsx") && !strings.HasPrefix(name, "Parquet") {
			f.Add([]byte(content))
		}
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		w := walker{visit: func(r *Reader) error {
			r.FindHeader(func(h *Header) bool { return h.Has("lat") })
			for line := 0; ; line = r.Line() {
				if _, err := r.Next(); err != nil && !errors.Is(err, ErrMalformed) {
					return err
				} else if r.Line() < max(line, 1) {
					t.Fatalf("line %d came after %d", r.Line(), line)
				}
			}
		}}
		_ = w.open(origin{}, bytes.NewReader(content), 0)
	})
}

var protected = regexp.MustCompile(`^="([^"]*)"$`)

func FuzzDelimitedReadsWhatEncodingCSVWrites(f *testing.F) {
	f.Add("a", "b,\"c\"", "d\ne")
	f.Add(`="`, `="007`, `="a"&"b"`)
	f.Add(`="007"`, `=""`, `=" a "`)
	f.Fuzz(func(t *testing.T, a, b, c string) {
		want := []string{"x", trim(a), trim(b), trim(c)}
		var text bytes.Buffer
		must(0, csv.NewWriter(&text).WriteAll([][]string{want, want}))
		for i := range want {
			want[i] = trim(protected.ReplaceAllString(want[i], "$1"))
		}
		rows := 0
		must(0, Lines(text.Bytes(), Options{Separator: ','}, func(got []string) error {
			if rows++; !slices.Equal(got, want) {
				t.Fatalf("%q: got %q", text.String(), got)
			}
			return nil
		}))
		if rows != 2 {
			t.Fatalf("%q: got %d rows", text.String(), rows)
		}
	})
}

func FuzzMendingKeepsValidJSON(f *testing.F) {
	f.Add([]byte(`{"a":[1,2e3,"NaN,]\"\\",true], "b":null}`))
	f.Fuzz(func(t *testing.T, text []byte) {
		var want, got bytes.Buffer
		mended := new(mender).mend(nil, text)
		if json.Compact(&want, text) == nil && (json.Compact(&got, mended) != nil || got.String() != want.String()) {
			t.Fatalf("%q became %q", text, mended)
		}
	})
}

var realOffset = regexp.MustCompile(`(Z|[+-](0\d|1[0-4]):(00|30|45))$`)

func FuzzCell(f *testing.F) {
	for _, cell := range []string{"2026-03-02T06:00:03.5-03:00", "3/17/26 6:05 PM", "17 Mar 2026", "1.7e9", "1.234,5", `27°28'30"S`, "12 s"} {
		f.Add(cell)
	}
	f.Fuzz(func(t *testing.T, cell string) {
		number, _, _ := Comma.Quantity(cell)
		degrees, _ := Degrees(cell)
		if math.IsNaN(number) || math.IsInf(number, 0) || math.IsNaN(degrees) || math.IsInf(degrees, 0) {
			t.Fatalf("%q: got %v and %v", cell, number, degrees)
		}
		times := Times{DayZero: &SpreadsheetDayZero}
		stamp, err := times.Parse(cell)
		_, _ = times.At(stamp, cell)
		want, invalid := time.Parse(time.RFC3339Nano, cell)
		if invalid != nil || want.Year() < firstYear || want.Year() > lastYear || !realOffset.MatchString(cell) {
			return
		}
		if got, _, _ := (&Zone{Location: time.UTC}).Place(stamp); err != nil || !got.Equal(want) {
			t.Fatalf("%q: got %v, %v; want %v", cell, got, err, want)
		}
	})
}
