package stream

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"slices"
	"testing"

	"github.com/twmb/franz-go/pkg/kmsg"
)

// compacted encodes a batch that spanned ten offsets from base, and has only some of them left.
func compacted(base int64, offsets ...int64) []byte {
	batch := kmsg.RecordBatch{FirstOffset: base, Magic: 2, LastOffsetDelta: 9, NumRecords: int32(len(offsets))}
	for _, offset := range offsets {
		r := kmsg.Record{OffsetDelta: int32(offset - base), Value: []byte("{}")}
		r.Length = int32(len(r.AppendTo(nil)) - 1)
		batch.Records = r.AppendTo(batch.Records)
	}
	data := batch.AppendTo(nil)
	binary.BigEndian.PutUint32(data[8:], uint32(len(data)-12))
	binary.BigEndian.PutUint32(data[17:], crc32.Checksum(data[21:], crc32.MakeTable(crc32.Castagnoli)))
	return data
}

func TestFetchStepsOverWhatCompactionEmptiedButNotOverDamage(t *testing.T) {
	badSum, badMagic := compacted(20, 21), compacted(20, 21)
	badSum[len(badSum)-2]++
	badMagic[16] = 9
	for name, c := range map[string]struct {
		batches [][]byte
		visited []int64
		// next is 0 for an error.
		next int64
	}{
		"gaps":            {[][]byte{compacted(5, 6, 12), compacted(20), compacted(40, 44)}, []int64{12, 44}, 50},
		"empty batches":   {[][]byte{compacted(20), compacted(30)}, nil, 40},
		"an empty tail":   {[][]byte{compacted(5, 6, 9)}, nil, 15},
		"no batch":        {nil, nil, 11},
		"a cut batch":     {[][]byte{compacted(10, 12), compacted(20, 21)[:30]}, []int64{12}, 20},
		"later damage":    {[][]byte{compacted(10, 12), badMagic}, []int64{12}, 13},
		"a bad checksum":  {[][]byte{badSum, compacted(30, 31)}, nil, 0},
		"an unknown form": {[][]byte{badMagic, compacted(30, 31)}, nil, 0},
	} {
		response := &kmsg.FetchResponseTopicPartition{
			HighWatermark: 50, LastStableOffset: 50, RecordBatches: slices.Concat(c.batches...),
		}
		var visited []int64
		got, err := readPartition(response, 10, &recordSpace{}, func(offset int64, _ []byte) { visited = append(visited, offset) })
		if (err != nil) != (c.next == 0) || got.next != c.next || !slices.Equal(visited, c.visited) {
			t.Errorf("%s: visited %v up to %d, %v; want %v up to %d", name, visited, got.next, err, c.visited, c.next)
		}
	}
}

func TestAResponseThatIsCutShortOrAnothersIsAnError(t *testing.T) {
	whole := []byte{0, 0, 0, 6, 0, 0, 0, rawFetchID, 'o', 'k'}
	body := bytes.NewBufferString("the last")
	if err := readResponse(body, bytes.NewReader(whole)); body.String() != "ok" || err != nil {
		t.Errorf("got %q, %v", body, err)
	}
	for n := range whole {
		if err := readResponse(body, bytes.NewReader(whole[:n])); !errors.Is(err, io.ErrUnexpectedEOF) {
			t.Errorf("%d bytes gave %v", n, err)
		}
	}
	whole[7]++
	if err := readResponse(body, bytes.NewReader(whole)); err == nil {
		t.Error("the response to another request was taken")
	}
}
