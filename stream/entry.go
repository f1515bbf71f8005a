package stream

import (
	"cmp"
	"math"
	"strings"
	"time"
)

// minute is a count of minutes since 1970. Watermarks fall on whole minutes.
type minute int64

// never and forever leave room for arithmetic.
const (
	never   minute = math.MinInt32
	forever minute = math.MaxInt32
)

func minuteOf(unixNano int64) minute { return minute(unixNano / int64(time.Minute)) }

func (m minute) time() time.Time {
	if m <= never {
		return time.Time{}
	}
	return time.Unix(int64(m)*60, 0).UTC()
}

// Dates outside these years are a scanner's unset or corrupt clock.
var (
	earliestUnix = time.Date(1990, 1, 1, 0, 0, 0, 0, time.UTC).Unix()
	latestUnix   = time.Date(2200, 1, 1, 0, 0, 0, 0, time.UTC).Unix()
)

// entry is a record on its way through the buffer, without its token.
type entry struct {
	// start and end are Unix nanoseconds.
	start, end int64
	// source is the scanner or the site.
	source string
	// count is nil for a sighting.
	count *Count
	pseudonyms
	tie             uint64
	rotating, plate bool
	// offset and span say where it was read. Records that are not from Kafka are numbered, and have no span.
	offset int64
	span   *span
}

func (e *entry) sighting() Sighting {
	return Sighting{
		Time: time.Unix(0, e.start).UTC(), Duration: time.Duration(e.end - e.start), Scanner: e.source,
		Device: e.device, Previous: e.previous, Lasting: e.lasting, Rotating: e.rotating, Plate: e.plate,
	}
}

// compareContent orders entries by what they say. Only repeats, and corrections of a count, are equal.
func compareContent(a, b *entry) int {
	if a.end != b.end {
		return cmp.Compare(a.end, b.end)
	}
	if a.start != b.start {
		return cmp.Compare(a.start, b.start)
	}
	if a.tie != b.tie {
		return cmp.Compare(a.tie, b.tie)
	}
	if order := strings.Compare(a.source, b.source); order != 0 || a.count == nil {
		return order
	}
	return strings.Compare(a.count.Lane, b.count.Lane)
}

// compareEntries leaves a correction after the count it corrects, if both came through one partition.
func compareEntries(a, b *entry) int {
	if order := compareContent(a, b); order != 0 {
		return order
	}
	if a.span != nil && a.span.partition != b.span.partition {
		return cmp.Compare(a.span.partition.id, b.span.partition.id)
	}
	return cmp.Compare(a.offset, b.offset)
}

// entryMaker checks records, corrects their clocks and removes their tokens. It is safe for concurrent use.
type entryMaker struct {
	pseudonymiser *Pseudonymiser
	clockOffsets  map[string]time.Duration
}

// fill makes e the entry of a record, or empty if the record is faulty.
func (m entryMaker) fill(e *entry, r Record) *RecordError {
	*e = entry{}
	if r.Detection != nil {
		return m.fillSighting(e, r.Detection)
	}
	return m.fillCount(e, *r.Count)
}

func (m entryMaker) fillSighting(e *entry, d *Detection) *RecordError {
	switch {
	case !plausible(d.Time):
		return &RecordError{ImplausibleTime, keyTime}
	case d.Duration < 0 || d.Duration > MaxSpan:
		return &RecordError{BadDuration, keyDuration}
	case len(d.Scanner) > MaxNameBytes:
		return &RecordError{TooLarge, keyScanner}
	case len(d.MAC) > MaxNameBytes:
		return &RecordError{TooLarge, keyMAC}
	}
	e.source = d.Scanner
	e.start = d.Time.UnixNano() - int64(m.clockOffsets[d.Scanner])
	e.end = e.start + int64(d.Duration)
	e.rotating, e.plate = rotates(d.AddressType), isPlate(d.AddressType)
	e.pseudonyms, e.tie = m.pseudonymiser.replace(d.MAC, e.end/int64(time.Second))
	// A sighting's tie is odd and a count's is zero, so that the two never compare as equal.
	e.tie |= 7
	if !e.rotating {
		e.tie ^= 2
	}
	if !e.plate {
		e.tie ^= 4
	}
	return nil
}

func (m entryMaker) fillCount(e *entry, c Count) *RecordError {
	switch {
	case !plausible(c.Time):
		return &RecordError{ImplausibleTime, keyTime}
	case c.Interval <= 0 || c.Interval > MaxSpan:
		return &RecordError{BadInterval, keyInterval}
	case len(c.Site) > MaxNameBytes:
		return &RecordError{TooLarge, keySite}
	case len(c.Lane) > MaxNameBytes:
		return &RecordError{TooLarge, keyLane}
	}
	c.Time = c.Time.UTC()
	e.source, e.count = c.Site, &c
	e.start = c.Time.UnixNano()
	e.end = e.start + int64(c.Interval)
	return nil
}

func plausible(t time.Time) bool { return t.Unix() >= earliestUnix && t.Unix() < latestUnix }
