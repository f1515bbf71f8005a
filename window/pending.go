package window

import "time"

// Wait is what keeps a window from being final.
type Wait string

// What a window can be waiting for, in the order that it does.
const (
	WaitForData   Wait = "data"
	WaitForEnd    Wait = "end"
	WaitForTrips  Wait = "trips"
	WaitForCounts Wait = "counts"
)

// Pending is the next window of a series to become final.
type Pending struct {
	Series     string
	Start, End time.Time
	Wait       Wait
}

// Pending returns the next window of each series. It is empty until the first record.
func (b *Builder) Pending() []Pending {
	var pending []Pending
	for i, p := range b.state.Series {
		if p.Final.length() == 0 {
			continue
		}
		wait := WaitForTrips
		switch {
		case p.Final.Start >= b.state.DataEnd:
			wait = WaitForData
		case p.Final.End > b.state.Now:
			wait = WaitForEnd
		case p.CountsTo != 0:
			wait = WaitForCounts
		}
		pending = append(pending, Pending{b.calendars[i].Name, b.timeOf(p.Final.Start), b.timeOf(p.Final.End), wait})
	}
	return pending
}

// Horizon is the time by which every window that holds data will be final, if its trips have closed and no
// more data comes. It is zero unless the Builder is busy.
func (b *Builder) Horizon() time.Time {
	if !b.Busy() {
		return time.Time{}
	}
	var end int64
	for i, c := range b.calendars {
		for w := b.state.Series[i].Final; w.Start < b.state.DataEnd; w = c.after(w.Start) {
			end = max(end, w.End)
		}
	}
	return b.timeOf(b.countDeadline(end + maxShiftS))
}
