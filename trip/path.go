package trip

import (
	"slices"
	"time"

	"lodm/dedup"
	"lodm/internal/solve/prefetch"
)

// place is a fraction of the way along the link at an index of a path.
type place struct {
	index int
	along float64
}

func (p place) before(q place) bool {
	return p.index < q.index || p.index == q.index && p.along < q.along
}

// path is the way that a vehicle went, from the edge of the first range to the far side of the last.
type path struct {
	links  []int32
	visits []dedup.Visit
	// entries and exits are where each visit's stay begins and ends.
	entries, exits []place
	// trip is the vehicle's, for a track with that NotBefore, or zero until it is asked for.
	trip      Trip
	notBefore time.Time
}

// leave follows links from an index at which they are in a scanner's range. It returns where they leave it
// and how much of it they cross.
func (r *roads) leave(scanner int32, links []int32, from int) (exit place, crossed float32) {
	for i := from; i < len(links); i++ {
		s := r.stretch(scanner, links[i])
		if s == nil {
			break
		}
		exit, crossed = place{i, s.Exit}, crossed+s.Crossing
		if s.Exit < 1 {
			break
		}
	}
	return exit, crossed
}

// timeAlong is the expected time from one place to a later one, or 0.
func (c *costs) timeAlong(links []int32, from, to place) float32 {
	if !from.before(to) {
		return 0
	}
	seconds := float32(to.along)*c.runS[links[to.index]] - float32(from.along)*c.runS[links[from.index]]
	for _, link := range links[from.index:to.index] {
		seconds += c.runS[link] + c.waitS[link]
	}
	return seconds
}

// matcher finds paths by the Viterbi algorithm. Its fields are scratch space.
type matcher struct {
	// trellis has a cell for each gate of each visit, and starts has the index of each visit's first.
	trellis []cell
	starts  []int
	chosen  []*leg
}

type cell struct {
	cost float32
	via  *leg
}

// match finds the likeliest path through as many of the leading visits as roads can join, which is at least
// one, and puts it in p. Each visit's scanner must have a gate.
func (m *matcher) match(a *surveyor, visits []dedup.Visit, p *path) {
	a.fetchLegs(visits)
	m.trellis, m.starts = m.trellis[:0], append(m.starts[:0], 0)
	for _, gate := range a.approaches[visits[0].Scanner] {
		m.trellis = append(m.trellis, cell{cost: gate.first})
	}
	joined := 1
	for joined < len(visits) && m.extend(a, &visits[joined-1], &visits[joined]) {
		joined++
	}
	visits = visits[:joined]

	ends, best, least := a.approaches[visits[joined-1].Scanner], 0, infinity
	for gate, c := range m.trellis[m.starts[joined-1]:] {
		if cost := c.cost + ends[gate].last; cost < least {
			best, least = gate, cost
		}
	}
	onward := ends[best].onward
	m.chosen = m.chosen[:0]
	for i := joined - 1; i > 0; i-- {
		via := m.trellis[m.starts[i]+best].via
		prefetch.Slice(via.links)
		m.chosen, best = append(m.chosen, via), int(via.from)
	}

	first := &a.gates[visits[0].Scanner][best]
	links := 1 + len(onward)
	for _, via := range m.chosen {
		links += len(via.links) - 1
	}
	p.visits, p.trip = visits, Trip{}
	p.links = append(slices.Grow(p.links[:0], links), first.Link)
	p.entries = append(slices.Grow(p.entries[:0], joined), place{0, first.Enter})
	for _, via := range slices.Backward(m.chosen) {
		p.links = append(p.links, via.links[1:]...)
		p.entries = append(p.entries, place{len(p.links) - 1, a.gates[visits[len(p.entries)].Scanner][via.to].Enter})
	}
	p.links, p.exits = append(p.links, onward...), slices.Grow(p.exits[:0], joined)
	for i, entry := range p.entries {
		exit, _ := a.leave(visits[i].Scanner, p.links, entry.index)
		p.exits = append(p.exits, exit)
	}
}

// extend adds a visit to the trellis, unless no road leads to it.
func (m *matcher) extend(a *surveyor, from, to *dedup.Visit) bool {
	start := len(m.trellis)
	for range a.gates[to.Scanner] {
		m.trellis = append(m.trellis, cell{cost: infinity})
	}
	before, after := m.trellis[m.starts[len(m.starts)-1]:start], m.trellis[start:]
	reached := false
	// Dearer legs are only looked for when none of the cheap ones joins the path so far.
	for _, slack := range [...]float32{nearSlack, farSlack, infinity} {
		legs := a.between(from.Scanner, legQuery{to.Scanner, slack})
		for i := range legs {
			l := &legs[i]
			cost := before[l.from].cost + l.cost
			if cost >= after[l.to].cost {
				continue
			}
			cost += l.timingCost(from, to)
			if cost < after[l.to].cost {
				after[l.to], reached = cell{cost, l}, true
			}
		}
		if reached {
			m.starts = append(m.starts, start)
			return true
		}
	}
	m.trellis = m.trellis[:start]
	return false
}
