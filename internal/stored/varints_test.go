package stored

import (
	"encoding/binary"
	"math"
	"slices"
	"testing"
)

func TestReadVarints(t *testing.T) {
	want := []uint64{0, 127, 128, 1 << 14, 1, math.MaxUint64, 300}
	var data []byte
	for _, value := range want {
		data = binary.AppendUvarint(data, value)
	}
	if in := ReadVarints(data); in.Damaged || !slices.Equal(in.values, want) {
		t.Errorf("got %+v", in)
	}
	for name, bad := range map[string][]byte{
		"cut short":    data[:len(data)-1],
		"too long":     append(slices.Repeat([]byte{0x80}, 10), 0),
		"over 64 bits": append(slices.Repeat([]byte{0x80}, 9), 2),
	} {
		if !ReadVarints(bad).Damaged {
			t.Errorf("a varint that is %s was accepted", name)
		}
	}
}
