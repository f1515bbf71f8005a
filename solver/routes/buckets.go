package routes

// bucketQueue is Dial's queue: it orders nodes by cost to within the width of a bucket. The trees of all origins are
// grown for every window, and a heap's exact order would double their time.
type bucketQueue struct {
	// heads holds each bucket's newest entry. Entries count from 1, so that 0 ends a list.
	heads   []int32
	entries []bucketEntry
	// current is the first bucket that may have entries.
	current int
}

type bucketEntry struct{ node, next int32 }

func (q *bucketQueue) reset() {
	q.heads, q.entries, q.current = q.heads[:0], append(q.entries[:0], bucketEntry{}), 0
}

// push takes a cost that is no less than that of the last node popped.
func (q *bucketQueue) push(node int32, cost float32) {
	bucket := max(q.current, int(cost*bucketsPerRoad))
	for bucket >= len(q.heads) {
		q.heads = append(q.heads, make([]int32, len(q.heads)+1)...)
	}
	q.entries = append(q.entries, bucketEntry{node, q.heads[bucket]})
	q.heads[bucket] = int32(len(q.entries) - 1)
}

func (q *bucketQueue) pop() (node int32, found bool) {
	for bucket := q.current; bucket < len(q.heads); bucket++ {
		if head := q.heads[bucket]; head != 0 {
			entry := q.entries[head]
			q.heads[bucket], q.current = entry.next, bucket
			return entry.node, true
		}
	}
	return 0, false
}
