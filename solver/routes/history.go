package routes

import (
	"encoding/binary"
	"hash/fnv"
	"math"
	"slices"
	"time"

	"lodm/internal/stored"
	"lodm/solver"
)

// The bounds on a history. Past the first the oldest samples keep only their origins and destinations, and
// past the second they are forgotten.
const (
	maxRoutesWithPaths = 100_000
	maxHistoryBytes    = 16 << 20
	sliceOverheadBytes = 100
	outageBytes        = 32
)

// DefaultRetention is how far back a history reaches unless told otherwise.
const DefaultRetention = 35 * 24 * time.Hour

// History holds the samples of earlier windows. Its size is bounded. The zero value is an empty history
// with the default retention.
type History struct {
	retention time.Duration
	state     historyState
}

type historyState struct {
	// Graph is a hash of the graph that the slices refer to.
	Graph           uint64
	Scanners, Links int
	// Slices are disjoint, and oldest first.
	Slices []slice
}

var historyFormat = stored.Format{Kind: "route-history", Version: 2}

// NewHistory returns an empty history that forgets what is older than retention, or than
// [DefaultRetention] if that is 0.
func NewHistory(retention time.Duration) *History { return &History{retention: retention} }

// empty reports whether the history holds nothing.
func (h *History) empty() bool { return len(h.state.Slices) == 0 }

// Add records the sample of a problem, so that no trip counts twice.
//
// A problem with times replaces whatever the history held for them. For sliding windows, add each step's
// trips as a problem of its own: a window uses only what ended by its start. A problem without times is
// skipped if it shares trips with the last one recorded. An invalid problem is ignored, and one on another
// graph clears the history, unless [History.Renumber] was called.
func (h *History) Add(p *solver.Problem) { h.AddDuringOutage(p, nil) }

// AddDuringOutage is [History.Add] for a problem during which scanners were down, so that later windows do not
// take the missing trips for a fall in demand. downtime is as in [Hearing].
func (h *History) AddDuringOutage(p *solver.Problem, downtime []float64) {
	if checkSample(p, Hearing{Downtime: downtime}) != nil || len(p.Graph.Scanners) > maxScanners {
		return
	}
	s, timed := &h.state, hasTimes(p)
	if !h.fits(p) {
		*s = emptyHistory(p.Graph)
	}
	sample := distinct(p.Trajectories)
	if !timed && len(h.before(p, sample)) < len(s.Slices) {
		return
	}
	added, at := pack(sample, s.Scanners), len(s.Slices)
	for scanner, share := range downtime {
		if share > 0 {
			added.Outages = append(added.Outages, outage{int32(scanner), share})
		}
	}
	if timed {
		added.Start, added.End = p.Start, p.End
		s.Slices = slices.DeleteFunc(s.Slices, func(old slice) bool {
			return old.Start.Before(p.End) && old.End.After(p.Start)
		})
		at, _ = slices.BinarySearchFunc(s.Slices, p.Start, func(old slice, t time.Time) int { return old.Start.Compare(t) })
	}
	if added.Routes > 0 {
		s.Slices = slices.Insert(s.Slices, at, added)
		h.trim(added.End)
	}
}

func hasTimes(p *solver.Problem) bool { return !p.Start.IsZero() && p.End.After(p.Start) }

func emptyHistory(g *solver.Graph) historyState {
	return historyState{Graph: hashGraph(g), Scanners: len(g.Scanners), Links: len(g.Links)}
}

func hashGraph(g *solver.Graph) uint64 {
	data := make([]byte, 0, 4*len(g.Scanners)+8*len(g.Links))
	for _, node := range g.Scanners {
		data = binary.LittleEndian.AppendUint32(data, uint32(node))
	}
	for _, link := range g.Links {
		data = binary.LittleEndian.AppendUint64(data, uint64(link.From)<<32|uint64(link.To))
	}
	hash := fnv.New64a()
	_, _ = hash.Write(data)
	return hash.Sum64()
}

// fits reports whether the history is on the problem's graph, and like it has times or none.
func (h *History) fits(p *solver.Problem) bool {
	s := &h.state
	return s.Graph == hashGraph(p.Graph) && s.Scanners == len(p.Graph.Scanners) && s.Links == len(p.Graph.Links) &&
		(h.empty() || s.Slices[0].Start.IsZero() != hasTimes(p))
}

