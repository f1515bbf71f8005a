package trip

import (
	"math"
	"slices"

	"lodm/internal/track/chance"
)

// gait is a way of getting along the road. The first three index model.Modes.
type gait int

const (
	// flowing is a vehicle at the traffic's usual pace, with its usual delays.
	flowing gait = iota
	cycling
	walking
	// crawling is a vehicle at a pace of its own, as in a jam that no other device met. Unlike a cyclist, it stops
	// and starts.
	crawling
	gaits
)

// gaitChances is by gait, and sums to 1.
type gaitChances [gaits]float64

func (c *gaitChances) mode() Mode {
	switch {
	case c[flowing]+c[crawling] >= c[cycling]+c[walking]:
		return Vehicle
	case c[cycling] >= c[walking]:
		return Cyclist
	}
	return Walker
}

// spell is a stay, or the step from the middle of one stay to the middle of the next.
type spell struct {
	// metres is by the path, and vehicleS is how long traffic takes.
	seconds, metres, vehicleS float64
	// jamS is how much longer than vehicleS the traffic around it took.
	jamS float64
	// straightM is a step's way for those who ignore one-way streets.
	straightM float64
	// leastSpeed is the straight line between the ranges over the silence between them.
	leastSpeed float64
}

// delay is how late a step is, in units of the root of its time, as the spread of waits at signals grows so.
func (s *spell) delay(jamS float64) (delay, unitS float64) {
	unitS = math.Sqrt(s.vehicleS + jamS + timePadS)
	return (s.seconds - s.vehicleS - jamS) / unitS, unitS
}

func delayClass(delay float64) int {
	class := 0
	for class < len(priorDelays)-1 && delay >= delayEdges[class+1] {
		class++
	}
	return class
}

// pace holds the spells of the path last measured.
type pace struct {
	stays, steps []spell
}

// measure takes the traffic's times from the live model. By a frozen one that has not yet learnt how slow the town
// is, its cars would look like cyclists.
func (c *pace) measure(r *roads, m *model, p *path) {
	c.stays, c.steps = c.stays[:0], c.steps[:0]
	for i := range p.visits {
		v := &p.visits[i]
		stay := m.spellAlong(r, p.links, p.entries[i], p.exits[i])
		stay.seconds = v.Last - v.First
		c.stays = append(c.stays, stay)
		if i == 0 || !p.exits[i-1].before(p.entries[i]) {
			continue
		}
		before, stayBefore := &p.visits[i-1], &c.stays[i-1]
		gap := m.spellAlong(r, p.links, p.exits[i-1], p.entries[i])
		c.steps = append(c.steps, spell{
			seconds:    (v.First + v.Last - before.First - before.Last) / 2,
			metres:     gap.metres + (stay.metres+stayBefore.metres)/2,
			vehicleS:   gap.vehicleS + (stay.vehicleS+stayBefore.vehicleS)/2,
			jamS:       max(0, float64(v.UsualS-m.Unheard.Mean)-gap.vehicleS),
			straightM:  r.apartM(before.Scanner, v.Scanner),
			leastSpeed: r.leastSpeed(before, v),
		})
	}
}

// spellAlong has the length of the way from one place to a later one, and the time that traffic takes.
func (m *model) spellAlong(r *roads, links []int32, from, to place) spell {
	var s spell
	if !from.before(to) {
		return s
	}
	drive := func(link int32, share float64) {
		s.metres += share * r.links[link].lengthM
		s.vehicleS += share * float64(m.runS(r, link))
	}
	drive(links[from.index], -from.along)
	for _, link := range links[from.index:to.index] {
		drive(link, 1)
		s.vehicleS += float64(m.waitS(r, link))
	}
	drive(links[to.index], to.along)
	return s
}

// gaitOf weighs the ways in which a path may have been travelled.
func (b *tracer) gaitOf(p *path) gaitChances {
	for i := 1; i < len(p.visits); i++ {
		if b.roads.leastSpeed(&p.visits[i-1], &p.visits[i]) > sprintSpeed {
			return gaitChances{flowing: 1}
		}
	}
	b.pace.measure(b.roads, b.Live, p)
	unheardS := float64(b.Live.Unheard.Mean)
	logs := [gaits]float64{
		flowing:  b.pace.flowingChance(b.Live),
		cycling:  b.pace.steadyChance(cyclingSpeeds, unheardS),
		walking:  b.pace.steadyChance(walkingSpeeds, unheardS),
		crawling: b.pace.crawlingChance(),
	}
	var chances gaitChances
	likeliest, total := max(logs[flowing], logs[cycling], logs[walking], logs[crawling]), 0.0
	for g := range gaits {
		trips := float64(*b.Live.tripsOf(g)) + priorTrips*priorShares[g]
		if g == crawling && b.pace.metJam() {
			trips *= crawlOddsInJam
		}
		chances[g] = trips * math.Exp(logs[g]-likeliest)
		total += chances[g]
	}
	for g := range gaits {
		chances[g] /= total
	}
	return chances
}

