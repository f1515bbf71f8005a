package dedup

import "math"

// A scanner that is listed in the wrong place, or under another's id, hears vehicles that had no time to get
// there. So do its neighbours, but only in the steps that they share with it.

// placeVerdict says whether a scanner's place on the map fits the traffic.
type placeVerdict int8

const (
	placeFits placeVerdict = iota
	placeDoubtful
	placeWrong
)

// passage is how one track went through a scanner.
type passage struct {
	_ struct{} `cbor:",toarray"`
	// Before and After are the scanners on either side, or noScanner.
	Before, After int32
	// QuickIn and QuickOut mark a step quicker than the roads allow.
	QuickIn, QuickOut bool
	// OffTheWay is set if the scanner lies well off the way between the other two. Detour marks that there was
	// no time to go round by it.
	OffTheWay, Detour bool
}

const noScanner = -1

func (p passage) isOdd() bool { return p.QuickIn || p.QuickOut || p.Detour }

// notePassages records how a track, in order of time, went through each of its scanners.
func (c *Cleaner) notePassages(visits []Visit) {
	arriving := passage{Before: noScanner}
	for i := range visits {
		here, p := &visits[i], arriving
		p.After = noScanner
		if i+1 < len(visits) && visits[i+1].Scanner != here.Scanner {
			next := &visits[i+1]
			p.After = next.Scanner
			elapsedS, emptyRoadS := next.First-here.Last, c.emptyRoadS(here, next)
			p.QuickOut = c.isQuick(elapsedS, emptyRoadS)
			c.learnPace(elapsedS, emptyRoadS)
		}
		// Going there and back, as a shuttle does, is no detour.
		if p.Before != noScanner && p.After != noScanner && p.Before != p.After {
			p.OffTheWay = c.isOffTheWay(p.Before, here.Scanner, p.After)
			p.Detour = p.OffTheWay && c.isRushed(&visits[i-1], here, &visits[i+1])
		}
		if p.Before != noScanner || p.After != noScanner {
			c.recordOf(here.Scanner).Passages.add(p)
		}
		arriving = passage{Before: noScanner}
		if p.After != noScanner {
			arriving = passage{Before: here.Scanner, QuickIn: p.QuickOut}
		}
	}
}

func (c *Cleaner) emptyRoadS(from, to *Visit) float64 {
	return float64(c.cover.Between(from.Scanner, to.Scanner).Seconds)
}

// learnPace follows the upper quartile by steps of fixed size, three times as large upwards.
func (c *Cleaner) learnPace(elapsedS, emptyRoadS float64) {
	switch {
	case emptyRoadS < leastOffsetS:
	case elapsedS > emptyRoadS*math.Exp(float64(c.Faults.Pace)):
		c.Faults.Pace += 3 * paceStep
	default:
		c.Faults.Pace -= paceStep
	}
}

// isQuick allows for a map whose speeds are all too low.
func (c *Cleaner) isQuick(elapsedS, emptyRoadS float64) bool {
	// Where ranges overlap, a device is heard in the next before it leaves the last.
	elapsedS = max(0, elapsedS) + clockSlackS
	return elapsedS < quickShare*emptyRoadS && elapsedS < quickShare*emptyRoadS*math.Exp(float64(c.Faults.Pace))
}

func (c *Cleaner) isRushed(before, via, after *Visit) bool {
	roundS := c.driveS(before.Scanner, via.Scanner) + c.driveS(via.Scanner, after.Scanner)
	return c.isQuick(after.mid()-before.mid(), roundS*rushedShare/quickShare)
}

func (c *Cleaner) isOffTheWay(from, via, to int32) bool {
	return c.detourS(from, via, to) > offTheWayShare*c.driveS(from, to)+leastOffsetS
}

// forgetPassages drops the evidence that rests on a scanner's times, once they are corrected differently.
func (c *Cleaner) forgetPassages(scanner int32) {
	c.recordOf(scanner).Passages = latest[passage]{}
	for i := range c.Faults.Scanners {
		passages := c.Faults.Scanners[i].Passages.Values
		for k, p := range passages {
			passages[k] = p.without(func(s int32) bool { return s == scanner })
		}
	}
}

// without leaves out the steps to and from some scanners.
func (p passage) without(excluded func(scanner int32) bool) passage {
	if p.Before != noScanner && excluded(p.Before) {
		p.Before, p.QuickIn, p.Detour = noScanner, false, false
	}
	if p.After != noScanner && excluded(p.After) {
		p.After, p.QuickOut, p.Detour = noScanner, false, false
	}
	return p
}
