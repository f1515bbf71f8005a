package trip

import (
	"math"
	"time"

	"lodm/dedup"
	"lodm/internal/track/coverage"
)

// pass is a path's closest approach to a scanner.
type pass struct {
	scanner int32
	at      place
	// when is in Unix seconds.
	when float64
}

// closestTime allows for queues, which form before a scanner's junction: a long stay ends soon after it.
func (r *roads) closestTime(v *dedup.Visit) float64 {
	return max((v.First+v.Last)/2, v.Last-r.net.Scanners[v.Scanner].RangeM/coverage.TownSpeed)
}

// stay is the run of a path's links, around one that is in a scanner's range, that are in that range.
func (r *roads) stay(scanner int32, links []int32, at int) (first, last int) {
	first = at
	for first > 0 && r.stretch(scanner, links[first]).Enter == 0 && r.stretch(scanner, links[first-1]) != nil {
		first--
	}
	exit, _ := r.leave(scanner, links, at)
	return first, exit.index
}

func (r *roads) closestPlace(scanner int32, links []int32, at int) place {
	first, last := r.stay(scanner, links, at)
	closest, least := place{}, math.Inf(1)
	for i := first; i <= last; i++ {
		if s := r.stretch(scanner, links[i]); s.DistanceM < least {
			closest, least = place{i, s.Nearest}, s.DistanceM
		}
	}
	return closest
}

// junctionOf finds the node nearest a pass that has a virtual link to its scanner. The node numbered i is
// the start of links[i]. It returns -1 if the path has none in range from earliest on.
func (r *roads) junctionOf(p pass, links []int32, earliest int) (index int, nearest landing) {
	first, last := r.stay(p.scanner, links, p.at.index)
	index, nearest.distanceM = -1, math.Inf(1)
	for i := max(first, earliest); i <= last+1; i++ {
		s := r.stretch(p.scanner, links[min(i, last)])
		node := s.from
		if i > last {
			node = s.to
		}
		if node.distanceM < nearest.distanceM {
			index, nearest = i, node
		}
	}
	return index, nearest
}

// precedes orders two passes. Where ranges overlap their times may be too close to tell, and the path decides.
func (p *pass) precedes(q *pass) bool {
	if math.Abs(p.when-q.when) >= clearOrderS {
		return p.when < q.when
	}
	return p.at.before(q.at)
}

// passesOf lists a path's passes in order of closest approach, which need not be the order of being heard.
func (b *tracer) passesOf(p *path) []pass {
	passes := b.passes[:0]
	for i := range p.visits {
		v := &p.visits[i]
		closest := b.roads.closestPlace(v.Scanner, p.links, p.entries[i].index)
		passes = append(passes, pass{v.Scanner, closest, b.roads.closestTime(v)})
		for j := i; j > 0; j-- {
			if !passes[j].precedes(&passes[j-1]) || !b.roads.Overlap(passes[j].scanner, passes[j-1].scanner) {
				break
			}
			passes[j], passes[j-1] = passes[j-1], passes[j]
		}
	}
	for i := 1; i < len(passes); i++ {
		passes[i].when = max(passes[i].when, passes[i-1].when)
	}
	b.passes = passes
	return passes
}

// vehicleTrip is the trip along a path, if there is one. A path that is kept from a preview keeps it too.
func (b *tracer) vehicleTrip(p *path, notBefore time.Time) (Trip, bool) {
	if p.trip.Mode != Vehicle || !p.notBefore.Equal(notBefore) {
		p.trip, p.notBefore = b.cut(p, notBefore), notBefore
	}
	return p.trip, p.trip.Mode == Vehicle
}

// cut ends a path at its closest approaches to the first and last scanner. It returns the zero Trip if that leaves
// nothing.
func (b *tracer) cut(p *path, notBefore time.Time) Trip {
	passes := b.passesOf(p)
	var from, to int
	var fromNode, toNode landing
	for ; len(passes) > 1; passes = passes[1:] {
		from, fromNode = b.roads.junctionOf(passes[0], p.links, 0)
		if from >= 0 {
			break
		}
	}
	for ; len(passes) > 1; passes = passes[:len(passes)-1] {
		to, toNode = b.roads.junctionOf(passes[len(passes)-1], p.links, from)
		if to >= 0 {
			break
		}
	}
	if len(passes) < 2 {
		return Trip{}
	}
	origin, destination := passes[0], passes[len(passes)-1]
	t := newTrip(Vehicle, origin, destination, notBefore)
	t.Links = make([]int32, 0, to-from+2)
	t.Links = append(t.Links, fromNode.out)
	t.Links = append(append(t.Links, p.links[from:to]...), toNode.in)
	t.Reach = b.atlas.reach(p.links, from, to, passes, &t)
	return t
}

func newTrip(mode Mode, origin, destination pass, notBefore time.Time) Trip {
	at := func(seconds float64) time.Time {
		return time.UnixMilli(max(int64(math.Round(seconds*1000)), notBefore.UnixMilli())).UTC()
	}
	return Trip{
		Mode: mode, Origin: origin.scanner, Destination: destination.scanner,
		Start: at(origin.when), End: at(destination.when),
	}
}

// reach times the middle of each of links[from:to], and of the virtual links around them. The time between
// two passes is shared out as the links' expected times are.
func (c *costs) reach(links []int32, from, to int, passes []pass, t *Trip) []float32 {
	start, duration := float64(t.Start.UnixMilli())/1000, float32(t.End.Sub(t.Start).Seconds())
	reach := make([]float32, 1, to-from+2)
	for k := 1; k < len(passes); k++ {
		if passes[k].at.before(passes[k-1].at) {
			passes[k].at = passes[k-1].at
		}
		a, b := passes[k-1], passes[k]
		pace := float32(b.when-a.when) / max(c.timeAlong(links, a.at, b.at), 1)
		i := from + len(reach) - 1
		if i == to {
			break
		}
		expected := c.timeAlong(links, a.at, place{i, 0.5}) - c.runS[links[i]]/2
		for ; i < to && (k == len(passes)-1 || place{i, 0.5}.before(b.at)); i++ {
			seconds := float32(a.when-start) + pace*(expected+c.runS[links[i]]/2)
			reach = append(reach, min(max(seconds, reach[len(reach)-1]), duration))
			expected += c.runS[links[i]] + c.waitS[links[i]]
		}
	}
	return append(reach, duration)
}