// metJam reports whether the other devices were held up on some step.
func (c *pace) metJam() bool {
	return slices.ContainsFunc(c.steps, func(s spell) bool { return s.jamS > leastJamS })
}

// stayDensity is that of the time for which a vehicle is heard, if traffic needs usualS to cross the range.
func stayDensity(heardS, usualS float64) float64 {
	scale := staySpreadS + staySpread*usualS
	// A time is never negative, which doubles the density.
	return 2 * ((1-queuedShare)*chance.Student(heardS, scale) + queuedShare*chance.Student(heardS, queuedSpread*scale))
}

// flowingChance is the log-likelihood of the spells for a vehicle in traffic as usual, or on clear roads. The usual
// times are a mean over peak and night, and a vehicle that beats them does so all along its way.
func (c *pace) flowingChance(m *model) float64 {
	steps := float32(priorSteps)
	for _, n := range m.Delays {
		steps += n
	}
	stepDensity := func(s *spell, extraS float64) float64 {
		delay, unitS := s.delay(extraS)
		class := delayClass(delay)
		share := (m.Delays[class] + priorSteps*priorDelays[class]) / steps
		return float64(share) / (unitS * (delayEdges[class+1] - delayEdges[class]))
	}
	var usual, quick chance.Product
	for _, s := range c.stays {
		usual.Times(stayDensity(s.seconds, s.vehicleS))
		quick.Times(stayDensity(s.seconds, s.clearS()))
	}
	for _, s := range c.steps {
		// It may have come by another road, or at another moment, than those in the jam.
		usual.Times((stepDensity(&s, 0) + stepDensity(&s, s.jamS)) / 2)
		quick.Times(stepDensity(&s, s.clearS()-s.vehicleS))
	}
	var mean chance.Mean
	mean.Add(usual.Log())
	mean.Add(quick.Log())
	return mean.Log()
}

// clearS is how long traffic takes on clear roads.
func (s *spell) clearS() float64 { return min(s.vehicleS, s.metres/clearSpeed) }

// crawlingChance is the log-likelihood of the spells for a vehicle whose speed varies widely about a low mean.
func (c *pace) crawlingChance() float64 {
	var mean chance.Mean
	for _, speed := range crawlingSpeeds {
		var all chance.Product
		for _, s := range c.stays {
			// The queue may or may not reach into the range.
			all.Times((stayDensity(s.seconds, s.vehicleS) + stayDensity(s.seconds, s.metres/speed)) / 2)
		}
		for _, s := range c.steps {
			padded := max(0, s.seconds) + timePadS
			all.Times(chance.Student(math.Log(padded/(s.metres/speed+timePadS)), crawlSpread) / padded)
		}
		mean.Add(all.Log())
	}
	return mean.Log()
}

// steadyChance is the log-likelihood of the spells for someone who keeps to one of the speeds.
func (c *pace) steadyChance(speeds []float64, unheardS float64) float64 {
	var mean chance.Mean
	for _, speed := range speeds {
		var all chance.Product
		for _, s := range c.stays {
			inRangeS := s.metres / speed
			mostHeard := chance.Student(s.seconds-max(0, inRangeS-unheardS), steadyStaySpreadS+2*wobble*inRangeS)
			partHeard := 2 * chance.Student(s.seconds, partStaySpreadS+staySpread*inRangeS)
			all.Times((1-partHeardShare)*mostHeard + partHeardShare*partHeard)
		}
		for _, s := range c.steps {
			if s.leastSpeed > (1+wobble)*speed {
				all.Times(spurts)
			}
			roadS, directS := s.metres/speed, usualWinding*s.straightM/speed
			byRoad := chance.Student(s.seconds-roadS, roadSpreadS+wobble*roadS)
			direct := chance.Student(s.seconds-directS, directSpreadS+directSpread*directS)
			all.Times((1-cutsThrough)*byRoad + cutsThrough*direct)
		}
		mean.Add(all.Log())
	}
	return mean.Log()
}

func (m *model) countDelays(steps []spell) {
	for i := range steps {
		delay, _ := steps[i].delay(0)
		class := delayClass(delay)
		m.Delays[class]++
		if m.Delays[class] >= modeMemory {
			halve(m.Delays[:])
		}
	}
}

func (m *model) tripsOf(g gait) *float32 {
	if g == crawling {
		return &m.Crawls
	}
	return &m.Modes[g]
}

// countGait shares a trip among the gaits, as expectation-maximisation does. Counting only the likeliest would let
// a mode that nobody uses live on its own mistakes.
func (m *model) countGait(chances *gaitChances) {
	var trips float32
	for g := range gaits {
		*m.tripsOf(g) += float32(chances[g])
		trips += *m.tripsOf(g)
	}
	if trips >= modeMemory {
		halve(m.Modes[:])
		m.Crawls /= 2
	}
}

func halve(counts []float32) {
	for i := range counts {
		counts[i] /= 2
	}
}