// trim applies the bounds. Age is reckoned from the slice just added, so that one wrongly dated in the
// future cannot stop later ones from being kept.
func (h *History) trim(now time.Time) {
	retention := h.retention
	if retention <= 0 {
		retention = DefaultRetention
	}
	all, routes, size := h.state.Slices, 0, 0
	for k := len(all) - 1; k >= 0; k-- {
		if routes > maxRoutesWithPaths {
			all[k].Paths = nil
		}
		routes += all[k].Routes
		size += len(all[k].Pairs) + len(all[k].Paths) + outageBytes*len(all[k].Outages) + sliceOverheadBytes
		if size > maxHistoryBytes || now.Sub(all[k].End) > retention {
			h.state.Slices = slices.Delete(all, 0, k+1)
			return
		}
	}
}

// before returns the slices that hold nothing of the problem's own time or of its future.
func (h *History) before(p *solver.Problem, sample []solver.Trajectory) []slice {
	if h == nil || h.empty() || !h.fits(p) {
		return nil
	}
	all := h.state.Slices
	if hasTimes(p) {
		if n := slices.IndexFunc(all, func(s slice) bool { return s.End.After(p.Start) }); n >= 0 {
			return all[:n]
		}
	} else if last := len(all) - 1; h.sharesTrips(&all[last], sample) {
		return all[:last]
	}
	return all
}

// sharesTrips tests whether two samples are more alike than independent ones could be. Given a pair's
// total in both, (a−b)²/(a+b) has mean at least 1 if they are independent, and less if they overlap.
func (h *History) sharesTrips(old *slice, sample []solver.Trajectory) bool {
	both := slices.Clone(sample)
	old.eachPair(h.state.Scanners, func(origin, destination int32, vehicles float64) {
		both = append(both, solver.Trajectory{Origin: origin, Destination: destination, Vehicles: vehicles})
	})
	both = distinct(both)
	table := pairsOf(both, h.state.Scanners)
	later, pairs := table.vehicles(sample), float64(table.len())
	chiSquared := 0.0
	for pair, total := range table.vehicles(both) {
		difference := total - 2*later[pair]
		chiSquared += difference * difference / total
	}
	return chiSquared < tiny || chiSquared < pairs-overlapScore*math.Sqrt(2*pairs)
}

// Renumber carries the history over to a changed graph. For each scanner of the old graph, moved holds its
// index in the new one, or -1. Origins and destinations are kept. If the links changed, paths are learnt afresh.
func (h *History) Renumber(g *solver.Graph, moved []int32) {
	old := h.state
	h.state = emptyHistory(g)
	if h.state.Graph == old.Graph && slices.IsSorted(moved) && !slices.Contains(moved, -1) {
		h.state = old
		return
	}
	if len(moved) != old.Scanners || slices.ContainsFunc(moved, func(s int32) bool { return int(s) >= len(g.Scanners) }) {
		return
	}
	for _, s := range old.Slices {
		var trips []solver.Trajectory
		s.eachPair(old.Scanners, func(from, to int32, vehicles float64) {
			if origin, destination := moved[from], moved[to]; min(origin, destination) >= 0 {
				trips = append(trips, solver.Trajectory{Origin: origin, Destination: destination, Vehicles: vehicles})
			}
		})
		var outages []outage
		for _, o := range s.Outages {
			if moved[o.Scanner] >= 0 {
				outages = append(outages, outage{moved[o.Scanner], o.Downtime})
			}
		}
		s.Outages = outages
		if packed := pack(distinct(trips), len(g.Scanners)); packed.Routes > 0 {
			s.Pairs, s.Paths, s.Routes = packed.Pairs, nil, packed.Routes
			h.state.Slices = append(h.state.Slices, s)
		}
	}
}

// MarshalBinary encodes the samples.
func (h *History) MarshalBinary() ([]byte, error) { return historyFormat.Marshal(h.state) }

// UnmarshalBinary replaces the samples. On an error it leaves them as they were.
func (h *History) UnmarshalBinary(data []byte) error {
	var s historyState
	if err := historyFormat.Unmarshal(data, &s); err != nil {
		return err
	}
	impossible := func(o outage) bool {
		return o.Scanner < 0 || int(o.Scanner) >= s.Scanners || !(o.Downtime > 0 && o.Downtime <= 1)
	}
	for _, packed := range s.Slices {
		if slices.ContainsFunc(packed.Outages, impossible) {
			return errDamaged
		}
		if s.Scanners < 0 || s.Scanners > maxScanners || !packed.eachPair(s.Scanners, func(int32, int32, float64) {}) ||
			!packed.eachRoute(s.Scanners, s.Links, func(solver.Trajectory) {}) {
			return errDamaged
		}
	}
	h.state = s
	return nil
}
