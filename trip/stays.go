package trip

import "lodm/dedup"

// stays sums how long vehicles were heard at one scanner, in mid-trip and at the ends of trips.
type stays struct {
	_               struct{} `cbor:",toarray"`
	Passing, Ending staySum
}

type staySum struct {
	_               struct{} `cbor:",toarray"`
	Visits, Seconds float32
}

func (s staySum) with(v *dedup.Visit) staySum {
	s.Visits++
	s.Seconds += float32(min(v.Last-v.First, longestStayS))
	if s.Visits >= passMemory {
		s.Visits, s.Seconds = s.Visits/2, s.Seconds/2
	}
	return s
}

func (b *brevity) countStays(visits []dedup.Visit) {
	for i := range visits {
		v := &visits[i]
		for int(v.Scanner) >= len(b.Stays) {
			b.Stays = append(b.Stays, stays{})
		}
		sum := &b.Stays[v.Scanner].Passing
		if i == 0 || i == len(visits)-1 {
			sum = &b.Stays[v.Scanner].Ending
		}
		*sum = sum.with(v)
	}
}

// EndsInRange returns the share of trips' ends at which the vehicle set out or stopped within the scanner's range. Such
// a vehicle is heard for less time than one that passes. It is 0 for a feed that gives one sighting of each pass.
func (b *Builder) EndsInRange() float64 {
	var ends, heardS, passingS float64
	for _, s := range b.Brevity.Stays {
		if s.Passing.Visits >= leastPassingStays {
			ends += float64(s.Ending.Visits)
			heardS += float64(s.Ending.Seconds)
			passingS += float64(s.Ending.Visits * s.Passing.Seconds / s.Passing.Visits)
		}
	}
	if heardS >= passingS {
		return 0
	}
	return min(1, endsPerShortfall*(1-heardS/passingS)) * ends / (ends + priorEnds)
}
