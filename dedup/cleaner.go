package dedup

import (
	"maps"
	"math"
	"slices"
	"time"

	"lodm/internal/track/coverage"
	"lodm/network"
	"lodm/stream"
)

// The reasons for which a Cleaner sets a sighting aside.
const (
	// UnknownScanner names no scanner that was in place at the time.
	UnknownScanner stream.Reason = "unknown_scanner"
	// RotatingAddress is typed as an address that changes during a trip.
	RotatingAddress stream.Reason = "rotating_address"
	// Late ends before [Cleaner.Settled].
	Late stream.Reason = "late"
	// Repeat adds nothing to what the same scanner already reported of the device.
	Repeat stream.Reason = "repeat"
	// TooManyDevices would exceed [Options.MaxOpenDevices].
	TooManyDevices stream.Reason = "too_many_devices"
	// OneOff is of a device heard briefly in one place only.
	OneOff stream.Reason = "one_off"
	// Stationary is of a device that stayed in one place.
	Stationary stream.Reason = "stationary"
	// OutOfPlace is the one visit that the device could not have made.
	OutOfPlace stream.Reason = "out_of_place"
	// Clone is of an address that several vehicles share, and could not be given to one of them.
	Clone stream.Reason = "clone"
)

// Cleaner turns sightings into tracks.
type Cleaner struct {
	state
	net       *network.Network
	cover     *coverage.Spans
	options   Options
	byKey     map[stream.Device]*device
	roster    roster
	bookmarks bookmarks
	// spare holds closed devices for reuse.
	spare []*device

	// round numbers the rounds of closing. The rest is scratch space.
	round      int
	met        []int32
	candidates []*device
	merged     []shared
	alone      []int32
	voting     []Visit
	delays     []float32
	slowSteps  []int
}

// state is all that a snapshot holds.
type state struct {
	Network string
	// Now is the time of the last Advance and SettledAt that of Settled, in Unix seconds.
	Now, SettledAt int64
	Serial         int64
	// Devices are in order of Serial. They are listed only in a snapshot, and are otherwise in the roster.
	Devices  []*device
	Arrivals [][]arrival
	Traffic  traffic
	Twins    twinHabits
	Decoys   decoyTrial
	Clones   map[stream.Device]knownClone
	// ClonesSwept is the hour in which old clones were last forgotten.
	ClonesSwept int64
	Clocks      []clock
	Faults      faults
	Slots       activity
	// Silent lists the scanners that were down as of the slot numbered SilentSlot.
	Silent     []int32
	SilentSlot int64
	Drops      stream.Tally
	// GivesDurations is set for each scanner that has reported how long a device stayed.
	GivesDurations []bool
}

// New returns a Cleaner for the scanners of a network.
func New(net *network.Network, options Options) *Cleaner {
	scanners, noTime := len(net.Scanners), time.Time{}.Unix()
	return &Cleaner{
		state: state{
			Network:   net.Fingerprint,
			Now:       noTime,
			SettledAt: noTime,
			Arrivals:  make([][]arrival, scanners),
			Traffic:   make(traffic, scanners),
			Clones:    map[stream.Device]knownClone{},
			Clocks:    make([]clock, scanners),
			Drops:     stream.Tally{},

			GivesDurations: make([]bool, scanners),
		},
		net:       net,
		cover:     coverage.NewSpans(coverage.New(net)),
		options:   options.WithDefaults(),
		byKey:     map[stream.Device]*device{},
		bookmarks: newBookmarks(scanners),
	}
}

// Add takes the next sighting, in order of End. A late one is used unless it ends before [Cleaner.Settled].
func (c *Cleaner) Add(s stream.Sighting) {
	scanner, known := c.net.ScannerAt(s.Scanner, s.Time)
	if !known {
		c.Drops[UnknownScanner]++
		return
	}
	first := unixSeconds(s.Time)
	record := Visit{Scanner: scanner, Sightings: 1, First: first, Last: first + max(0, s.Duration.Seconds())}
	if s.Duration > 0 {
		c.GivesDurations[scanner] = true
	}
	reason := c.add(&s, record)
	if reason != "" {
		c.Drops[reason]++
	}
	c.watch(&s, record, reason)
	// One that is refused after its time may have been delivered, and counted, before.
	if reason == "" || reason != Repeat && record.Last >= float64(c.Now) {
		c.Slots.count(scanner, record.Last, len(c.net.Scanners))
	}
}

// AddAll is [Cleaner.Add] for each sighting in turn, in less time.
func (c *Cleaner) AddAll(sightings []stream.Sighting) {
	for lot := range slices.Chunk(sightings, sightingsAhead) {
		c.fetchFor(lot)
		for i := range lot {
			c.Add(lot[i])
		}
	}
}

