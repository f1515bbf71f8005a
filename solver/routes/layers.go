package routes

import (
	"slices"
	"time"

	"lodm/solver"
)

// kinship is how a stretch of history stands to the window. Nearer kinds come first.
type kinship int

const (
	justBefore kinship = iota
	sameTimeEarlierDays
	earlierToday
	otherTimes
	kinships
)

const (
	day = 24 * time.Hour
	// sameTimeMargin widens the window when it is looked for on earlier days.
	sameTimeMargin = time.Hour
	// recentSpan is how far back "earlier today" reaches, and recentProblems the same without times.
	recentSpan     = 4 * time.Hour
	recentProblems = 16
)

// past is the history as one window sees it.
type past struct {
	// layers holds the trips of each pair by kinship, or nil where there are none.
	layers [kinships][]float64
	// routes are the distinct routes of the window and of history, with all their vehicles.
	routes []solver.Trajectory
}

func recall(h *History, p *solver.Problem, sample []solver.Trajectory) past {
	var seen past
	scanners, earlier := len(p.Graph.Scanners), h.before(p, sample)
	together(func() {
		for k := range earlier {
			kind := kinshipOf(&earlier[k], len(earlier)-k, p)
			if seen.layers[kind] == nil {
				seen.layers[kind] = make([]float64, scanners*scanners)
			}
			layer := seen.layers[kind]
			earlier[k].eachPair(len(layer), func(pair int, vehicles float64) { layer[pair] += vehicles })
		}
	}, func() {
		routes := newRouteSet(sample)
		for k := range earlier {
			earlier[k].eachRoute(scanners, len(p.Graph.Links), routes.add)
		}
		seen.routes = distinct(routes.all)
	})
	return seen
}

// kinshipOf places a slice that is the age-th newest.
func kinshipOf(s *slice, age int, p *solver.Problem) kinship {
	if !hasTimes(p) {
		switch {
		case age <= 2:
			return justBefore
		case age <= recentProblems:
			return earlierToday
		}
		return otherTimes
	}
	length, middle := p.End.Sub(p.Start), s.Start.Add(s.End.Sub(s.Start)/2).In(p.Start.Location())
	switch ago := p.Start.Sub(middle); {
	case ago <= min(max(length, 30*time.Minute), time.Hour):
		return justBefore
	case ago <= recentSpan:
		return earlierToday
	}
	// The wall clock is compared, so that a change to summer time keeps the peak in its place.
	opens := p.Start.Add(-sameTimeMargin)
	into := (timeOfDay(middle) - timeOfDay(opens) + day) % day
	if into < length+2*sameTimeMargin && dayType(middle.Add(sameTimeMargin-into)) == dayType(p.Start) {
		return sameTimeEarlierDays
	}
	return otherTimes
}

func timeOfDay(t time.Time) time.Duration {
	hour, minute, second := t.Clock()
	return time.Duration((hour*60+minute)*60+second) * time.Second
}

// dayType tells apart Saturdays, Sundays and the rest.
func dayType(t time.Time) time.Weekday {
	if d := t.Weekday(); d == time.Saturday || d == time.Sunday {
		return d
	}
	return time.Monday
}

// routeSet gathers routes, copying the links of each only once.
type routeSet struct {
	all   []solver.Trajectory
	index map[uint64]int32
	links linkStore
}

func newRouteSet(sample []solver.Trajectory) *routeSet {
	set := &routeSet{all: slices.Clone(sample), index: make(map[uint64]int32, len(sample))}
	for k, t := range sample {
		set.index[hashPath(t.Links)] = int32(k)
	}
	return set
}

func (set *routeSet) add(t solver.Trajectory) {
	key := hashPath(t.Links)
	if k, known := set.index[key]; known && slices.Equal(set.all[k].Links, t.Links) {
		set.all[k].Vehicles += t.Vehicles
		return
	}
	t.Links = set.links.copy(t.Links)
	set.index[key] = int32(len(set.all))
	set.all = append(set.all, t)
}

// hashPath is FNV-1a over link ids.
func hashPath(links []int32) uint64 {
	hash := uint64(14695981039346656037)
	for _, l := range links {
		hash = (hash ^ uint64(l)) * 1099511628211
	}
	return hash
}

// linkStore holds many paths in few allocations.
type linkStore []int32

func (s *linkStore) copy(links []int32) []int32 {
	if len(*s) < len(links) {
		*s = make([]int32, 1<<14+len(links))
	}
	n := copy(*s, links)
	links, *s = (*s)[:n:n], (*s)[n:]
	return links
}
