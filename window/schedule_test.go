package window

import (
	"testing"
	"time"

	"lodm/trip"
)

func TestALullEndsJustWhenAWindowMayFallDue(t *testing.T) {
	b := must(NewBuilder(road(false, "A"), quarterHours()))
	if b.Lull().Covers(eight, eight) {
		t.Error("an idle builder has a lull, though any record would wake it")
	}
	end := addQuarter(b, 0)
	none := func() []trip.Trip { return nil }
	b.Advance(eight.Add(time.Minute), eight, none)
	if lull := b.Lull(); !lull.Covers(end.Add(-time.Minute), eight) || lull.Covers(end, eight) {
		t.Errorf("%+v does not end with the window", lull)
	}
	if lull := b.Lull(); !lull.EndsWithWindow(end) || lull.EndsWithWindow(end.Add(time.Minute)) {
		t.Errorf("%+v does not know when the window ends", lull)
	}
	b.Advance(end, eight, none)
	later := end.Add(time.Minute)
	if lull := b.Lull(); !lull.Covers(later, end.Add(-time.Second)) || lull.Covers(later, end) {
		t.Errorf("%+v does not end once the window's trips have settled", lull)
	}
}

func TestScheduledWindowsWithNothingInThemAreNotFilled(t *testing.T) {
	b := must(NewBuilder(road(false, "A"), quarterHours()))
	addQuarter(b, 0)
	end := addQuarter(b, 2)
	due := b.Schedule(end, end, false)
	if len(due) < 3 || due[len(due)-1].Routes != nil {
		t.Fatalf("scheduled %+v, want every window up to the third quarter, still empty", due)
	}
	filled := b.Fill(due, nil)
	if len(filled) != 2 || !filled[0].Start.Equal(eight) || !filled[1].End.Equal(end) || len(filled[1].Routes) != 1 {
		t.Errorf("filled %+v, want the first quarter and the third", filled)
	}
}
