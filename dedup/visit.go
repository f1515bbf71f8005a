package dedup

import (
	"cmp"
	"slices"
)

// Visit is one stay in a scanner's range.
type Visit struct {
	// Scanner indexes the network's scanners.
	Scanner int32
	// Sightings is how many were joined into it.
	Sightings int32
	// First and Last are when it was first and last heard, in Unix seconds by the corrected clock.
	First, Last float64
	// UsualS is the seconds that traffic then needed from the previous visit's range to this one's.
	UsualS float32
	// Away is its longest silence, if the traveller may have left the range for that time and come back.
	Away Silence `cbor:",omitzero"`
}

// Silence is a part of a visit, in seconds after its start. The zero value is none.
type Silence struct{ FromS, ToS float32 }

// Join adds another visit to the same scanner.
func (v *Visit) Join(other Visit) {
	own := *v
	v.widen(&other)
	if v.Last-v.First > rejoinS {
		v.Away = longestSilence(v.First, &own, &other)
	}
}

// widen is Join for those who have no use for the silence.
func (v *Visit) widen(other *Visit) {
	v.First, v.Last, v.Away = min(v.First, other.First), max(v.Last, other.Last), Silence{}
	v.Sightings += other.Sightings
}

// longestSilence finds the longest time in which neither visit was heard, if that is too long for one pass.
func longestSilence(start float64, a, b *Visit) (longest Silence) {
	type spell struct{ first, last float64 }
	heard := make([]spell, 0, 4)
	for _, v := range [...]*Visit{a, b} {
		heard = append(heard, spell{v.First, v.First + float64(v.Away.FromS)}, spell{v.First + float64(v.Away.ToS), v.Last})
	}
	slices.SortFunc(heard, func(p, q spell) int { return cmp.Compare(p.first, q.first) })
	heardUntil, longestS := start, float64(rejoinS)
	for _, s := range heard {
		if silentS := s.first - heardUntil; silentS > longestS {
			longest, longestS = Silence{float32(heardUntil - start), float32(s.first - start)}, silentS
		}
		heardUntil = max(heardUntil, s.last)
	}
	return longest
}

func (v *Visit) mid() float64 { return (v.First + v.Last) / 2 }

func sightingsIn(visits []Visit) int64 {
	var n int64
	for _, v := range visits {
		n += int64(v.Sightings)
	}
	return n
}

// sortVisits is a stable insertion sort, as visits are few and nearly in order.
func sortVisits(visits []Visit) {
	for i := 1; i < len(visits); i++ {
		for j := i; j > 0 && visits[j].mid() < visits[j-1].mid(); j-- {
			visits[j], visits[j-1] = visits[j-1], visits[j]
		}
	}
}
