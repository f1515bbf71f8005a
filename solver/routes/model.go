package routes

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"lodm/internal/solve/background"
	"lodm/internal/solve/tilt"
	"lodm/internal/stored"
	"lodm/solver"
)

const (
	// tiny stands in for a zero divisor, and maxExponent keeps trial steps finite.
	tiny        = 1e-12
	maxExponent = tilt.MaxExponent
)

// Settings configure a [Model]. The zero value gives the defaults.
type Settings struct {
	// Gap is the relative duality gap at which to stop. The default is 1e-4.
	Gap float64
	// MaxIterations defaults to 1000.
	MaxIterations int

	// Zones holds each scanner's zone, or -1. Without it scanners are grouped by road distance alone.
	Zones []int32
	// FreeFlowS holds the time to drive each link. Without it lengths stand in.
	FreeFlowS []float64
	// BannedTurns lists the moves from one link to another that no path may make unless a trajectory does.
	BannedTurns [][2]int32
	// Holiday, which may be nil, reports whether a local time falls on a public holiday. History takes those for Sundays.
	Holiday func(time.Time) bool
}

// Model estimates a flow for each route. It implements [solver.Model].
type Model struct {
	settings Settings
	history  *History
	warm     warmStart
	// reach is how many scanners the paths from one origin lead to.
	reach   int
	indexed *indexedGraph
}

// indexedGraph is what depends on the graph alone, and is kept from one window to the next.
type indexedGraph struct {
	roads      *roads
	ways       *wayFinder
	background *background.Roads
}

func (m *Model) index(g *solver.Graph) *indexedGraph {
	if m.indexed == nil || !sameRoads(m.indexed.roads.Graph, g) {
		// The caller may change its graph between windows.
		own := &solver.Graph{Nodes: g.Nodes, Scanners: slices.Clone(g.Scanners), Links: slices.Clone(g.Links)}
		r := newRoads(own, &m.settings)
		m.indexed = &indexedGraph{r, newWayFinder(r), background.NewRoads(own)}
	}
	return m.indexed
}

func sameRoads(a, b *solver.Graph) bool {
	return a.Nodes == b.Nodes && slices.Equal(a.Scanners, b.Scanners) && slices.Equal(a.Links, b.Links)
}

// warmStart is the last solution's dual variable for each counted link, and for the total of trips.
type warmStart struct {
	Graph  uint64
	Prices map[int32]float64
	Total  float64
}

var warmStartFormat = stored.Format{Kind: "routes-warm-start", Version: 1}

// New returns a model that reads history, which may be nil. The caller adds to it.
func New(s Settings, history *History) *Model {
	s.Gap, s.MaxIterations = cmp.Or(s.Gap, 1e-4), cmp.Or(s.MaxIterations, 1000)
	return &Model{settings: s, history: history, reach: nearScanners}
}

// Solve estimates a window as if no scanner missed a device. To allow for misses, or to have intervals, use
// [Model.Demand] and [Model.Fit].
func (m *Model) Solve(ctx context.Context, p *solver.Problem) (*solver.Solution, error) {
	d, err := m.Demand(p, nil)
	if err != nil {
		return nil, err
	}
	e, err := m.Fit(ctx, d, p.Counts, p.Eta)
	if err != nil {
		return nil, err
	}
	return &e.Solution, nil
}

func (m *Model) check(p *solver.Problem, h Hearing) error {
	if err := checkSample(p, h); err != nil {
		return err
	}
	s, scanners := &m.settings, len(p.Graph.Scanners)
	switch {
	case scanners > maxScanners:
		return fmt.Errorf(
			"the routes model takes up to %d scanners, and there are %d; split the region",
			maxScanners,
			scanners,
		)
	case !(s.Gap > 0) || s.MaxIterations < 0:
		return errors.New("the gap and the iteration limit must be positive")
	case s.Zones != nil && len(s.Zones) != scanners:
		return fmt.Errorf("there are zones for %d scanners of %d; give one for each, or none", len(s.Zones), scanners)
	case s.FreeFlowS != nil && (len(s.FreeFlowS) != len(p.Graph.Links) || !allWithin(s.FreeFlowS, 0, math.MaxFloat32)):
		return fmt.Errorf("give a free-flow time of 0 or more for each of the %d links, or none", len(p.Graph.Links))
	}
	return nil
}

func checkSample(p *solver.Problem, h Hearing) error {
	if err := p.Validate(); err != nil {
		return err
	}
	scanners := len(p.Graph.Scanners)
	areShares := func(values []float64) bool {
		return values == nil || len(values) == scanners && allWithin(values, 0, 1)
	}
	switch {
	case !areShares(h.Detection):
		return fmt.Errorf("give a detection rate from 0 to 1 for each of the %d scanners, or none", scanners)
	case !areShares(h.Downtime):
		return fmt.Errorf("give a downtime from 0 to 1 for each of the %d scanners, or none", scanners)
	case !(h.EndsInRange >= 0 && h.EndsInRange <= 1):
		return fmt.Errorf("the share of trips' ends in range is %v; it must be from 0 to 1", h.EndsInRange)
	case !(h.HeardOnce >= 0):
		return fmt.Errorf("%v devices were heard once for each trip; give 0 or more", h.HeardOnce)
	}
	return nil
}

func allWithin(values []float64, low, high float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return !(v >= low && v <= high) })
}

// MarshalBinary encodes the warm start. The history is stored on its own.
func (m *Model) MarshalBinary() ([]byte, error) { return warmStartFormat.Marshal(m.warm) }

// UnmarshalBinary restores a warm start.
func (m *Model) UnmarshalBinary(data []byte) error {
	var warm warmStart
	if err := warmStartFormat.Unmarshal(data, &warm); err != nil {
		return err
	}
	m.warm = warm
	return nil
}
