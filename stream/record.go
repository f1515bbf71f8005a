package stream

import "time"

// Detection is one stay of a device in a scanner's range, as the scanner reports it. It holds personal
// data, and is turned into a [Sighting] before any later stage sees it.
type Detection struct {
	// Time is when the device was first heard.
	Time     time.Time
	Duration time.Duration
	Scanner  string
	// MAC is any device token, as the input spells it.
	MAC         string
	AddressType string
}

// End is when the device was last heard.
func (d Detection) End() time.Time { return d.Time.Add(d.Duration) }

// Device is a keyed hash of a device token. Its value depends on the key, so nothing may be ordered by it.
type Device uint64

// Sighting is a [Detection] with pseudonyms in place of the token.
type Sighting struct {
	Time     time.Time
	Duration time.Duration
	Scanner  string
	// Device is the pseudonym for the day of End, and Previous the same token's pseudonym the day before.
	Device, Previous Device
	// Lasting does not rotate. It may be kept only for clones, which identify nobody.
	Lasting Device
	// Rotating is set when the scanner typed the address as one that changes during a trip.
	Rotating bool
	// Plate is set when the address type is "plate": the token is a number plate, of which a vehicle has one.
	Plate bool
}

// End is when the device was last heard.
func (s Sighting) End() time.Time { return s.Time.Add(s.Duration) }

// Count is the number of vehicles that crossed a site, or one lane of it, in an interval.
type Count struct {
	// Time is the start of the interval.
	Time     time.Time
	Interval time.Duration
	Site     string
	// Lane is empty for a count across all lanes.
	Lane     string
	Vehicles float64
	// Missing is set when the loop reported that it has no value, which is not a zero.
	Missing bool
	// Passage is set when the record is of vehicles that passed, to be added to the others of its interval.
	Passage bool
}

// End is the end of the interval.
func (c Count) End() time.Time { return c.Time.Add(c.Interval) }

// Record is a detection or a count. Exactly one is set.
type Record struct {
	Detection *Detection
	Count     *Count
}

// End is when the record's stay or interval ended.
func (r Record) End() time.Time {
	if r.Detection != nil {
		return r.Detection.End()
	}
	return r.Count.End()
}

// endUnixNano is End, for a record with a plausible time.
func (r Record) endUnixNano() int64 {
	if r.Detection != nil {
		return r.Detection.Time.UnixNano() + int64(r.Detection.Duration)
	}
	return r.Count.Time.UnixNano() + int64(r.Count.Interval)
}

// Batch is the records released by one advance of the watermark. Each list is in order of End, in an
// order that depends on neither partitioning nor the key. Late records come first, whatever their time.
type Batch struct {
	Sightings []Sighting
	Counts    []Count
	// Watermark is after the End of every record in the batch. Only late records end before it from now on.
	Watermark time.Time
}
