package input

import (
	"cmp"
	"io"
	"math/bits"
	"slices"

	"lodm/stream"
)

// runBlockBytes is the size of a block of packed records. Any offset in one fits a sortKey.
const runBlockBytes = 1 << 16

// memoryRun holds packed records, in blocks so that it grows without copying them.
type memoryRun struct {
	blocks [][]byte
	keys   []sortKey
	// bytes is the size of the records and their keys.
	bytes int
	// read counts the records that next has returned.
	read int
}

// sortKey has a record's end, in Unix nanoseconds, and its place.
type sortKey struct {
	end           int64
	block, offset uint16
	size          uint32
}

const sortKeyBytes = 16

func (r *memoryRun) add(end int64, record stream.Record, from rowRef) {
	last := len(r.blocks) - 1
	if last < 0 || len(r.blocks[last]) > runBlockBytes-usualRecordBytes {
		r.blocks = append(r.blocks, make([]byte, 0, runBlockBytes))
		last++
	}
	offset := len(r.blocks[last])
	r.blocks[last] = pack(r.blocks[last], record, from)
	size := len(r.blocks[last]) - offset
	if len(r.keys) == cap(r.keys) {
		// The smaller steps of append would copy five times as much.
		r.keys = slices.Grow(r.keys, len(r.keys))
	}
	r.keys = append(r.keys, sortKey{end, uint16(last), uint16(offset), uint32(size)})
	r.bytes += size + sortKeyBytes
}

// sort orders the records by their end, and otherwise as they were added, and goes back to the first.
func (r *memoryRun) sort() {
	r.read = 0
	if slices.IsSortedFunc(r.keys, compareEnds) {
		return
	}
	// Dealing the keys into short spans of time leaves little or nothing to compare.
	earliest := slices.MinFunc(r.keys, compareEnds).end
	latest := slices.MaxFunc(r.keys, compareEnds).end
	shift := bits.Len64(uint64(latest-earliest) / uint64(len(r.keys)/keysPerSpan+1))
	next := make([]int32, (latest-earliest)>>shift+2)
	for _, key := range r.keys {
		next[(key.end-earliest)>>shift+1]++
	}
	for span := 1; span < len(next); span++ {
		next[span] += next[span-1]
	}
	dealt := make([]sortKey, len(r.keys))
	for _, key := range r.keys {
		span := (key.end - earliest) >> shift
		dealt[next[span]] = key
		next[span]++
	}
	var from int32
	for _, to := range next {
		slices.SortFunc(dealt[from:to], compareKeys)
		from = to
	}
	r.keys = dealt
}

func compareEnds(a, b sortKey) int { return cmp.Compare(a.end, b.end) }

func compareKeys(a, b sortKey) int {
	if a.end != b.end {
		return compareEnds(a, b)
	}
	return cmp.Or(int(a.block)-int(b.block), int(a.offset)-int(b.offset))
}

func (r *memoryRun) next() (int64, []byte, error) {
	if r.read == len(r.keys) {
		return 0, nil, io.EOF
	}
	key := r.keys[r.read]
	r.read++
	return key.end, r.blocks[key.block][key.offset:][:key.size], nil
}
