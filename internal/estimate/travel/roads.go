package travel

import (
	"lodm/internal/solve/turns"
	"lodm/network"
	"lodm/window"
)

// Roads is a network cut into steps, which have the numbers of their turns. It is read-only.
type Roads struct {
	net   *network.Network
	index *turns.Index
	// freeS is each step's time on an empty road.
	freeS []float64
}

// NewRoads cuts a network into steps.
func NewRoads(net *network.Network) *Roads {
	r := &Roads{net: net, index: turns.NewIndex(net)}
	r.freeS = make([]float64, r.index.Len())
	for step := range r.freeS {
		from, to := r.index.Links(step)
		r.freeS[step] = (net.Links[from].FreeFlowS + net.Links[to].FreeFlowS) / 2
	}
	return r
}

// vehicle is one timed trip of a window.
type vehicle struct {
	route *window.Route
	// departureS is from the window's start, and reachS from the departure to the middle of each link.
	departureS int32
	reachS     []uint16
	// expectedS is its time as the other vehicles predict it.
	expectedS float64
}

func (v *vehicle) totalS() float64 { return float64(v.reachS[len(v.reachS)-1]) }

func (v *vehicle) excessS() float64 { return v.totalS() - v.expectedS }

// stepsOf yields the number and the seconds of each of a vehicle's steps.
func (r *Roads) stepsOf(v *vehicle) func(yield func(step int, seconds float64) bool) {
	return func(yield func(int, float64) bool) {
		links := v.route.Links
		for k := 1; k < len(links); k++ {
			if !yield(r.index.Of(links[k-1], links[k]), float64(v.reachS[k])-float64(v.reachS[k-1])) {
				return
			}
		}
	}
}

// vehiclesOf lists a window's vehicles that have times, in order of origin and destination.
func vehiclesOf(w *window.Window) []vehicle {
	trips := 0
	for i := range w.Routes {
		trips += len(w.Routes[i].ReachS)
	}
	vehicles := make([]vehicle, 0, trips)
	for i := range w.Routes {
		route := &w.Routes[i]
		if len(route.ReachS) != len(route.Departures) {
			continue
		}
		for k, reach := range route.ReachS {
			if len(reach) == len(route.Links) && len(reach) > 1 {
				vehicles = append(vehicles, vehicle{route: route, departureS: route.Departures[k], reachS: reach})
			}
		}
	}
	return vehicles
}

// tally is some values' number and sum.
type tally struct{ n, sum float64 }

func (t *tally) add(n, sum float64) { t.n, t.sum = t.n+n, t.sum+sum }

// shrunk is their mean, with prior more values of zero among them.
func (t tally) shrunk(prior float64) float64 { return t.sum / (t.n + prior) }
