package result

import (
	"iter"
	"slices"

	"lodm/internal/solve/linksum"
	"lodm/internal/solve/turns"
	"lodm/network"
)

// Route is a path from one scanner to another, and the trips that take it.
//
// What was suppressed has no paths. It is kept as routes of a single link, from [Hidden] to [Hidden].
type Route struct {
	Origin      string  `json:"origin"`
	Destination string  `json:"destination"`
	Flow        float64 `json:"flow"`
	// Sampled is how many of its vehicles were detected in the window.
	Sampled int `json:"sampled"`
	// Links are in travel order. The first and the last are virtual, and no others.
	Links []int32 `json:"links"`
}

func (r *Route) pair() pair { return pair{r.Origin, r.Destination} }

// Turn is the trips that go from one road link straight into the next.
type Turn struct {
	From int32   `json:"from_link"`
	To   int32   `json:"to_link"`
	Flow float64 `json:"flow"`
}

// RoutesOnly reports whether the window has routes and no cells. It is then stored without a tensor, and its
// readers derive one by [TensorOf].
func (w *Window) RoutesOnly() bool {
	return len(w.Routes) > 0 && len(w.Tensor.Cells) == 0 && !w.TensorImplied
}

// FillTensor gives the window the cells of its tensor, if that is only implied.
func (w *Window) FillTensor() {
	if w.TensorImplied {
		w.Tensor, w.TensorImplied = TensorOf(w.Routes), false
	}
}

// routesByPair yields the routes of each origin-destination pair in turn.
func routesByPair(routes []Route) func(yield func([]Route) bool) {
	return func(yield func([]Route) bool) {
		for rest := routes; len(rest) > 0; {
			n := 1
			for n < len(rest) && rest[n].pair() == rest[0].pair() {
				n++
			}
			if !yield(rest[:n]) {
				return
			}
			rest = rest[n:]
		}
	}
}

// TurnsOf sums routes on a network by turn, in order of link.
func TurnsOf(routes []Route, net *network.Network) []Turn {
	index := turns.NewIndex(net)
	flows := make([]float64, index.Len())
	for i := range routes {
		index.Add(flows, routes[i].Links, routes[i].Flow)
	}
	return listTurns(index, flows, net)
}

// listTurns lists the turns between roads that have a flow.
func listTurns(index *turns.Index, flows []float64, net *network.Network) []Turn {
	var list []Turn
	for turn, flow := range flows {
		from, to := index.Links(turn)
		if flow >= leastFlow && !net.Links[from].Virtual && !net.Links[to].Virtual {
			list = append(list, Turn{From: from, To: to, Flow: flow})
		}
	}
	return list
}

// sumsByPair yields the position of each pair's first route, and its flow on each link.
func sumsByPair(routes []Route) iter.Seq2[int, linksum.Sums] {
	return linksum.ByPair(len(routes), func(k int) linksum.Route {
		r := &routes[k]
		continues := k > 0 && r.Destination == routes[k-1].Destination && r.Origin == routes[k-1].Origin
		return linksum.Route{Links: r.Links, Flow: r.Flow, Continues: continues}
	})
}

// TensorOf sums routes by pair and link. The routes of a pair must be next to each other.
func TensorOf(routes []Route) Tensor {
	var t Tensor
	mostCells := 0
	for i := range routes {
		mostCells += len(routes[i].Links)
	}
	t.Cells = slices.Grow(t.Cells, mostCells)
	numbers := map[string]int32{}
	numberOf := func(scanner string) int32 {
		if _, known := numbers[scanner]; !known {
			numbers[scanner] = int32(len(t.Scanners))
			t.Scanners = append(t.Scanners, scanner)
		}
		return numbers[scanner]
	}
	for first, own := range sumsByPair(routes) {
		origin, destination := numberOf(routes[first].Origin), numberOf(routes[first].Destination)
		for k, link := range own.Links {
			t.Cells = append(t.Cells, Cell{origin, destination, link, own.Flows[k]})
		}
	}
	return t.sorted()
}
