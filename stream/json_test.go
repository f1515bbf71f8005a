package stream

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
)

func TestJSONDetections(t *testing.T) {
	const head = `{"time":"2026-03-02T06:00:00Z","scanner_id":"B1","mac":"77:7C:4E:AA:52:3C"`
	plain := Detection{Time: morning, Scanner: "B1", MAC: "77:7C:4E:AA:52:3C"}
	with := func(change func(*Detection)) Detection { d := plain; change(&d); return d }
	for _, c := range []struct {
		message string
		want    Detection
		fault   RecordError
	}{
		{message: head + `}`, want: plain},
		{message: "\uFEFF " + head + `,"rssi":[-70,{"a":1}],"duration_s":null}` + "\r\n", want: plain},
		{message: head + `,"duration_s":"1.5"}`, want: with(func(d *Detection) { d.Duration = 1500 * time.Millisecond })},
		{message: head + `,"address_type":"public"}`, want: with(func(d *Detection) { d.AddressType = "public" })},
		{message: `{"mac":"a\/b","scanner_id":46,"time":"2026-03-02T03:00:00-03:00"}`, want: Detection{Time: morning, Scanner: "46", MAC: "a/b"}},
		{message: ``, fault: RecordError{Reason: Malformed}},
		{message: head, fault: RecordError{Reason: Malformed}},
		{message: head + `}` + head + `}`, fault: RecordError{Reason: Malformed}},
		{message: head + `} x`, fault: RecordError{Reason: Malformed}},
		{message: `[` + head + `}]`, fault: RecordError{Reason: Malformed}},
		{message: head + `,"x":` + strings.Repeat("[", 100_000), fault: RecordError{Reason: Malformed}},
		{message: `{"time":"2026-03-02T06:00:00Z","scanner_id":"B1","mac":" "}`, fault: RecordError{MissingField, "mac"}},
		{message: `{"time":"77:7C:4E:AA:52:3C","scanner_id":"B1","mac":"x"}`, fault: RecordError{BadTime, "time"}},
		{message: `{"time":"156489-03-02T06:00:00Z","scanner_id":"B1","mac":"x"}`, fault: RecordError{BadTime, "time"}},
		{message: head + `,"duration_s":-1}`, fault: RecordError{BadDuration, "duration_s"}},
		{message: head + `,"duration_s":1e300}`, fault: RecordError{BadDuration, "duration_s"}},
	} {
		got, err := JSON{}.Detections([]byte(c.message), nil)
		checkDecoded(t, c.message, got, err, c.want, c.fault)
	}
}

func TestJSONCounts(t *testing.T) {
	const head = `{"time":"2026-03-02T06:00:00Z","site_id":"L1","interval_s":300`
	counted := func(vehicles float64, missing bool, lane string) Count {
		return Count{Time: morning, Interval: 5 * time.Minute, Site: "L1", Lane: lane, Vehicles: vehicles, Missing: missing}
	}
	for _, c := range []struct {
		message string
		want    Count
		fault   RecordError
	}{
		{message: head + `,"count":0}`, want: counted(0, false, "")},
		{message: head + `,"count":"12.5","lane":2}`, want: counted(12.5, false, "2")},
		{message: head + `,"count":-1}`, want: counted(0, true, "")},
		{message: head + `,"count":null}`, want: counted(0, true, "")},
		{message: head + `}`, fault: RecordError{MissingField, "count"}},
		{message: head + `,"count":"NaN"}`, fault: RecordError{BadCount, "count"}},
		{message: head + `,"count":1,"interval_s":0}`, fault: RecordError{BadInterval, "interval_s"}},
	} {
		got, err := JSON{}.Counts([]byte(c.message), nil)
		checkDecoded(t, c.message, got, err, c.want, c.fault)
	}
}

func checkDecoded[T any](t *testing.T, message string, got []T, err error, want T, fault RecordError) {
	t.Helper()
	if fault.Reason != "" {
		if err == nil || recordErrorOf(err) != fault || len(got) > 0 {
			t.Errorf("%.120s: got %v, %v; want %v", message, got, err, &fault)
		}
	} else if diff := cmp.Diff([]T{want}, got); diff != "" {
		t.Errorf("%.120s: %v\n%s", message, err, diff)
	}
}

// Whatever can be read can be written, and reads the same again.
func FuzzJSON(f *testing.F) {
	f.Add(`{"time":"2026-03-02T06:00:03.25-03:00","scanner_id":"B\"46","mac":"77:7C","duration_s":17.5,"address_type":"rpa"}`)
	f.Add(`{"time":"2026-03-02T06:00:00Z","site_id":"Léste","interval_s":300,"count":2,"lane":"1"}`)
	f.Add(`{"time":"2026-03-02T06:00:00Z","site_id":"L1","interval_s":300,"count":null}`)
	f.Fuzz(func(t *testing.T, message string) {
		if got, err := (JSON{}).Detections([]byte(message), nil); err == nil && got[0].Duration <= MaxSpan {
			again, err := JSON{}.Detections(Record{Detection: &got[0]}.AppendJSON(nil), nil)
			checkDecoded(t, message, again, err, got[0], RecordError{})
		}
		if got, err := (JSON{}).Counts([]byte(message), nil); err == nil && got[0].Interval <= MaxSpan {
			again, err := JSON{}.Counts(Record{Count: &got[0]}.AppendJSON(nil), nil)
			checkDecoded(t, message, again, err, got[0], RecordError{})
		}
	})
}

func TestAppendJSONWritesWhatEncodingJSONDoes(t *testing.T) {
	at := time.Date(2026, 3, 2, 6, 0, 3, 5e8, time.FixedZone("", -3*3600))
	for _, site := range []string{"L1", `a"b\c`, "São\tPaulo\x01"} {
		for _, vehicles := range []float64{0, 2, 2.25, -1, 1e-6, 1e-7, 1e20, 1e21} {
			name, _ := json.Marshal(site)
			count, _ := json.Marshal(vehicles)
			want := fmt.Sprintf(`{"time":"2026-03-02T06:00:03.5-03:00","site_id":%s,"interval_s":60,"count":%s}`, name, count)
			if got := (Record{Count: &Count{Time: at, Interval: time.Minute, Site: site, Vehicles: vehicles}}).AppendJSON(nil); string(got) != want {
				t.Errorf("got %s, want %s", got, want)
			}
		}
	}
}
