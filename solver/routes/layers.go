package routes

import (
	"time"

	"gonum.org/v1/gonum/floats"

	"lodm/internal/solve/days"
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

const day = 24 * time.Hour

// today reports whether the kinship is that of the window's own day.
func (k kinship) today() bool { return k == justBefore || k == earlierToday }

// past is the window's sample and the history as that window sees it, by pair. Far pairs are left out.
type past struct {
	sample []float64
	// layers holds the trips by kinship, or nil where there are none.
	layers [kinships][]float64
	// downtime holds the share of each layer that each scanner missed by being down.
	downtime [kinships][]float64
	// days is how many equal days the earlier days are worth.
	days float64
	// repeated is the share of a day's trips that are made again on other days.
	repeated float64
}

func recall(
	earlier []slice,
	p *solver.Problem,
	sample []solver.Trajectory,
	pairs *pairTable,
	holiday func(time.Time) bool,
) *past {
	seen := &past{sample: pairs.nearVehicles(sample)}
	// likeDays holds the window, and then the same time on the latest days of its type.
	likeDays, lastLike := [][]float64{seen.sample}, -1
	var tripsByDay []float64
	var tripsByKind [kinships]float64
	scanners, lastDay := pairs.scanners(), -1
	for k := len(earlier) - 1; k >= 0; k-- {
		s := &earlier[k]
		kind := kinshipOf(s, len(earlier)-k, p, holiday)
		if seen.layers[kind] == nil {
			seen.layers[kind], seen.downtime[kind] = make([]float64, pairs.len()), make([]float64, scanners)
		}
		layer, daysAgo := seen.layers[kind], int((p.Start.Sub(s.Start)+day/2)/day)
		var likeDay []float64
		if kind == sameTimeEarlierDays {
			if daysAgo != lastLike && len(likeDays) < comparedDays {
				likeDays, lastLike = append(likeDays, make([]float64, pairs.len())), daysAgo
			}
			if daysAgo == lastLike {
				likeDay = likeDays[len(likeDays)-1]
			}
		}
		trips := addPairs(s, pairs, layer, likeDay)
		tripsByKind[kind] += trips
		for _, o := range s.Outages {
			seen.downtime[kind][o.Scanner] += trips * o.Downtime
		}
		if !kind.today() {
			if daysAgo != lastDay {
				tripsByDay, lastDay = append(tripsByDay, 0), daysAgo
			}
			tripsByDay[len(tripsByDay)-1] += trips
		}
	}
	for kind, trips := range tripsByKind {
		floats.Scale(1/max(trips, tiny), seen.downtime[kind])
	}
	if trips := floats.Sum(tripsByDay); trips > 0 {
		seen.days, seen.repeated = trips*trips/floats.Dot(tripsByDay, tripsByDay), repeatedShare(likeDays, pairs)
	}
	return seen
}

// addPairs adds a slice's trips to a layer, and to likeDay unless that is nil. It returns their sum.
func addPairs(s *slice, pairs *pairTable, layer, likeDay []float64) (trips float64) {
	s.eachPair(pairs.scanners(), func(origin, destination int32, vehicles float64) {
		pair := pairs.findNear(origin, destination)
		if pair < 0 {
			return
		}
		layer[pair] += vehicles
		trips += vehicles
		if likeDay != nil {
			likeDay[pair] += vehicles
		}
	})
	return trips
}

// kinshipOf places a slice that is the age-th newest.
func kinshipOf(s *slice, age int, p *solver.Problem, holiday func(time.Time) bool) kinship {
	if !hasTimes(p) {
		switch {
		case age <= justBeforeProblems:
			return justBefore
		case age <= recentProblems:
			return earlierToday
		}
		return otherTimes
	}
	length, middle := p.End.Sub(p.Start), s.Start.Add(s.End.Sub(s.Start)/2).In(p.Start.Location())
	switch ago := p.Start.Sub(middle); {
	case ago <= min(max(length, justBeforeSpan/2), justBeforeSpan):
		return justBefore
	case ago <= recentSpan:
		return earlierToday
	}
	// The wall clock is compared, so that a change to summer time keeps the peak in its place.
	opens := p.Start.Add(-sameTimeMargin)
	into := (timeOfDay(middle) - timeOfDay(opens) + day) % day
	dayType := func(t time.Time) days.Type { return days.TypeOf(t, holiday != nil && holiday(t)) }
	if into < length+2*sameTimeMargin && dayType(middle.Add(sameTimeMargin-into)) == dayType(p.Start) {
		return sameTimeEarlierDays
	}
	return otherTimes
}

func timeOfDay(t time.Time) time.Duration {
	hour, minute, second := t.Clock()
	return time.Duration((hour*60+minute)*60+second) * time.Second
}
