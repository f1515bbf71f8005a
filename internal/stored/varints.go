package stored

import (
	"slices"
	"sync"
)

// Varints reads varints, and remembers a fault.
type Varints struct {
	values []uint64
	at     int
	// Damaged is set for a varint that is cut short or over 64 bits, and by reading past the end. A caller sets it for
	// a value that makes no sense.
	Damaged bool
}

var spareVarints = sync.Pool{New: func() any { return new(Varints) }}

// ReadVarints decodes all of data at once. It does not branch on a varint's length, which the processor
// cannot predict, as binary.Uvarint does.
func ReadVarints(data []byte) *Varints {
	// A byte is ranked by its shift and then its value. The last of 64 bits is a 1 shifted by 63.
	const highestRank = 63<<8 | 1
	v, _ := spareVarints.Get().(*Varints)
	values := slices.Grow(v.values[:0], len(data))[:len(data)]
	var n, value, shift, rank uint64
	for _, b := range data {
		value |= uint64(b&0x7f) << (shift % 64)
		values[n], rank = value, max(rank, shift<<8|uint64(b))
		// more is all ones if the varint goes on, and otherwise 0.
		more := -uint64(b >> 7)
		n, value, shift = n+1+more, value&more, (shift+7)&more
	}
	*v = Varints{values: values[:n], Damaged: shift > 0 || rank > highestRank}
	return v
}

// Release lets the storage be used again.
func (v *Varints) Release() { spareVarints.Put(v) }

// Left is how many have not been read.
func (v *Varints) Left() int { return len(v.values) - v.at }

// Next reads what binary.AppendUvarint wrote, or 0 past the end.
func (v *Varints) Next() uint64 {
	if v.at >= len(v.values) {
		v.Damaged = true
		return 0
	}
	v.at++
	return v.values[v.at-1]
}

// Signed reads what binary.AppendVarint wrote, or 0 past the end.
func (v *Varints) Signed() int64 {
	zigzag := v.Next()
	return int64(zigzag>>1) ^ -int64(zigzag&1)
}
