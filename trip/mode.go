package trip

import "math"

// The modes in the order of model.Modes, and the shares assumed of them at first.
var (
	modes       = [...]Mode{Vehicle, Cyclist, Walker}
	priorShares = [...]float32{0.92, 0.04, 0.04}
)

// The steady speeds, in metres a second, that stand for each of the slow modes.
var steadySpeeds = [...][]float64{1: {3, 3.5, 4, 4.5, 5, 5.6, 6.3, 7}, 2: {0.9, 1.1, 1.3, 1.5, 1.8}}

const (
	// Nobody without an engine keeps up sprintSpeed over sprintM, in metres a second and metres.
	sprintSpeed, sprintM = 9.5, 250
	priorTrips           = 200
	modeMemory           = 20_000
)

// spell is a stay or a silence, with how far the path goes in it and how long a vehicle should take.
type spell struct {
	seconds, metres, vehicleS float64
	// straightM is the way for those who ignore one-way streets, and 0 for a stay.
	straightM float64
}

// modeOf weighs the traffic's pace, with its uneven delays, against a steady one. It returns an index of modes.
func (b *Builder) modeOf(p *path) int {
	spells := b.spells[:0]
	for i := range p.visits {
		v := &p.visits[i]
		spells = append(spells, spell{
			seconds: v.Last - v.First, metres: b.roads.metresAlong(p.links, p.entries[i], p.exits[i]),
			vehicleS: float64(b.atlas.timeAlong(p.links, p.entries[i], p.exits[i])),
		})
		if i == 0 || !p.exits[i-1].before(p.entries[i]) {
			continue
		}
		from, to := &b.roads.net.Scanners[p.visits[i-1].Scanner], &b.roads.net.Scanners[v.Scanner]
		gap := spell{
			seconds: v.First - p.visits[i-1].Last, metres: b.roads.metresAlong(p.links, p.exits[i-1], p.entries[i]),
			vehicleS:  max(float64(b.atlas.timeAlong(p.links, p.exits[i-1], p.entries[i])), float64(v.UsualS-b.atlas.unheardS)),
			straightM: max(1, b.roads.Distance(from.Point, to.Point)-from.RangeM-to.RangeM),
		}
		if gap.straightM > sprintM && gap.straightM > sprintSpeed*gap.seconds {
			return 0
		}
		spells = append(spells, gap)
	}
	b.spells = spells

	best, bestScore := 0, math.Inf(-1)
	for mode := range modes {
		score := math.Log(float64(b.Frozen.Modes[mode] + priorTrips*priorShares[mode]))
		if mode == 0 {
			score += b.drivenChance(spells)
		} else {
			score += b.steadyChance(spells, steadySpeeds[mode])
		}
		if score > bestScore {
			best, bestScore = mode, score
		}
	}
	return best
}

// expected adds to a true time the part of a stay that goes unheard.
func (s *spell) expected(trueS float64, unheardS float32) float64 {
	if s.straightM == 0 {
		return max(0, trueS-float64(unheardS))
	}
	return trueS + float64(unheardS)
}

// density is that of a Student's t with three degrees of freedom.
func density(x, scale float64) float64 {
	tail := 1 + x*x/(3*scale*scale)
	return 0.3676 / (tail * tail * scale)
}

func (b *Builder) drivenChance(spells []spell) float64 {
	var sum float64
	for _, s := range spells {
		late, scale := s.seconds-s.expected(s.vehicleS, b.atlas.unheardS), 1.5*math.Sqrt(s.vehicleS+20)
		// One spell in six holds a red light, a queue or a detour.
		sum += math.Log((5*density(late, scale) + density(late-3*scale, 3*scale)) / 6)
	}
	return sum
}

func (b *Builder) steadyChance(spells []spell, speeds []float64) float64 {
	const usualWinding = 1.25
	best := math.Inf(-1)
	for _, speed := range speeds {
		var sum float64
		product := 1.0
		for _, s := range spells {
			byRoad := s.metres / speed
			chance := density(s.seconds-s.expected(byRoad, b.atlas.unheardS), 7+float64(kCyc)*byRoad)
			if s.straightM > 0 {
				direct := usualWinding * s.straightM / speed
				chance = 0.8*chance + 0.2*density(s.seconds-s.expected(direct, b.atlas.unheardS), 10+0.25*direct)
			}
			if product *= chance; product < 1e-200 {
				sum, product = sum+math.Log(product), 1
			}
		}
		best = max(best, sum+math.Log(product))
	}
	// The best of the speeds is about three times as likely as their mean.
	return best - math.Log(3)
}

func (m *model) countMode(mode int) {
	if m.Modes[mode]++; m.Modes[mode] >= modeMemory {
		for i := range m.Modes {
			m.Modes[i] /= 2
		}
	}
}