func (c *Cleaner) add(s *stream.Sighting, record Visit) stream.Reason {
	clone, isClone := c.Clones[s.Lasting]
	switch {
	case s.Rotating:
		return RotatingAddress
	case record.Last < float64(c.SettledAt):
		return Late
	case clone.Flood:
		return Clone
	}
	d := c.deviceOf(s, record.Last)
	if d == nil {
		return TooManyDevices
	}
	d.Clone, d.Plate = d.Clone || isClone, d.Plate || s.Plate
	if at := d.ongoing(record); at >= 0 {
		visit := &d.Visits[at]
		if record.First >= visit.First && record.Last <= visit.Last {
			return Repeat
		}
		// A scanner that gives no durations may report only now and then, so its silences say nothing.
		if c.GivesDurations[record.Scanner] {
			visit.Join(record)
		} else {
			visit.widen(&record)
		}
		d.possible = min(d.possible, at)
		return ""
	}
	if len(d.Visits) == maxVisits {
		// It was under half that at the last Advance: nothing that travels passes a hundred scanners a minute.
		return Clone
	}
	c.begin(d, record, s.Lasting)
	return ""
}

// deviceOf finds or opens the device's track, following its pseudonym across midnight.
func (c *Cleaner) deviceOf(s *stream.Sighting, at float64) *device {
	if d := c.byKey[s.Device]; d != nil {
		return d
	}
	if d := c.byKey[s.Previous]; d != nil && s.Previous != 0 {
		if d.OldKey != d.Key {
			delete(c.byKey, d.OldKey)
		}
		d.Key, d.OldKey = s.Device, d.Key
		c.byKey[d.Key] = d
		return d
	}
	if c.roster.held >= c.options.MaxOpenDevices {
		return nil
	}
	return c.open(s.Device, s.Device, at)
}

func (c *Cleaner) open(key, oldKey stream.Device, at float64) *device {
	c.Serial++
	d := c.blankDevice()
	d.Serial, d.Key, d.OldKey, d.Moved = c.Serial, key, oldKey, at
	d.Opened = max(c.SettledAt, int64(math.Floor(at/60))*60)
	c.index(d)
	return d
}

func (c *Cleaner) blankDevice() *device {
	n := len(c.spare)
	if n == 0 {
		return &device{Visits: make([]Visit, 0, usualVisits)}
	}
	d := c.spare[n-1]
	c.spare = c.spare[:n-1]
	return d
}

func (c *Cleaner) index(d *device) {
	c.roster.enter(d)
	c.byKey[d.Key] = d
	if d.OldKey != d.Key {
		c.byKey[d.OldKey] = d
	}
}

// begin adds a new visit, and learns from the step that led to it.
func (c *Cleaner) begin(d *device, visit Visit, lasting stream.Device) {
	entry := arrival{Serial: d.Serial, At: visit.Last, From: -1}
	if n := len(d.Visits); n == 0 {
		c.Traffic[visit.Scanner].Starts++
	} else if c.isSetAside(d.Visits[n-1].Scanner) || c.isSetAside(visit.Scanner) {
		entry.From = -1 // Such a step says nothing of the device or the traffic.
	} else if from, to := c.corrected(d.Visits[n-1]), c.corrected(visit); !c.compatible(&from, &to) {
		c.noteConflict(d, from.Scanner, to.Scanner, lasting, visit.Last)
	} else {
		asTheyStand := from.Last == d.Visits[n-1].Last && to.Last == visit.Last
		if asTheyStand && max(d.possible, 1) == n {
			d.possible = n + 1
		}
		if !d.Clone && from.mid() <= to.mid() {
			c.learnStep(&from, &to)
			entry.From, entry.GapS = from.Scanner, float32(to.First-from.Last)
		}
	}
	d.Visits = append(d.Visits, visit)
	d.Moved, d.Quiet = max(d.Moved, visit.Last), false
	c.roster.update(d)
	if !d.Clone {
		c.logArrival(visit.Scanner, entry)
	}
}

// Settled is a time before which no trip still to come departs. It is the time of the last Advance when no
// track is open, and never lags that by more than [Options.MaxTrip].
func (c *Cleaner) Settled() time.Time { return time.Unix(c.SettledAt, 0).UTC() }

// Held is the number of devices with an open track.
func (c *Cleaner) Held() int { return c.roster.held }

// Dropped counts the sightings set aside so far.
func (c *Cleaner) Dropped() stream.Tally { return maps.Clone(c.Drops) }
