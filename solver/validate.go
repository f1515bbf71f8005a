package solver

import (
	"errors"
	"fmt"
	"math"
)

// The quantities of a problem are bounded, so that their products and quotients stay finite.
const smallest, largest = 1e-12, 1e12

func isQuantity(v float64) bool { return v >= 0 && v <= largest }

// isFactor is for the quantities that models divide by.
func isFactor(v float64) bool { return v == 0 || v >= smallest && v <= largest }

func inRange(index int32, n int) bool { return index >= 0 && int(index) < n }

// Validate returns the problem's first fault, naming its place as a problem file does.
func (p *Problem) Validate() error {
	if p.Graph == nil {
		return errors.New("the problem has no graph")
	}
	if !isFactor(p.Eta) {
		return fmt.Errorf("eta is %v; give a positive penetration, or 0 to derive it from the counts", p.Eta)
	}
	for _, check := range []func() error{p.Graph.validate, p.Weights.Validate, p.validateCounts} {
		if err := check(); err != nil {
			return err
		}
	}
	for t := range p.Trajectories {
		if err := p.Graph.validateTrajectory(&p.Trajectories[t]); err != nil {
			return fmt.Errorf("trajectories[%d]: %w", t, err)
		}
	}
	return nil
}

// Validate reports a weight that is negative, not a number or absurdly large or small.
func (w Weights) Validate() error {
	names := []string{"tc", "p", "k", "tv"}
	for k, weight := range []float64{w.TC, w.P, w.K, w.TV} {
		if !isFactor(weight) {
			return fmt.Errorf("weights.%s is %v; it must be 0, or from %g to %g", names[k], weight, smallest, largest)
		}
	}
	return nil
}

func (g *Graph) validate() error {
	// Models allocate by node, so a mistyped number of nodes must not get through.
	if limit := min(math.MaxInt32, 1<<20+16*len(g.Links)); g.Nodes < 0 || g.Nodes > limit {
		return fmt.Errorf("nodes is %d for %d links; number the nodes from 0 without gaps", g.Nodes, len(g.Links))
	}
	taken := make([]bool, g.Nodes)
	for s, node := range g.Scanners {
		if !inRange(node, g.Nodes) {
			return fmt.Errorf("scanners[%d]: %w", s, outside("node", node, g.Nodes))
		}
		if taken[node] {
			return fmt.Errorf("scanners[%d]: node %d is already a scanner; give each its own node", s, node)
		}
		taken[node] = true
	}
	for l, link := range g.Links {
		if err := bothInRange("node", link.From, link.To, g.Nodes); err != nil {
			return fmt.Errorf("links[%d]: %w", l, err)
		}
		if !isQuantity(link.LengthM) {
			return fmt.Errorf("links[%d]: the length is %v; it must be 0 or more metres", l, link.LengthM)
		}
	}
	for s, pair := range g.Similar {
		if err := bothInRange("scanner", pair.A, pair.B, len(g.Scanners)); err != nil {
			return fmt.Errorf("similar[%d]: %w", s, err)
		}
		if !isQuantity(pair.Weight) {
			return fmt.Errorf("similar[%d]: the weight is %v; it must be from 0 to %g", s, pair.Weight, largest)
		}
	}
	return nil
}

func (p *Problem) validateCounts() error {
	counted := make([]bool, len(p.Graph.Links))
	for c, count := range p.Counts {
		switch {
		case !inRange(count.Link, len(counted)):
			return fmt.Errorf("counts[%d]: %w", c, outside("link", count.Link, len(counted)))
		case !isQuantity(count.Vehicles):
			return fmt.Errorf("counts[%d]: the count of link %d is %v; it must be from 0 to %g, or left out if unknown",
				c, count.Link, count.Vehicles, largest)
		case counted[count.Link]:
			return fmt.Errorf("counts[%d]: link %d is counted twice; merge its counts into one", c, count.Link)
		}
		counted[count.Link] = true
	}
	return nil
}

func (g *Graph) validateTrajectory(t *Trajectory) error {
	if err := bothInRange("scanner", t.Origin, t.Destination, len(g.Scanners)); err != nil {
		return err
	}
	if !isFactor(t.Vehicles) {
		return fmt.Errorf("the number of vehicles is %v; it must be 0, or from %g to %g", t.Vehicles, smallest, largest)
	}
	if len(t.Links) == 0 {
		return errors.New("it has no links; list them from the origin's node to the destination's")
	}
	at := g.Scanners[t.Origin]
	for _, l := range t.Links {
		if !inRange(l, len(g.Links)) {
			return outside("link", l, len(g.Links))
		}
		if g.Links[l].From != at {
			return fmt.Errorf("link %d starts at node %d, but the path is at node %d; "+
				"list the links in travel order from the origin's node", l, g.Links[l].From, at)
		}
		at = g.Links[l].To
	}
	if end := g.Scanners[t.Destination]; at != end {
		return fmt.Errorf("the path ends at node %d; it must end at node %d, its destination", at, end)
	}
	return nil
}

func bothInRange(kind string, a, b int32, n int) error {
	for _, index := range [...]int32{a, b} {
		if !inRange(index, n) {
			return outside(kind, index, n)
		}
	}
	return nil
}

func outside(kind string, index int32, n int) error {
	return fmt.Errorf("there is no %s %d; the %d %ss are numbered from 0", kind, index, n, kind)
}
