package dedup

// roster finds open devices by Serial. The search for twins meets ten devices for each one that it weighs, so what
// rules the others out is copied here, where it stays in the processor's cache.
type roster struct {
	// first is the Serial at index 0. A device that has closed is nil, and its outline is zero.
	first    int64
	devices  []*device
	outlines []outline
}

type outline struct {
	// meetings is scratch space, and is zero between searches.
	meetings uint16
	visits   uint8
	quiet    bool
}

// enter lists a device whose Serial is the highest so far.
func (r *roster) enter(d *device) {
	if len(r.devices) == 0 {
		r.first = d.Serial
	}
	for r.first+int64(len(r.devices)) <= d.Serial {
		r.devices = append(r.devices, nil)
		r.outlines = append(r.outlines, outline{})
	}
	r.devices[d.Serial-r.first] = d
	r.update(d)
}

// update must follow each change to a device's Quiet or to the number of its Visits.
func (r *roster) update(d *device) {
	r.outlines[d.Serial-r.first] = outline{visits: uint8(len(d.Visits)), quiet: d.Quiet}
}

func (r *roster) remove(d *device) {
	r.devices[d.Serial-r.first] = nil
	r.outlines[d.Serial-r.first] = outline{}
	for len(r.devices) > 0 && r.devices[0] == nil {
		r.first++
		r.devices, r.outlines = r.devices[1:], r.outlines[1:]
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
