package trip

import (
	"math"
	"slices"

	"lodm/dedup"
	"lodm/internal/track/coverage"
	"lodm/network"
)

// roads is the network as a graph whose vertices are links and whose edges are legal turns.
type roads struct {
	*coverage.Map
	net *network.Network
	// The turns out of link l are turns[firstTurn[l]:firstTurn[l+1]].
	firstTurn []int32
	turns     []turn
	bans      pathBans
	// links is by link. The network's are several times as large, and every trip reads dozens.
	links   []roadLink
	classes int
	// The stretches of link l are stretches[firstStretch[l]:firstStretch[l+1]].
	firstStretch []int32
	stretches    []stretch
	// gates are, by scanner, the stretches on which a stay in its range can begin.
	gates [][]coverage.Stretch
	// gatesOn lists by link the gates on it.
	gatesOn [][]gateID
}

type roadLink struct {
	lengthM, freeFlowS float64
	// class numbers its road class.
	class int32
	// junction is set if it ends where roads meet or part.
	junction bool
}

// stretch is a part of a link that a scanner hears, with the nodes at which the link starts and ends.
type stretch struct {
	coverage.Stretch
	from, to landing
}

// landing is a node at which a scanner's trips may start and end.
type landing struct {
	// distanceM is from the scanner, or infinite if the node lacks a virtual link to or from it.
	distanceM float64
	// out is the virtual link from the scanner, and in the one to it.
	out, in int32
}

// roadClass groups the links on which the map is likely to be wrong about speed in the same way.
type roadClass struct {
	name string
	// speed is in steps of classSpeedKmh.
	speed int
}

type gateID struct{ scanner, index int32 }

type turn struct {
	to int32
	// bend runs from 0 for straight on to 1 for a U-turn.
	bend float32
}

func newRoads(net *network.Network) *roads {
	r := &roads{Map: coverage.New(net), net: net, bans: newPathBans(net)}
	banned := make(map[network.Turn]bool, len(net.Banned))
	for _, t := range net.Banned {
		banned[t] = true
	}
	classes := map[roadClass]int32{}
	for i := range net.Links {
		road := &net.Links[i]
		speedKmh := 3.6 * road.LengthM / max(road.FreeFlowS, 1e-3)
		class := roadClass{road.Class, int(math.Round(speedKmh / classSpeedKmh))}
		if _, known := classes[class]; !known {
			classes[class] = int32(len(classes))
		}
		r.links = append(r.links, roadLink{road.LengthM, road.FreeFlowS, classes[class], r.neighbours(road.To) > 2})
		r.firstTurn = append(r.firstTurn, int32(len(r.turns)))
		for _, next := range net.Out(road.To) {
			if !road.Virtual && !net.Links[next].Virtual && !banned[network.Turn{From: int32(i), To: next}] {
				r.turns = append(r.turns, turn{to: next, bend: r.bend(int32(i), next)})
			}
		}
	}
	r.classes, r.firstTurn = len(classes), append(r.firstTurn, int32(len(r.turns)))
	r.findStretches()
	r.findGates()
	return r
}

func (r *roads) neighbours(node int32) int {
	var nodes []int32
	for _, l := range slices.Concat(r.net.In(node), r.net.Out(node)) {
		if link := &r.net.Links[l]; !link.Virtual {
			nodes = append(nodes, link.From+link.To-node)
		}
	}
	slices.Sort(nodes)
	return len(slices.Compact(nodes))
}

func (r *roads) bend(from, to int32) float32 {
	in, out := r.Line(from), r.Line(to)
	ax, ay := r.Offset(in[len(in)-2], in[len(in)-1])
	bx, by := r.Offset(out[0], out[1])
	return float32(math.Abs(math.Atan2(ax*by-ay*bx, ax*bx+ay*by)) / math.Pi)
}

