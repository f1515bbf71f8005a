package window

import "iter"

// crossings holds, by link, the times at which some trips crossed it. Only links with count sites have any.
type crossings [][]int64

func (c crossings) add(t *sampled) {
	for _, at := range t.counted {
		c[at.link] = append(c[at.link], t.Departure+int64(at.reachS))
	}
}

// refill replaces all the crossings with those of trips.
func (c crossings) refill(trips []sampled) {
	for link := range c {
		c[link] = c[link][:0]
	}
	for i := range trips {
		c.add(&trips[i])
	}
}

// times yields when the sample crossed a link.
func (s sample) times(link int32) iter.Seq[int64] {
	return func(yield func(int64) bool) {
		for _, part := range s {
			for _, t := range part.crossed[link] {
				if !yield(t) {
					return
				}
			}
		}
	}
}

// crossing counts the trips that crossed a link during a span.
func (s sample) crossing(link int32, during span) int {
	n := 0
	for _, part := range s {
		for _, t := range part.crossed[link] {
			// One comparison, of which a time before the start is far above the length, needs no branch.
			if uint64(t-during.Start) < uint64(during.length()) {
				n++
			}
		}
	}
	return n
}
