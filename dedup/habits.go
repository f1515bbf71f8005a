package dedup

import (
	"math"

	"lodm/internal/track/chance"
)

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

func classOf(seconds float64, limits []float64) int {
	class := len(limits)
	for _, limit := range limits {
		class -= oneIf(seconds < limit)
	}
	return class
}

// lagsS is how long after the second track the first one was first heard on a pass, and last heard.
func (s *shared) lagsS() [2]float64 { return [2]float64{s.a.First - s.b.First, s.a.Last - s.b.Last} }

func lagClass(lagS float64) int { return classOf(math.Abs(lagS), lagClassesS[:]) }

func (l *lagCounts) add(s *shared) {
	for _, lag := range s.lagsS() {
		l[lagClass(lag)]++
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

// lagEvidence is the log-likelihood ratio of one vehicle to a platoon, from how closely two tracks were heard
// together once the second is moved later by shiftS.
func (t *twinHabits) lagEvidence(merged []shared, shiftS float64) float64 {
	var ratio chance.Product
	for i := range merged {
		if !merged[i].byBoth() {
			continue
		}
		for _, lag := range merged[i].lagsS() {
			class := lagClass(lag - shiftS)
			inOneVehicle := t.TwinLags.share(class, priorTwinLags[class])
			inAPlatoon := t.PlatoonLags.share(class, priorPlatoonLags[class])
			ratio.Times(inOneVehicle / inAPlatoon)
		}
	}
	return ratio.Log()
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
		class := classOf(s.Last-s.First, stayClassesS[:])
		if s.byBoth() {
			t.Both[class]++
			t.TwinLags.add(s)
		} else {
			t.One[class]++
		}
	}
}

func (t *twinHabits) learnStrangers(merged []shared) {
	for i := range merged {
		if merged[i].byBoth() {
			t.PlatoonLags.add(&merged[i])
		}
	}
}

func (t *twinHabits) learnGroup(devices int) {
	for i := range devices {
		t.AtLeast[min(i, len(t.AtLeast)-1)]++
	}
	if t.AtLeast[0] >= habitMemory {
		halve(t.AtLeast[:], t.Both[:], t.One[:], t.TwinLags[:], t.PlatoonLags[:])
	}
}
