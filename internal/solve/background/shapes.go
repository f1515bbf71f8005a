package background

import (
	"slices"

	"lodm/solver"
)

// Roads is a graph with its turns.
type Roads struct {
	graph *solver.Graph
	// road lists the links that are neither virtual nor a loop from a node to itself.
	road              []int32
	meanLengthM       float64
	forward, backward direction
}

// direction is the graph as driven, or reversed.
type direction struct {
	// ahead is the node that each link leads to, and onward the roads that lead on from each node.
	ahead  []int32
	onward [][]int32
	// next holds the roads that may follow each road, without turning back.
	next [][]int32
	// heard is set for a road that leads into the range of a scanner that could not hear its start.
	heard []bool
	// notHeard lists the other roads.
	notHeard []int32
	// ends lists the virtual links by which trips leave the roads, and from the node that each leaves.
	ends, from []int32
}

// NewRoads indexes a graph.
func NewRoads(g *solver.Graph) *Roads {
	r := &Roads{graph: g}
	isScanner, inRange := make([]bool, g.Nodes), make([][]int32, g.Nodes)
	for _, node := range g.Scanners {
		isScanner[node] = true
	}
	from, to := make([]int32, len(g.Links)), make([]int32, len(g.Links))
	for l, link := range g.Links {
		from[l], to[l] = link.From, link.To
		if isScanner[link.From] {
			inRange[link.To] = append(inRange[link.To], link.From)
		} else if !isScanner[link.To] && link.From != link.To {
			r.road = append(r.road, int32(l))
		}
	}
	for _, l := range r.road {
		r.meanLengthM += g.Links[l].LengthM / float64(len(r.road))
	}
	r.forward, r.backward = r.direction(from, to, isScanner, inRange), r.direction(to, from, isScanner, inRange)
	return r
}

func (r *Roads) direction(behind, ahead []int32, isScanner []bool, inRange [][]int32) direction {
	d := direction{
		ahead:  ahead,
		onward: make([][]int32, len(isScanner)),
		next:   make([][]int32, len(ahead)),
		heard:  make([]bool, len(ahead)),
	}
	for l, node := range ahead {
		if isScanner[node] {
			d.ends, d.from = append(d.ends, int32(l)), append(d.from, behind[l])
		}
	}
	for _, l := range r.road {
		d.onward[behind[l]] = append(d.onward[behind[l]], l)
		d.heard[l] = slices.ContainsFunc(
			inRange[ahead[l]],
			func(s int32) bool { return !slices.Contains(inRange[behind[l]], s) },
		)
	}
	for _, l := range r.road {
		d.next[l] = slices.DeleteFunc(slices.Clone(d.onward[ahead[l]]), func(k int32) bool { return ahead[k] == behind[l] })
		if !d.heard[l] {
			d.notHeard = append(d.notHeard, l)
		}
	}
	return d
}

// The kinds of background, by their position among the shapes.
const (
	// TripEnds is the trips before their origin and after their destination. It is in the units of the flows.
	TripEnds = iota
	// alongside is traffic in proportion to the trips, and local is traffic found on any road.
	alongside
	local
)

// tiny stands in for a zero divisor.
const tiny = 1e-9

// Shapes returns, for each kind of background traffic, its relative amount on each link, given the flow of
// scanner-to-scanner trips on each link. Each is zero on a road that no vehicle can use without passing a scanner
// on either side.
func (r *Roads) Shapes(flows []float64) [][]float64 {
	return r.shapesGiven(Equipped{Flows: flows}, nil, 1, 1)
}

// shapesGiven also reads the counts on dead ends, each of whose vehicles is worth 1/expansion of flow. No trip
// crosses a dead end, so only they can tell how much traffic enters and leaves the map by such roads.
// Vehicles drive persistence times the mean trip before they stop on the map.
func (r *Roads) shapesGiven(q Equipped, counts []solver.Count, expansion, persistence float64) [][]float64 {
	flows := q.Flows
	var metres, trips, meanFlow float64
	for _, l := range r.road {
		metres += flows[l] * r.graph.Links[l].LengthM
		meanFlow += flows[l] / float64(len(r.road))
	}
	for _, l := range r.forward.ends {
		trips += flows[l]
	}
	w := walk{Roads: r, stop: make([]float64, len(flows)), appeal: make([]float64, len(flows))}
	// Every road draws alike. The trips' own flows would draw these vehicles onto the roads where trips are, which
	// are those that give the total.
	usual, atDeadEnds := usualAppeal*meanFlow+tiny, r.meanAtDeadEnds(counts)/expansion
	for _, l := range r.road {
		length := r.graph.Links[l].LengthM + 1
		w.stop[l] = length / (length + persistence*metres/max(trips, tiny))
		w.appeal[l] = usual
		if atDeadEnds > 0 && r.deadEnd(l) {
			w.appeal[l] = flows[l] + atDeadEnds
		}
	}
	for _, c := range counts {
		if r.deadEnd(c.Link) {
			w.appeal[c.Link] = c.Vehicles/expansion + tiny
		}
	}
	shapes := [][]float64{make([]float64, len(flows)), make([]float64, len(flows)), make([]float64, len(flows))}
	after, before := w.unheard(&r.forward), w.unheard(&r.backward)
	w.carry(shapes[TripEnds], &r.forward, after, q)
	w.carry(shapes[TripEnds], &r.backward, before, q)
	for _, l := range r.road {
		outside := 1 - (1-after[l])*(1-before[l])
		shapes[alongside][l], shapes[local][l] = flows[l]*outside, quietShare*meanFlow*outside
	}
	return shapes
}

