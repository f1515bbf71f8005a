package stream

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/binary"
	"sync/atomic"
	"time"

	"github.com/cespare/xxhash/v2"
	"github.com/dchest/siphash"
)

// Pseudonymiser replaces device tokens with keyed hashes that change at local midnight. It is safe for
// concurrent use.
//
// A pseudonym is the SipHash-2-4 of the normalised token, under a key that is the HMAC-SHA-256 of the date.
type Pseudonymiser struct {
	key     []byte
	zone    *time.Location
	lasting sipKey
	// recent is indexed by quarter of an hour, since partitions are read at different times at once.
	recent [64]atomic.Pointer[dayKeys]
}

type sipKey struct{ low, high uint64 }

func (k sipKey) device(token []byte) Device { return Device(siphash.Hash(k.low, k.high, token)) }

// dayKeys serve a quarter of an hour, counted from 1970. Every zone's midnight falls between two of those.
type dayKeys struct {
	quarter          uint64
	today, yesterday sipKey
}

// NewKey returns a random key for [NewPseudonymiser].
func NewKey() []byte {
	key := make([]byte, 32)
	_, _ = rand.Read(key) // Never fails.
	return key
}

// NewPseudonymiser returns a pseudonymiser whose days are those of zone, or of UTC if it is nil. An empty key
// stands for a random one.
func NewPseudonymiser(key []byte, zone *time.Location) *Pseudonymiser {
	if len(key) == 0 {
		key = NewKey()
	}
	if zone == nil {
		zone = time.UTC
	}
	p := &Pseudonymiser{key: key, zone: zone}
	p.lasting = p.derive("lasting")
	return p
}

// Sighting returns d with pseudonyms in place of its token.
func (p *Pseudonymiser) Sighting(d Detection) Sighting {
	names, _ := p.replace(d.MAC, d.End().Unix())
	return Sighting{
		Time: d.Time, Duration: d.Duration, Scanner: d.Scanner,
		Device: names.device, Previous: names.previous, Lasting: names.lasting,
		Rotating: rotates(d.AddressType), Plate: isPlate(d.AddressType),
	}
}

// pseudonyms are those of a [Sighting].
type pseudonyms struct{ device, previous, lasting Device }

// replace also returns an unkeyed hash of the token, which orders simultaneous records the same way under any
// key. That hash could be reversed by trying every MAC, so it is never stored.
func (p *Pseudonymiser) replace(mac string, endUnix int64) (names pseudonyms, tie uint64) {
	var buffer [64]byte
	token := appendNormalMAC(buffer[:0], mac)
	keys := p.keysAt(endUnix)
	names = pseudonyms{keys.today.device(token), keys.yesterday.device(token), p.lasting.device(token)}
	return names, xxhash.Sum64(token)
}

func (p *Pseudonymiser) keysAt(unix int64) *dayKeys {
	quarter := uint64(unix) / (15 * 60)
	slot := &p.recent[quarter%uint64(len(p.recent))]
	if keys := slot.Load(); keys != nil && keys.quarter == quarter {
		return keys
	}
	year, month, day := time.Unix(unix, 0).In(p.zone).Date()
	date := time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
	keys := &dayKeys{
		quarter:   quarter,
		today:     p.derive(date.Format(time.DateOnly)),
		yesterday: p.derive(date.AddDate(0, 0, -1).Format(time.DateOnly)),
	}
	slot.Store(keys)
	return keys
}

func (p *Pseudonymiser) derive(label string) sipKey {
	mac := hmac.New(sha256.New, p.key)
	mac.Write([]byte(label))
	sum := mac.Sum(nil)
	return sipKey{binary.LittleEndian.Uint64(sum), binary.LittleEndian.Uint64(sum[8:])}
}
