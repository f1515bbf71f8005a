package travel

import (
	"math"

	"lodm/result"
)

const kmhPerMetreASecond = 3.6

// Speeds returns the speed on each link. It is nil for a virtual one, and where no vehicle was ever timed.
func (c *Conditions) Speeds() []*result.Speed {
	speeds := make([]*result.Speed, len(c.net.Links))
	for l, seconds := range c.linkTimes() {
		link, timed := &c.net.Links[l], c.now.excess[l].n
		if link.Virtual || timed+c.usual.excess[l].n == 0 || seconds <= 0 {
			continue
		}
		speeds[l] = &result.Speed{
			TimeS: tenths(seconds), KMH: tenths(kmhPerMetreASecond * link.LengthM / seconds),
			DelayS: tenths(max(0, seconds-link.FreeFlowS)), Timed: int(timed),
		}
	}
	return speeds
}

// linkTimes shares each step's time between its two links, in proportion to their times, until these settle. A
// link's time is the mean of the halves by which vehicles enter it and that of the halves by which they leave.
func (c *Conditions) linkTimes() []float64 {
	times := make([]float64, len(c.net.Links))
	for l := range times {
		times[l] = c.net.Links[l].FreeFlowS
	}
	entering, leaving := make([]tally, len(times)), make([]tally, len(times))
	driven := c.drivenSteps()
	for range splitRounds {
		clear(entering)
		clear(leaving)
		for _, s := range driven {
			if both := times[s.from] + times[s.to]; both > 0 {
				pace := s.sum / both
				leaving[s.from].add(s.n, pace*times[s.from])
				entering[s.to].add(s.n, pace*times[s.to])
			}
		}
		for l := range times {
			if entering[l].n > 0 && leaving[l].n > 0 {
				times[l] = max(entering[l].shrunk(0)+leaving[l].shrunk(0), leastPace*c.net.Links[l].FreeFlowS)
			}
		}
	}
	return times
}

// drivenStep tallies the seconds from one link to the next.
type drivenStep struct {
	from, to int32
	tally
}

func (c *Conditions) drivenSteps() (driven []drivenStep) {
	for step, seconds := range c.now.timeS {
		// History counts for one vehicle at most, so that the turns of the window decide.
		if vehicles := c.now.seen[step].n + min(1, c.usual.seen[step].n); vehicles > 0 {
			from, to := c.index.Links(step)
			driven = append(driven, drivenStep{from, to, tally{vehicles, vehicles * seconds}})
		}
	}
	return driven
}

func tenths(x float64) float64 { return math.Round(10*x) / 10 }
