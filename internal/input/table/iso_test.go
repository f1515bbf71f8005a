package table

import "testing"

func TestISOReadsWhatCalendarReads(t *testing.T) {
	read := 0
	for _, sound := range []string{"2026-03-02T06:00:03-03:00", "2024-02-29 23:59:59Z", "1999-12-31T20:00:00"} {
		if _, ok := new(Times).iso(sound); !ok {
			t.Errorf("%s is left to calendar", sound)
		}
		for at := range sound {
			for replacement := range 256 {
				cell := sound[:at] + string([]byte{byte(replacement)}) + sound[at+1:]
				got, ok := new(Times).iso(cell)
				if !ok {
					continue
				}
				read++
				if want, err := new(Times).calendar(cell); err != nil || got != want {
					t.Errorf("%q: got %+v, want %+v, %v", cell, got, want, err)
				}
			}
		}
	}
	if read < 200 {
		t.Errorf("only %d spellings were compared", read)
	}
}