// deadEnd reports whether a link is a road that no other leads into, or none out of.
func (r *Roads) deadEnd(l int32) bool {
	return (len(r.forward.next[l]) == 0 || len(r.backward.next[l]) == 0) && r.isRoad(l)
}

func (r *Roads) isRoad(l int32) bool {
	_, found := slices.BinarySearch(r.road, l)
	return found
}

// meanAtDeadEnds returns the mean count on a dead end, as if one more had counted nothing.
func (r *Roads) meanAtDeadEnds(counts []solver.Count) float64 {
	sum, n := 0.0, 1.0
	for _, c := range counts {
		if r.deadEnd(c.Link) {
			sum, n = sum+c.Vehicles, n+1
		}
	}
	return sum / n
}

// walk is a vehicle that turns in proportion to each road's appeal, and has a chance to stop on each.
type walk struct {
	*Roads
	stop, appeal []float64
}

// unheard returns the chance that a vehicle half-way along each road stops before another scanner hears it.
func (w walk) unheard(d *direction) []float64 {
	chance := make([]float64, len(w.stop))
	// After the first sweep, only the roads that lead on unheard can change.
	changing, drawn := w.road, make([]float64, len(w.stop))
	for _, l := range w.road {
		drawn[l] = w.draw(d.next[l])
	}
	for change, sweep := 1.0, 0; change > settled && sweep < walkedLinks; sweep++ {
		change = 0
		for _, l := range changing {
			onward := 0.0
			switch {
			case d.heard[l]:
			case len(d.next[l]) == 0:
				onward = 1
			default:
				onward = w.drawUnheard(d.next[l], chance) / drawn[l]
			}
			next := w.stop[l]/2 + (1-w.stop[l]/2)*onward
			change += next - chance[l]
			chance[l] = next
		}
		change, changing = change/float64(len(w.road)), d.notHeard
	}
	return chance
}

// draw sums the appeal of some roads.
func (w walk) draw(roads []int32) (sum float64) {
	for _, k := range roads {
		sum += w.appeal[k]
	}
	return sum
}

// drawUnheard weighs each road's appeal by the chance that a vehicle which takes it is not heard again.
func (w walk) drawUnheard(roads []int32, unheard []float64) (sum float64) {
	for _, k := range roads {
		sum += w.appeal[k] * (w.stop[k]/2 + (1-w.stop[k]/2)*unheard[k])
	}
	return sum
}

// stopInRange returns the odds of stopping in a scanner's range at which the given share of trips end there. They are
// the same for every scanner, so most such trips end where a vehicle that drove on would soon be heard again.
func (w walk) stopInRange(d *direction, unheard []float64, q Equipped) (odds float64) {
	if q.EndsInRange == 0 {
		return 0
	}
	var trips, onUnheard []float64
	for i, l := range d.ends {
		if onward := d.onward[d.from[i]]; len(onward) > 0 {
			trips, onUnheard = append(trips, q.Flows[l]), append(onUnheard, w.drawUnheard(onward, unheard)/w.draw(onward))
		}
	}
	// The share is concave in the odds, so Newton's method rises to the root from 0.
	for range newtonRounds {
		var lack, slope float64
		for i, chance := range onUnheard {
			lack += trips[i] * (min(q.EndsInRange, mostEndsInRange) - odds/(odds+chance))
			slope += trips[i] * chance / ((odds + chance) * (odds + chance))
		}
		odds += lack / (slope + tiny)
	}
	return odds
}

// carry adds the trips as they drive on from their last scanner, given that no other hears them.
func (w walk) carry(volume []float64, d *direction, unheard []float64, q Equipped) {
	flows := q.Flows
	// Of the vehicles half-way along road l, leaves[l] × takes[k] get half-way along the next road k.
	leaves, takes := make([]float64, len(flows)), make([]float64, len(flows))
	for _, l := range w.road {
		takes[l] = w.appeal[l] * (1 - w.stop[l]/2) * unheard[l]
		if !d.heard[l] && len(d.next[l]) > 0 {
			leaves[l] = (1 - w.stop[l]/2/unheard[l]) / w.drawUnheard(d.next[l], unheard)
		}
	}
	moving, trips := make([]float64, len(flows)), 0.0
	stopInRange := w.stopInRange(d, unheard, q)
	for i, l := range d.ends {
		onward := d.onward[d.from[i]]
		share := flows[l] / (w.drawUnheard(onward, unheard) + stopInRange*w.draw(onward))
		for _, k := range onward {
			moving[k] += share * takes[k]
		}
		trips += flows[l]
	}
	for moved, sweep := trips, 0; moved > settled*trips && sweep < walkedLinks; sweep++ {
		moved = 0
		for _, l := range w.road {
			vehicles := moving[l]
			moving[l] = 0
			volume[l] += vehicles
			moved += vehicles
			if share := vehicles * leaves[l]; share > 0 {
				for _, k := range d.next[l] {
					moving[k] += share * takes[k]
				}
			}
		}
	}
}
