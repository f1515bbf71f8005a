package pipeline

import (
	"slices"
	"sync"
	"time"

	"lodm/dedup"
	"lodm/internal/solve/prefetch"
	"lodm/stream"
	"lodm/trip"
	"lodm/window"
)

// Due waits for some windows and returns them, in publishing order. There may be none, as a window with nothing in it
// is not issued. It may be called from any goroutine.
type Due func() []*window.Window

// Push takes a batch and returns the windows that it makes due, in publishing order.
func (p *Pipeline) Push(batch stream.Batch) []*window.Window {
	return p.await(func(yield func(Due)) { p.Begin(batch, yield) })
}

// Begin is Push, but yields windows as they fall due, while they are still being filled, so that the next batches can
// be cleaned meanwhile. The batch must not be changed afterwards.
func (p *Pipeline) Begin(batch stream.Batch, yield func(Due)) {
	sightings, counts := batch.Sightings, batch.Counts
	for len(sightings) > 0 || len(counts) > 0 {
		if sightingIsNext(sightings, counts) {
			p.advanceBefore(sightings[0].End(), yield)
		} else {
			p.advanceBefore(counts[0].End(), yield)
		}
		heard, counted := endingBy(sightings, p.now.Add(tick)), endingBy(counts, p.now.Add(tick))
		p.behind.leave(func() { p.addToWindows(heard, counted) })
		p.cleaner.AddAll(heard)
		sightings, counts = sightings[len(heard):], counts[len(counted):]
	}
	p.advanceBefore(batch.Watermark, yield)
}

func sightingIsNext(sightings []stream.Sighting, counts []stream.Count) bool {
	return len(counts) == 0 || len(sightings) > 0 && sightings[0].End().Before(counts[0].End())
}

// endingBy returns the records before the first that ends after a time.
func endingBy[R interface{ End() time.Time }](records []R, last time.Time) []R {
	for i := range records {
		if records[i].End().After(last) {
			return records[:i]
		}
	}
	return records
}

func (p *Pipeline) addToWindows(sightings []stream.Sighting, counts []stream.Count) {
	for len(sightings) > 0 || len(counts) > 0 {
		if sightingIsNext(sightings, counts) {
			p.windows.Heard(sightings[0])
			sightings = sightings[1:]
		} else {
			p.windows.AddCount(counts[0])
			counts = counts[1:]
		}
	}
}

// Flush closes every trip and window, as if time went on with no more records.
func (p *Pipeline) Flush() []*window.Window {
	return p.await(func(yield func(Due)) {
		for now := range TicksWhile(p.now, p.busy) {
			p.advanceTo(now, yield)
		}
	})
}

func (p *Pipeline) advanceBefore(t time.Time, yield func(Due)) {
	for now := range TicksBefore(p.now, t, p.busy) {
		p.advanceTo(now, yield)
	}
}

func (p *Pipeline) advanceTo(now time.Time, yield func(Due)) {
	now = now.UTC()
	p.now = now
	closing := func(found func(dedup.Track)) { p.cleaner.AdvanceFunc(now, found) }
	inLots(closing, func(lot []dedup.Track) { p.behind.post(func() { p.addTrips(lot) }) })
	settled := p.cleaner.Settled()
	if p.lull.Covers(now, settled) {
		p.behind.leave(func() { p.windows.Advance(now, settled, nil) })
		return
	}
	p.issue(settled, yield)
}

// issue yields the windows that are due now. They are filled behind if a lull follows.
func (p *Pipeline) issue(settled time.Time, yield func(Due)) {
	p.previews.help()
	previewOnce := sync.OnceValue(p.previewOpen)
	// The open tracks can be found while the later stages catch up.
	early := !p.finalOnly && p.lull.EndsWithWindow(p.now)
	if early {
		previewOnce()
	}
	p.awaitBehind()
	due := p.windows.Schedule(p.now, settled, !p.finalOnly)
	p.lull = p.windows.Lull()
	for _, w := range due {
		p.complete(w)
	}
	var open func() []trip.Trip
	if slices.ContainsFunc(due, func(w *window.Window) bool { return !w.Final }) {
		open = previewOnce()
	} else if early {
		p.behind.post(p.previews.wait)
	}
	if len(due) > 0 && p.lull != (window.Lull{}) {
		yield(p.fillBehind(due, open))
		return
	}
	p.previews.help()
	due = p.windows.Forecast(p.windows.Fill(due, open), p.openTrips, p.complete)
	if len(due) > 0 {
		yield(func() []*window.Window { return due })
	}
}

func (p *Pipeline) fillBehind(due []*window.Window, open func() []trip.Trip) Due {
	filled := make(chan []*window.Window, 1)
	p.behind.post(func() { filled <- p.windows.Fill(due, open) })
	return sync.OnceValue(func() []*window.Window { return <-filled })
}

func (p *Pipeline) addTrips(closed []dedup.Track) {
	trips := p.trips.Close(closed)
	// Those of a preview were made long ago.
	for i := range trips {
		prefetch.Slice(trips[i].Links)
		prefetch.Slice(trips[i].Reach)
	}
	for _, t := range trips {
		p.windows.AddTrip(t)
	}
	if p.observe != nil {
		p.unobserved = append(p.unobserved, trips...)
	}
}

// previewOpen starts on the trips of the open tracks, and returns a function that waits for them. They follow the
// tracks that have closed, and no more may be closed until they are done.
func (p *Pipeline) previewOpen() func() []trip.Trip {
	previews, allClosed := new(relay), make(chan struct{})
	p.previews = previews
	p.behind.post(func() { close(allClosed) })
	var lots []*[]trip.Trip
	inLots(p.cleaner.OpenFunc, func(tracks []dedup.Track) {
		built := new([]trip.Trip)
		lots = append(lots, built)
		previews.post(func() {
			<-allClosed
			*built = p.trips.Preview(tracks)
		})
	})
	return func() []trip.Trip {
		previews.wait()
		trips := make([]trip.Trip, 0, lotSize*len(lots))
		for _, built := range lots {
			trips = append(trips, *built...)
		}
		return trips
	}
}

func (p *Pipeline) openTrips() []trip.Trip {
	open := p.previewOpen()
	p.previews.help()
	return open()
}

// complete adds what the earlier stages know about a window.
func (p *Pipeline) complete(w *window.Window) {
	w.Scanners = p.trips.Health(p.cleaner, w.Start, w.End)
	w.HeardOnce = p.trips.HeardOnce(p.cleaner)
	w.EndsInRange = p.trips.EndsInRange()
	w.EndMisses = p.trips.EndMisses()
}

// await returns the windows that advance makes due.
func (p *Pipeline) await(advance func(yield func(Due))) (windows []*window.Window) {
	var due []Due
	advance(func(wait Due) { due = append(due, wait) })
	p.previews.help()
	for _, wait := range due {
		windows = append(windows, wait()...)
	}
	return windows
}
