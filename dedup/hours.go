package dedup

import (
	"math"

	"lodm/stream"
)

// A scanner whose clock is whole hours out hears devices that the others heard just that long before or after.
// Tracks close too soon to show it, so a sample of devices is remembered for longer, as probes.

// probe is where and when a device was last heard.
type probe struct {
	_       struct{} `cbor:",toarray"`
	Device  stream.Device
	Scanner int32
	// At is by the scanner's clock, and Admitted in event time. Both are Unix seconds.
	At, Admitted int64
}

// probes are the first devices heard in each slot, in order of admission.
type probes struct {
	List []*probe
	// InSlot counts those admitted in the slot numbered Slot.
	Slot   int64
	InSlot int

	byDevice map[stream.Device]*probe
}

func (p *probes) find(device stream.Device) *probe {
	if p.byDevice == nil {
		p.byDevice = make(map[stream.Device]*probe, len(p.List))
		for _, held := range p.List {
			p.byDevice[held.Device] = held
		}
	}
	return p.byDevice[device]
}

func (p *probes) admit(device stream.Device, record Visit, now int64, quota int) {
	slot := now / slotS
	if slot != p.Slot {
		p.Slot, p.InSlot = slot, 0
	}
	if p.InSlot >= quota {
		return
	}
	p.InSlot++
	admitted := &probe{Device: device, Scanner: record.Scanner, At: int64(record.Last), Admitted: now}
	p.List = append(p.List, admitted)
	p.byDevice[device] = admitted
}

func (p *probes) forget(before int64) {
	for len(p.List) > 0 && p.List[0].Admitted < before {
		delete(p.byDevice, p.List[0].Device)
		p.List[0] = nil
		p.List = p.List[1:]
	}
}

// hourVote says that a scanner heard a device about Hours after its Partner did.
type hourVote struct {
	_       struct{} `cbor:",toarray"`
	Partner int32
	Hours   int8
}

func (c *Cleaner) voteOnHours(device stream.Device, record Visit) {
	own := c.recordOf(record.Scanner)
	last := c.Faults.Probes.find(device)
	if last == nil {
		now := max(c.Now, int64(record.Last))
		c.Faults.Probes.admit(device, record, now, max(probesPerSlot, len(c.net.Scanners)))
		return
	}
	elapsed := record.First - float64(last.At)
	hours := math.Round(elapsed / hourS)
	wholeHours := math.Abs(elapsed-hours*hourS) <= hourSlackS && math.Abs(hours) <= mostHoursOff
	if wholeHours && last.Scanner != record.Scanner {
		own.HourVotes.add(hourVote{Partner: last.Scanner, Hours: int8(hours)})
		c.recordOf(last.Scanner).HourVotes.add(hourVote{Partner: record.Scanner, Hours: -int8(hours)})
	}
	last.Scanner, last.At = record.Scanner, int64(record.Last)
}

// judgeHours convicts the scanner with the clearest case first. That explains its partners' votes, which would
// otherwise convict them of the opposite fault.
func (c *Cleaner) judgeHours() {
	records := c.Faults.Scanners
	var suspects []int
	for scanner := range records {
		records[scanner].HoursAhead = 0
	}
	for scanner := range records {
		_, lead := c.hoursAhead(scanner)
		if lead > 0 {
			suspects = append(suspects, scanner)
		}
	}
	for {
		culprit, culpritHours, best := -1, int8(0), 0
		for _, scanner := range suspects {
			hours, lead := c.hoursAhead(scanner)
			if records[scanner].HoursAhead == 0 && lead > best {
				culprit, culpritHours, best = scanner, hours, lead
			}
		}
		if culprit < 0 {
			return
		}
		records[culprit].HoursAhead = culpritHours
	}
}

// hoursAhead returns the offset that a scanner's votes agree on, given its partners' offsets, and by how many
// votes it leads the rest. The lead is 0 if they agree on none.
func (c *Cleaner) hoursAhead(scanner int) (hours int8, lead int) {
	votes := c.Faults.Scanners[scanner].HourVotes.Values
	var tally [2*mostHoursOff + 1]int
	most := 0
	for _, vote := range votes {
		offset := vote.Hours + c.Faults.Scanners[vote.Partner].HoursAhead
		if offset == 0 || offset < -mostHoursOff || offset > mostHoursOff {
			continue
		}
		tally[offset+mostHoursOff]++
		if tally[offset+mostHoursOff] > most {
			hours, most = offset, tally[offset+mostHoursOff]
		}
	}
	if most < leastHourVotes || float64(most) < hourMajority*float64(len(votes)) {
		return 0, 0
	}
	return hours, 2*most - len(votes)
}
