package sim

import (
	"container/heap"
	"math"
	"math/rand/v2"
	"slices"
	"sort"
)

const (
	// outlooks is how many ways drivers from one junction have of misjudging travel times.
	outlooks = 5
	// longestTripS bounds the search, which keeps a large city's cost in proportion to its size.
	longestTripS = 900
	// deterrenceS is the travel time over which a destination's pull falls by a factor of e.
	deterrenceS = 330
	junctionS   = 6
)

// tree holds the fastest paths from one junction as one outlook sees them.
type tree struct {
	city *City
	// via is the link that arrives at each junction in reached.
	via     []int32
	timeS   []float64
	reached []int32
	// pull is the running total of attraction over reached.
	pull  []float64
	queue arrivals
}

func newTree(c *City) *tree {
	n := len(c.junctions)
	return &tree{city: c, via: make([]int32, n), timeS: slices.Repeat([]float64{math.Inf(1)}, n)}
}

// grow searches from origin. Outlook 0 knows the free-flow times; the others err, the same way every day.
func (t *tree) grow(origin int32, outlook int) {
	for _, j := range t.reached {
		t.timeS[j] = math.Inf(1)
	}
	r := t.city.options.random("view", int64(origin)*outlooks+int64(outlook))
	t.reached, t.pull = t.reached[:0], t.pull[:0]
	t.timeS[origin], t.via[origin] = 0, -1
	heap.Push(&t.queue, arrival{origin, 0})
	var pull float64
	for len(t.queue) > 0 {
		at := heap.Pop(&t.queue).(arrival)
		if at.timeS > t.timeS[at.junction] {
			continue
		}
		here := &t.city.junctions[at.junction]
		// Nobody drives a block or two.
		pull += here.attraction * math.Exp(-at.timeS/deterrenceS) * math.Pow(min(1, at.timeS/150), 2)
		t.reached, t.pull = append(t.reached, at.junction), append(t.pull, pull)
		for _, id := range here.out {
			l := &t.city.links[id]
			cost := l.freeFlowS() + junctionS
			if outlook > 0 {
				cost *= between(r, 0.75, 1.25)
			}
			if next := at.timeS + cost; next < min(t.timeS[l.to], longestTripS) {
				t.timeS[l.to], t.via[l.to] = next, id
				heap.Push(&t.queue, arrival{l.to, next})
			}
		}
	}
}

// drawPath picks a destination and returns the links to it, or none if nowhere can be reached.
func (t *tree) drawPath(r *rand.Rand) []int32 {
	destination := t.reached[sort.SearchFloat64s(t.pull, r.Float64()*t.pull[len(t.pull)-1])]
	var path []int32
	for l := t.via[destination]; l >= 0; l = t.via[t.city.links[l].from] {
		path = append(path, l)
	}
	slices.Reverse(path)
	return path
}

type arrival struct {
	junction int32
	timeS    float64
}

type arrivals []arrival

func (q arrivals) Len() int           { return len(q) }
func (q arrivals) Less(a, b int) bool { return q[a].timeS < q[b].timeS }
func (q arrivals) Swap(a, b int)      { q[a], q[b] = q[b], q[a] }
func (q *arrivals) Push(x any)        { *q = append(*q, x.(arrival)) }

func (q *arrivals) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}
