package primaldual

// marks maps links or nodes to positive numbers, and forgets them all in one step, which saves a pass over each pair.
type marks struct {
	// entries hold floor plus a number. Raising floor leaves them all below it.
	entries []int64
	floor   int64
}

func newMarks(n int) marks { return marks{entries: make([]int64, n)} }

func (m *marks) forget() { m.floor += 1 << 31 }

func (m *marks) set(key, number int32) { m.entries[key] = m.floor + int64(number) }

// get returns 0 for a key with no mark.
func (m *marks) get(key int32) int32 { return int32(max(m.entries[key]-m.floor, 0)) }

// setPositions marks each of keys[first:end] with its position.
func (m *marks) setPositions(keys []int32, first, end int32) {
	entries, entry := m.entries, m.floor+int64(first)
	for k, key := range keys[first:end] {
		entries[key] = entry + int64(k)
	}
}