func (r *roads) findStretches() {
	for i, heard := range r.OnLink {
		road := &r.net.Links[i]
		r.firstStretch = append(r.firstStretch, int32(len(r.stretches)))
		for _, s := range heard {
			r.stretches = append(r.stretches, stretch{s, r.landing(s.Scanner, road.From), r.landing(s.Scanner, road.To)})
		}
	}
	r.firstStretch = append(r.firstStretch, int32(len(r.stretches)))
}

func (r *roads) landing(scanner, node int32) landing {
	l := landing{distanceM: math.Inf(1), out: r.virtualOut(scanner, node), in: r.virtualIn(node, scanner)}
	if l.out >= 0 && l.in >= 0 {
		l.distanceM = r.Distance(r.net.Scanners[scanner].Point, r.net.Nodes[node].Point)
	}
	return l
}

// findGates takes the links that enter a range. Where ranges overlap, either scanner may hear a vehicle
// first, so a link that enters one range inside another is a gate of both.
func (r *roads) findGates() {
	r.gates, r.gatesOn = make([][]coverage.Stretch, len(r.OfScanner)), make([][]gateID, len(r.OnLink))
	for link, stretches := range r.OnLink {
		if !slices.ContainsFunc(stretches, r.entersRange) {
			continue
		}
		for _, s := range stretches {
			if slices.ContainsFunc(stretches, func(other coverage.Stretch) bool {
				return r.entersRange(other) && other.Enter >= s.Enter && other.Enter <= s.Exit
			}) {
				r.gatesOn[link] = append(r.gatesOn[link], gateID{s.Scanner, int32(len(r.gates[s.Scanner]))})
				r.gates[s.Scanner] = append(r.gates[s.Scanner], s)
			}
		}
	}
}

// entersRange counts a link that nothing leads to, as where the map is clipped.
func (r *roads) entersRange(s coverage.Stretch) bool {
	link := &r.net.Links[s.Link]
	return s.Enter > 0 || !slices.ContainsFunc(r.net.In(link.From), func(in int32) bool {
		before := r.stretch(s.Scanner, in)
		return before != nil && before.Exit == 1 && r.net.Links[in].From != link.To
	})
}

func (r *roads) stretchesOn(link int32) []stretch {
	return r.stretches[r.firstStretch[link]:r.firstStretch[link+1]]
}

// stretch is the part of a link that a scanner hears, or nil.
func (r *roads) stretch(scanner, link int32) *stretch {
	heard := r.stretchesOn(link)
	for i := range heard {
		if heard[i].Scanner == scanner {
			return &heard[i]
		}
	}
	return nil
}

// turnIndex finds a legal turn.
func (r *roads) turnIndex(from, to int32) int32 {
	at := r.firstTurn[from]
	for r.turns[at].to != to {
		at++
	}
	return at
}

// virtualOut is the link from a scanner to a node, or -1.
func (r *roads) virtualOut(scanner, node int32) int32 {
	for _, link := range r.net.In(node) {
		if r.net.Links[link].From == r.net.Scanners[scanner].Node {
			return link
		}
	}
	return -1
}

// virtualIn is the link from a node to a scanner, or -1.
func (r *roads) virtualIn(node, scanner int32) int32 {
	for _, link := range r.net.Out(node) {
		if r.net.Links[link].To == r.net.Scanners[scanner].Node {
			return link
		}
	}
	return -1
}

// apartM is the straight line between two scanners.
func (r *roads) apartM(a, b int32) float64 {
	return r.Distance(r.net.Scanners[a].Point, r.net.Scanners[b].Point)
}

// leastSpeed is the straight line between two visits' ranges over the silence between them, in metres a second.
func (r *roads) leastSpeed(from, to *dedup.Visit) float64 {
	scanners := r.net.Scanners
	metres := r.apartM(from.Scanner, to.Scanner) - scanners[from.Scanner].RangeM - scanners[to.Scanner].RangeM
	return metres / (max(0, to.First-from.Last) + heardSlackS)
}
