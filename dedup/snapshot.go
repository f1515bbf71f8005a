package dedup

import (
	"errors"
	"slices"

	"github.com/fxamacker/cbor/v2"

	"lodm/internal/stored"
	"lodm/stream"
)

var format = stored.Format{Kind: "dedup", Version: 2}

// MarshalBinary stores the open tracks and all that has been learnt.
func (c *Cleaner) MarshalBinary() ([]byte, error) {
	snapshot := c.state
	snapshot.Devices = c.roster.all()
	return format.Marshal(&snapshot)
}

// UnmarshalBinary restores the state of a Cleaner that had the same network.
func (c *Cleaner) UnmarshalBinary(data []byte) error {
	restored := state{Clones: map[stream.Device]knownClone{}, Drops: stream.Tally{}}
	if err := format.Unmarshal(data, &restored); err != nil {
		return err
	}
	scanners := len(c.net.Scanners)
	if restored.Network != c.net.Fingerprint ||
		len(restored.Arrivals) != scanners || len(restored.Traffic) != scanners || len(restored.Clocks) != scanners {
		return errors.New("the stored tracks belong to another network; start afresh or use that network")
	}
	if len(restored.GivesDurations) != scanners {
		restored.GivesDurations = make([]bool, scanners)
	}
	c.state, c.byKey = restored, make(map[stream.Device]*device, len(restored.Devices))
	c.roster, c.bookmarks = roster{}, newBookmarks(scanners)
	for _, d := range c.Devices {
		c.index(d)
	}
	c.Devices = nil
	return nil
}

// UnmarshalCBOR also reads a device of version 1, whose array ends before Plate.
func (d *device) UnmarshalCBOR(data []byte) error {
	// CBOR puts the length of a short array in its first byte.
	const arrayOfNine, arrayOfTwelve = 0x89, 0x8c
	if len(data) > 0 && data[0] == arrayOfNine {
		const no, none = 0xf4, 0xf6
		data = slices.Concat([]byte{arrayOfTwelve}, data[1:], []byte{no, no, none})
	}
	type plainDevice device
	return cbor.Unmarshal(data, (*plainDevice)(d))
}
