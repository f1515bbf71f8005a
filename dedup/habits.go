package dedup

import "math"

// twinHabits is what the twins found so far show about devices that share a vehicle.
type twinHabits struct {
	// AtLeast counts the tracks with at least 1, 2, 3 and 4 devices; the last also counts each further device.
	AtLeast [4]float64
	// Both and One count the passes on which both devices were heard and only one, by length of stay.
	Both, One [len(stayClassesS) + 1]float64
	// LagS sums the lags of the passes in Both.
	LagS float64
}

var (
	// A long stay gives a scanner more chances to hear.
	stayClassesS = [...]float64{5, 15, 30}
	priorMiss    = [...]float64{0.4, 0.15, 0.08, 0.04}
)

const (
	priorPasses = 30
	priorLagS   = 6
	priorGroups = 100
	priorTwins  = 0.1
	// habitMemory is the count at which the history is halved.
	habitMemory = 50_000
)

func stayClass(seconds float64) int {
	for class, limit := range stayClassesS {
		if seconds < limit {
			return class
		}
	}
	return len(stayClassesS)
}

// missChance is the chance that a device is missed on a pass on which its twin is heard for so long.
func (t *twinHabits) missChance(stayS float64) float64 {
	class := stayClass(stayS)
	// Either device may be the one missed, and a pass that both are heard on tests both.
	return (t.One[class] + priorPasses*priorMiss[class]) / (t.One[class] + 2*t.Both[class] + priorPasses)
}

// lagDensity is the density per second of one twin being heard so long after the other.
func (t *twinHabits) lagDensity(lagS float64) float64 {
	passes := float64(priorPasses)
	for _, n := range t.Both {
		passes += n
	}
	scale := max(1, (t.LagS+priorPasses*priorLagS)/passes)
	return math.Exp(-lagS/scale) / (2 * scale)
}

// chanceOfAnother is the prior chance that a vehicle with so many devices has one more.
func (t *twinHabits) chanceOfAnother(devices int) float64 {
	with, more := t.AtLeast[min(devices, 3)-1], t.AtLeast[min(devices, 3)]
	if devices >= 3 {
		with += more
	}
	return (more + priorGroups*priorTwins) / (with + priorGroups)
}

func (t *twinHabits) learnPair(merged []shared) {
	for i := range merged {
		s := &merged[i]
		if class := stayClass(s.Last - s.First); s.a == nil || s.b == nil {
			t.One[class]++
		} else {
			t.Both[class]++
			t.LagS += s.lagS()
		}
	}
}

func (t *twinHabits) learnGroup(devices int) {
	for i := range devices {
		t.AtLeast[min(i, len(t.AtLeast)-1)]++
	}
	if t.AtLeast[0] < habitMemory {
		return
	}
	for _, counts := range [][]float64{t.AtLeast[:], t.Both[:], t.One[:]} {
		for i := range counts {
			counts[i] /= 2
		}
	}
	t.LagS /= 2
}
