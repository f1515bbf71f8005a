package dedup

import "math"

// twinHabits is what the twins found so far show about devices that share a vehicle.
type twinHabits struct {
	// AtLeast counts the tracks with at least 1, 2, 3 and 4 devices; the last also counts each further device.
	AtLeast [4]float64
	// Both and One count the passes on which both devices were heard and only one, by length of stay.
	Both, One [len(stayClassesS) + 1]float64
	// TwinLags and PlatoonLags count how far apart two devices were first heard, and last heard, on a pass:
	// in one vehicle, and in two.
	TwinLags, PlatoonLags lagCounts
}

// lagCounts is by class of lag, with the total at the end.
type lagCounts [len(lagClassesS) + 2]float64

var (
	// Scanners poll in cycles, so twins are often heard at the very same moment.
	lagClassesS      = [...]float64{0.5, 2.5, 5.5, 10.5, 20.5, 40.5}
	priorTwinLags    = [...]float64{0.15, 0.17, 0.22, 0.22, 0.15, 0.07, 0.02}
	priorPlatoonLags = [...]float64{0.05, 0.14, 0.19, 0.22, 0.21, 0.14, 0.05}
	// A long stay gives a scanner more chances to hear.
	stayClassesS = [...]float64{5, 15, 30}
	priorMiss    = [...]float64{0.4, 0.15, 0.08, 0.04}
)

const (
	priorPasses = 30
	priorLags   = 100
	priorGroups = 100
	priorTwins  = 0.1
	// habitMemory is the count at which the history is halved.
	habitMemory = 50_000
)

func classOf(seconds float64, limits []float64) int {
	for class, limit := range limits {
		if seconds < limit {
			return class
		}
	}
	return len(limits)
}

func (s *shared) lagClasses() [2]int {
	return [2]int{classOf(math.Abs(s.a.First-s.b.First), lagClassesS[:]), classOf(math.Abs(s.a.Last-s.b.Last), lagClassesS[:])}
}

func (l *lagCounts) add(s *shared) {
	for _, class := range s.lagClasses() {
		l[class]++
		l[len(l)-1]++
	}
}

func (l *lagCounts) share(class int, prior float64) float64 {
	return (l[class] + priorLags*prior) / (l[len(l)-1] + priorLags)
}

// missChance is the chance that a device is missed on a pass on which its twin is heard for so long.
func (t *twinHabits) missChance(stayS float64) float64 {
	class := classOf(stayS, stayClassesS[:])
	// Either device may be the one missed, and a pass that both are heard on tests both.
	return (t.One[class] + priorPasses*priorMiss[class]) / (t.One[class] + 2*t.Both[class] + priorPasses)
}

// lagRatio is how much likelier a pass's lags are in one vehicle than in a platoon.
func (t *twinHabits) lagRatio(s *shared) float64 {
	ratio := 1.0
	for _, class := range s.lagClasses() {
		ratio *= t.TwinLags.share(class, priorTwinLags[class]) / t.PlatoonLags.share(class, priorPlatoonLags[class])
	}
	return ratio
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
		if class := classOf(s.Last-s.First, stayClassesS[:]); !s.byBoth() {
			t.One[class]++
		} else {
			t.Both[class]++
			t.TwinLags.add(s)
		}
	}
}

func (t *twinHabits) learnStrangers(merged []shared) {
	for i := range merged {
		if s := &merged[i]; s.byBoth() {
			t.PlatoonLags.add(s)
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
	for _, counts := range [][]float64{t.AtLeast[:], t.Both[:], t.One[:], t.TwinLags[:], t.PlatoonLags[:]} {
		for i := range counts {
			counts[i] /= 2
		}
	}
}
