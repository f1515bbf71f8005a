package window

import (
	"strings"
	"testing"
	"time"
)

func TestTumblingWindowsTileEveryClockChange(t *testing.T) {
	// Midnight was skipped in São Paulo, Lord Howe moves by half an hour, and Kathmandu is 45 minutes off the hour.
	for _, name := range []string{"Europe/Berlin", "America/Sao_Paulo", "Australia/Lord_Howe", "Asia/Kathmandu"} {
		zone := must(time.LoadLocation(name))
		for _, length := range []time.Duration{15 * time.Minute, time.Hour, 2 * time.Hour, 3 * time.Hour, day} {
			c := calendar{Series{Length: length, Step: length}, zone}
			w := c.after(time.Date(2018, 1, 1, 0, 0, 0, 0, zone).Unix() - 1)
			for end := time.Date(2019, 1, 1, 0, 0, 0, 0, zone).Unix(); w.End < end; {
				next := c.after(w.Start)
				local := time.Unix(next.Start, 0).In(zone)
				_, offset := local.Zone()
				change, _ := local.ZoneBounds()
				onClock := (next.Start+int64(offset))%seconds(length) == 0 || change.Equal(local)
				if next.Start != w.End || next.length() <= 0 || next.length() > seconds(length)+3600 || !onClock {
					t.Fatalf("%s, %v: window %v is followed by %v, from %v", name, length, w, next, local)
				}
				w = next
			}
		}
	}
}

func TestPeriodsLimitASeries(t *testing.T) {
	weekdays := [7]bool{false, true, true, true, true, true, false}
	c := calendar{Series{Length: 2 * time.Hour, Step: time.Hour, Periods: []Period{
		{Days: weekdays, From: 6 * time.Hour, To: 9 * time.Hour},
		{Days: [7]bool{time.Saturday: true}, From: 23 * time.Hour, To: 26 * time.Hour},
	}}, time.UTC}
	var starts []string
	for at := time.Date(2026, 3, 6, 0, 0, 0, 0, time.UTC).Unix(); len(starts) < 5; {
		at = c.after(at).Start
		starts = append(starts, time.Unix(at, 0).UTC().Format("Mon 15"))
	}
	if got, want := strings.Join(starts, ", "), "Fri 06, Fri 07, Sat 23, Sun 00, Mon 06"; got != want {
		t.Errorf("windows start at %s, want %s", got, want)
	}
}

func TestValidateNamesTheFault(t *testing.T) {
	short := []Period{{Days: [7]bool{true}, From: 6 * time.Hour, To: 7 * time.Hour}}
	for want, s := range map[string]Series{
		"not 90h":               {Length: 90 * time.Hour, Step: time.Hour},
		"not 1m30s":             {Length: time.Hour, Step: 90 * time.Second},
		"does not divide a day": {Length: time.Hour, Step: 7 * time.Minute},
		"no window fits":        {Length: 2 * time.Hour, Step: time.Hour, Periods: short},
	} {
		if err := s.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %q", s, err, want)
		}
	}
}
