package dedup

import (
	"math"
	"slices"
)

// roster holds the open devices by Serial. Every minute looks at all of them, and the search for twins meets ten for
// each one that it weighs. So what rules most of them out is copied here, where it is read without waiting for memory.
type roster struct {
	// first is the Serial at index 0. A device that has closed is nil, with no outline and the age of never.
	first    int64
	devices  []*device
	outlines []outline
	ages     []age
	// held counts the devices that are not nil.
	held int
}

type outline struct {
	// meetings is scratch space, and is zero between searches.
	meetings uint16
	visits   uint8
	quiet    bool
}

// age has a device's Opened and Moved.
type age struct {
	opened int64
	moved  float64
}

// never is the age of a device that has closed. It is later than any time, so that scans need not tell it apart.
var never = age{math.MaxInt64, math.Inf(1)}

// enter lists a device whose Serial is the highest so far.
func (r *roster) enter(d *device) {
	if len(r.devices) == 0 {
		r.first = d.Serial
	}
	for r.first+int64(len(r.devices)) <= d.Serial {
		r.devices = append(r.devices, nil)
		r.outlines = append(r.outlines, outline{})
		r.ages = append(r.ages, never)
	}
	r.devices[d.Serial-r.first] = d
	r.held++
	r.update(d)
}

// update must follow each change to a device's Quiet, its Moved or the number of its Visits.
func (r *roster) update(d *device) {
	at := d.Serial - r.first
	r.outlines[at] = outline{visits: uint8(len(d.Visits)), quiet: d.Quiet}
	r.ages[at] = age{d.Opened, d.Moved}
}

func (r *roster) remove(d *device) {
	at := d.Serial - r.first
	r.devices[at], r.outlines[at], r.ages[at] = nil, outline{}, never
	r.held--
	for len(r.devices) > 0 && r.devices[0] == nil {
		r.first++
		r.devices, r.outlines, r.ages = r.devices[1:], r.outlines[1:], r.ages[1:]
	}
}

// find returns nil for a device that has closed.
func (r *roster) find(serial int64) *device {
	at := uint64(serial - r.first)
	if at >= uint64(len(r.devices)) {
		return nil
	}
	return r.devices[at]
}

// all lists the devices in order of Serial.
func (r *roster) all() []*device {
	return slices.DeleteFunc(slices.Clone(r.devices), func(d *device) bool { return d == nil })
}

// byQuiet lists the devices that are moving and those that are quiet, each in order of Serial.
func (r *roster) byQuiet() (moving, quiet []*device) {
	for at, d := range r.devices {
		switch {
		case r.outlines[at].quiet:
			quiet = append(quiet, d)
		case d != nil:
			moving = append(moving, d)
		}
	}
	return moving, quiet
}

// firstOpened is the earliest Opened of any device, or limit if that is earlier.
func (r *roster) firstOpened(limit int64) int64 {
	for _, age := range r.ages {
		limit = min(limit, age.opened)
	}
	return limit
}
