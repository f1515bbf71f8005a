package routes

import (
	"slices"
	"sync"
)

// varints reads varints, and remembers a fault.
type varints struct {
	values  []uint64
	at      int
	damaged bool
}

var spareVarints = sync.Pool{New: func() any { return new(varints) }}

// readVarints decodes all of data at once. It does not branch on a varint's length, which the processor
// cannot predict, as binary.Uvarint does.
func readVarints(data []byte) *varints {
	v, _ := spareVarints.Get().(*varints)
	values := slices.Grow(v.values[:0], len(data))[:len(data)]
	var n, value, shift, longest uint64
	for _, b := range data {
		value |= uint64(b&0x7f) << (shift % 64)
		values[n], longest = value, max(longest, shift)
		// more is all ones if the varint goes on, and otherwise 0.
		more := -uint64(b >> 7)
		n, value, shift = n+1+more, value&more, (shift+7)&more
	}
	*v = varints{values: values[:n], damaged: shift > 0 || longest >= 64}
	return v
}

// release lets the storage be used again.
func (v *varints) release() { spareVarints.Put(v) }

func (v *varints) left() int { return len(v.values) - v.at }

func (v *varints) next() uint64 {
	if v.at >= len(v.values) {
		v.damaged = true
		return 0
	}
	v.at++
	return v.values[v.at-1]
}

func (v *varints) signed() int32 {
	zigzag := v.next()
	return int32(zigzag>>1) ^ -int32(zigzag&1)
}
