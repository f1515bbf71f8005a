package window

import (
	"math"
	"slices"
	"time"

	"lodm/trip"
)

// Advance moves the clock to now, up to which all records have been added, and returns the windows due, each
// series' in order. No trip still to come departs before settled. Calling open gives the trips under way,
// as they stand; a nil open skips provisional revisions. The caller fills in each window's Scanners.
func (b *Builder) Advance(now, settled time.Time, open func() []trip.Trip) []*Window {
	return b.Fill(b.Schedule(now, settled, open != nil), open)
}

// Schedule is the quick part of [Builder.Advance]. It returns the windows due with only their names, times and
// revisions. [Builder.Fill] must follow before the Builder is given anything more.
func (b *Builder) Schedule(now, settled time.Time, provisional bool) []*Window {
	before := b.state.Now
	b.state.Now = now.Unix()
	// Going by the hour that was passed keeps the state the same whichever idle minutes the caller skipped.
	b.passedHour = b.hour() > before
	var due []*Window
	for i := range b.calendars {
		due = append(due, b.finalise(i, settled.Unix())...)
	}
	ended := b.endProvisionally()
	if provisional {
		due = append(due, ended...)
	}
	return due
}

// Fill is the rest of [Builder.Advance]. It gives the scheduled windows their content, and returns those that have
// any. It calls open only if one is provisional.
func (b *Builder) Fill(due []*Window, open func() []trip.Trip) []*Window {
	var filled []*Window
	var withOpen sample
	for _, w := range due {
		trips := b.closedSample()
		if !w.Final {
			if withOpen == nil {
				withOpen = b.withOpen(open())
			}
			trips = withOpen
		}
		if b.assemble(w, trips) {
			filled = append(filled, w)
		}
	}
	if b.passedHour {
		b.forget(min(b.oldestOpen(), b.hour()) - lookbackS)
	}
	return filled
}

func (b *Builder) hour() int64 { return b.state.Now - b.state.Now%lookbackS }

func (b *Builder) finalise(series int, settled int64) []*Window {
	var due []*Window
	p, c := &b.state.Series[series], b.calendars[series]
	for p.Final.Start < b.state.DataEnd && p.Final.End <= min(settled, b.state.Now) {
		if p.CountsTo == 0 {
			p.CountsTo = p.Final.End + slices.Max(append(b.shifts(b.closedSample(), p.Final), 0))
		}
		if !b.countsAreIn(p.CountsTo) {
			break
		}
		due = append(due, b.newWindow(c.Name, p.Final, true))
		b.state.FinalTo = max(b.state.FinalTo, p.Final.End)
		p.skipTo(c.after(p.Final.Start))
	}
	return due
}

func (b *Builder) endProvisionally() []*Window {
	var due []*Window
	for i, c := range b.calendars {
		p := &b.state.Series[i]
		for p.Provisional.Start < b.state.DataEnd && p.Provisional.End <= b.state.Now {
			due = append(due, b.newWindow(c.Name, p.Provisional, false))
			p.Provisional = c.after(p.Provisional.Start)
		}
	}
	return due
}

// Lull is a time in which a Builder stays busy and no window falls due, whatever it is given. The zero value is none.
type Lull struct {
	exists bool
	// It lasts until the clock reaches the next hour or windowEnd, or the trips have settled up to settledEnd.
	nextHour, windowEnd, settledEnd int64
}

// Lull returns the one that follows the last [Builder.Schedule] or [Builder.Advance].
func (b *Builder) Lull() Lull {
	lull := Lull{exists: b.Busy(), nextHour: b.hour() + lookbackS, windowEnd: math.MaxInt64, settledEnd: math.MaxInt64}
	for _, p := range b.state.Series {
		lull.exists = lull.exists && p.Series.Ahead == 0
		lull.windowEnd = min(lull.windowEnd, p.Provisional.End)
		lull.settledEnd = min(lull.settledEnd, p.Final.End)
	}
	if !lull.exists {
		return Lull{}
	}
	return lull
}

// Covers reports whether advancing with these times is within the lull. If so, adding some closed trips only after
// that Advance, in the same order, changes no window.
func (l Lull) Covers(now, settled time.Time) bool {
	return l.exists && now.Unix() < min(l.nextHour, l.windowEnd) && min(settled.Unix(), now.Unix()) < l.settledEnd
}

// EndsWithWindow reports whether a window ends just now, so that its provisional revision is likely to be due.
func (l Lull) EndsWithWindow(now time.Time) bool { return l.exists && now.Unix() == l.windowEnd }
