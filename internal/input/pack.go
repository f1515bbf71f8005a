package input

import (
	"encoding/binary"
	"math"
	"math/bits"
	"strings"
	"time"

	"lodm/stream"
)

// The first number of a packed record.
const (
	packedDetection = iota
	packedCount
	packedMissing
	packedPassage
)

// pack appends all of a record but its end: ten varints, then its strings. The bytes never leave the process.
func pack(out []byte, record stream.Record, from rowRef) []byte {
	var kind, vehicles uint64
	var span time.Duration
	var texts [3]string
	if d := record.Detection; d != nil {
		kind, span, texts = packedDetection, d.Duration, [3]string{d.Scanner, d.MAC, d.AddressType}
	} else {
		c := record.Count
		// Reversed, the bits of a small whole number make a short varint.
		kind, span, texts, vehicles = packedCount, c.Interval, [3]string{c.Site, c.Lane},
			bits.Reverse64(math.Float64bits(c.Vehicles))
		if c.Missing {
			kind = packedMissing
		} else if c.Passage {
			kind = packedPassage
		}
	}
	for _, n := range [...]uint64{
		kind, uint64(span), vehicles, uint64(from.table), uint64(from.line), uint64(from.rows),
		uint64(len(texts[0])), uint64(len(texts[1])), uint64(from.series), uint64(from.fate),
	} {
		out = binary.AppendUvarint(out, n)
	}
	return append(append(append(out, texts[0]...), texts[1]...), texts[2]...)
}

// unpacker allocates many records, and the text of many, at a time.
type unpacker struct {
	detections []stream.Detection
	counts     []stream.Count
	text       strings.Builder
}

// unpack takes the record's end in Unix nanoseconds.
func (u *unpacker) unpack(end int64, zone *time.Location, packed []byte) (stream.Record, rowRef) {
	var numbers [10]uint64
	for i := range numbers {
		n, size := uint64(packed[0]), 1
		if n >= 0x80 {
			n, size = binary.Uvarint(packed)
		}
		numbers[i], packed = n, packed[size:]
	}
	kind, span := numbers[0], time.Duration(numbers[1])
	start := time.Unix(0, end-int64(span)).In(zone)
	from := rowRef{int(numbers[3]), int(numbers[4]), int64(numbers[5]), int(numbers[8]), fate(numbers[9])}
	text := u.keep(packed)
	first, second, third := text[:numbers[6]], text[numbers[6]:][:numbers[7]], text[numbers[6]+numbers[7]:]
	if kind == packedDetection {
		d := nextOf(&u.detections)
		d.Time, d.Duration = start, span
		d.Scanner, d.MAC, d.AddressType = first, second, third
		return stream.Record{Detection: d}, from
	}
	c := nextOf(&u.counts)
	c.Time, c.Interval = start, span
	c.Site, c.Lane = first, second
	c.Vehicles = math.Float64frombits(bits.Reverse64(numbers[2]))
	c.Missing, c.Passage = kind == packedMissing, kind == packedPassage
	return stream.Record{Count: c}, from
}

func (u *unpacker) keep(text []byte) string {
	if u.text.Cap()-u.text.Len() < len(text) {
		u.text.Reset()
		u.text.Grow(unpackedTextBytes)
	}
	from := u.text.Len()
	u.text.Write(text)
	return u.text.String()[from:]
}

func nextOf[T any](unused *[]T) *T {
	if len(*unused) == 0 {
		*unused = make([]T, unpackedTogether)
	}
	next := &(*unused)[0]
	*unused = (*unused)[1:]
	return next
}
