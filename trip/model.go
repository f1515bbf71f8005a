package trip

import (
	"math"
	"slices"
)

// model is what has been learnt from trips. A link's time is its free-flow time, times the pace of its class
// and its own, plus a wait at its end.
type model struct {
	// Trips and Legs count the vehicle trips that have closed, and their steps between scanners.
	Trips, Legs int64
	// ClassPace is by road class. LinkPace and Wait are by link, and add to ClassPace and JunctionWait.
	ClassPace, LinkPace, Wait []estimate
	JunctionWait              estimate
	// Unheard is the seconds that a vehicle spends in a range before it is first heard, plus after it is last.
	Unheard estimate
	// Turns counts vehicles by turn.
	Turns []float32
	// Heard and Missed count by scanner the vehicles that passed it in mid-trip.
	Heard, Missed []float32
	// Modes counts trips by gait, except those of crawling vehicles, which Crawls counts.
	Modes  [crawling]float32
	Crawls float32
	// Delays counts vehicles' steps by class of delay.
	Delays [len(priorDelays)]float32
}

// estimate is a mean and its variance.
type estimate struct {
	_              struct{} `cbor:",toarray"`
	Mean, Variance float32
}

func newModel(r *roads) *model {
	links, scanners := len(r.net.Links), len(r.net.Scanners)
	m := &model{
		ClassPace:    slices.Repeat([]estimate{priorClassPace}, r.classes),
		LinkPace:     slices.Repeat([]estimate{priorLinkPace}, links),
		Wait:         make([]estimate, links),
		JunctionWait: priorJunctionWait,
		Unheard:      priorUnheard,
		Turns:        make([]float32, len(r.turns)),
		Heard:        make([]float32, scanners),
		Missed:       make([]float32, scanners),
	}
	for link := range m.Wait {
		if r.links[link].junction {
			m.Wait[link] = priorWait
		}
	}
	return m
}

func (m *model) clone() *model {
	c := *m
	c.ClassPace, c.LinkPace, c.Wait = slices.Clone(m.ClassPace), slices.Clone(m.LinkPace), slices.Clone(m.Wait)
	c.Turns, c.Heard, c.Missed = slices.Clone(m.Turns), slices.Clone(m.Heard), slices.Clone(m.Missed)
	return &c
}

func (m *model) fits(r *roads) bool {
	links, scanners := len(r.net.Links), len(r.net.Scanners)
	return m != nil && len(m.ClassPace) == r.classes && len(m.LinkPace) == links && len(m.Wait) == links &&
		len(m.Turns) == len(r.turns) && len(m.Heard) == scanners && len(m.Missed) == scanners
}

// runS is the time to drive a link without waiting.
func (m *model) runS(r *roads, link int32) float32 {
	pace := m.ClassPace[r.links[link].class].Mean + m.LinkPace[link].Mean
	return float32(r.links[link].freeFlowS) * max(leastPace, pace)
}

func (m *model) waitS(r *roads, link int32) float32 {
	if !r.links[link].junction {
		return 0
	}
	return max(0, m.JunctionWait.Mean+m.Wait[link].Mean)
}

// detectionRates shrinks each scanner's rate toward that of the network.
func (m *model) detectionRates() []float32 {
	heard, all := float32(priorDetection*priorPasses), float32(priorPasses)
	for scanner := range m.Heard {
		heard, all = heard+m.Heard[scanner], all+m.Heard[scanner]+m.Missed[scanner]
	}
	rates := make([]float32, len(m.Heard))
	for scanner := range rates {
		passes := m.Heard[scanner] + m.Missed[scanner]
		rates[scanner] = (m.Heard[scanner] + priorPasses*heard/all) / (passes + priorPasses)
	}
	return rates
}

// costs are a frozen model's prices for the parts of a path, in nats, and its times.
type costs struct {
	runS, waitS []float32
	unheardS    float32
	// link is the cost of driving a link unheard, and turn that of waiting at its end and turning.
	link, turn []float32
	// miss is by scanner the cost of crossing its whole range unheard.
	miss []float32
	// traffic is by link the vehicles seen to leave it.
	traffic []float32
}

func newCosts(r *roads, m *model, silent []int32) *costs {
	links := len(r.net.Links)
	c := &costs{
		runS: make([]float32, links), waitS: make([]float32, links), link: make([]float32, links),
		turn: make([]float32, len(r.turns)), traffic: make([]float32, links),
		miss: m.detectionRates(), unheardS: m.Unheard.Mean,
	}
	for scanner, rate := range c.miss {
		c.miss[scanner] = -log32(1 - min(rate, mostDetection))
	}
	for _, scanner := range silent {
		c.miss[scanner] = 0
	}
	for link := range int32(links) {
		c.runS[link], c.waitS[link] = m.runS(r, link), m.waitS(r, link)
		c.link[link] = c.runS[link]*perSecond + float32(r.links[link].lengthM)*perMetre
		for _, s := range r.stretchesOn(link) {
			c.link[link] += c.miss[s.Scanner] * s.Crossing
		}
		c.priceTurns(r, m, link)
	}
	return c
}

// priceTurns starts from drivers' liking for going straight on, and moves to the turning shares seen.
func (c *costs) priceTurns(r *roads, m *model, link int32) {
	from, to := r.firstTurn[link], r.firstTurn[link+1]
	var liking float32
	for i := from; i < to; i++ {
		liking += r.turns[i].liking()
		c.traffic[link] += m.Turns[i]
	}
	for i := from; i < to; i++ {
		share := (m.Turns[i] + priorTurns*r.turns[i].liking()/liking) / (c.traffic[link] + priorTurns)
		bend := r.turns[i].bend
		c.turn[i] = c.waitS[link]*perWaitSecond - perRarity*log32(min(share, 1)) + perUTurn*bend*bend
	}
}

func (t turn) liking() float32 { return float32(math.Exp(float64(-straightLiking * t.bend * t.bend))) }

func log32(x float32) float32 { return float32(math.Log(float64(x))) }

func sqrt32(x float32) float32 { return float32(math.Sqrt(float64(x))) }
