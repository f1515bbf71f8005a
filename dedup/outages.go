package dedup

import (
	"math"
	"slices"
	"sort"
)

// period is a stretch of time in Unix seconds.
type period struct {
	_        struct{} `cbor:",toarray"`
	From, To int64
}

func (p period) within(other period) period {
	return period{From: max(p.From, other.From), To: min(p.To, other.To)}
}

// shareOf is the part of a slot that lies in the period.
func (p period) shareOf(s *slot) float64 {
	common := p.within(period{From: s.Number * slotS, To: (s.Number + 1) * slotS})
	return float64(max(0, common.To-common.From)) / slotS
}

// heardSpans are the periods in which a scanner was never quiet for as long as shortestOutageS, in order.
type heardSpans []period

func (h *heardSpans) add(at int64) {
	spans := *h
	if n := len(spans); n > 0 && spans[n-1].To <= at && at < spans[n-1].To+shortestOutageS {
		spans[n-1].To = at
		return
	}
	first := sort.Search(len(spans), func(i int) bool { return spans[i].To+shortestOutageS > at })
	joined, last := period{From: at, To: at}, first
	for ; last < len(spans) && spans[last].From-shortestOutageS < at; last++ {
		joined = period{From: min(joined.From, spans[last].From), To: max(joined.To, spans[last].To)}
	}
	*h = slices.Replace(spans, first, last, joined)
}

func (h *heardSpans) forget(before int64) {
	*h = slices.DeleteFunc(*h, func(p period) bool { return p.To < before })
}

// overlaps reports a span that reaches more than a moment into a period.
func (h heardSpans) overlaps(p period) bool {
	at := sort.Search(len(h), func(i int) bool { return h[i].To > p.From+edgeSlackS })
	return at < len(h) && h[at].From < p.To-edgeSlackS
}

// silences yields the periods between the spans. The first has no beginning and the last no end.
func (h heardSpans) silences(yield func(period) bool) {
	from := int64(math.MinInt64)
	for _, span := range h {
		if !yield(period{From: from, To: span.From}) {
			return
		}
		from = span.To
	}
	yield(period{From: from, To: math.MaxInt64})
}

// load is the sightings of the whole network, against which a scanner's silence is weighed.
type load struct {
	slots activity
	// bySlot and byScanner are the sums of the slots' sightings, and total is theirs.
	bySlot, byScanner []float64
	total             float64
	// records and usualTotal reach further back than the slots, as to before a weekend without data.
	records    []scannerRecord
	usualTotal float64
}

func (c *Cleaner) usualTotal() (total float64) {
	for scanner := range c.Faults.Scanners {
		total += float64(c.Faults.Scanners[scanner].Usual)
	}
	return total
}

func (c *Cleaner) fadeUsual() {
	if c.usualTotal() < usualSightings*float64(len(c.net.Scanners)) {
		return
	}
	for scanner := range c.Faults.Scanners {
		c.Faults.Scanners[scanner].Usual /= 2
	}
}

func (c *Cleaner) newLoad() *load {
	slots := c.Slots
	l := &load{
		slots: slots, bySlot: make([]float64, len(slots)), byScanner: make([]float64, len(c.net.Scanners)),
		records: c.Faults.Scanners, usualTotal: c.usualTotal(),
	}
	for i := range slots {
		for scanner, n := range slots[i].Sightings {
			l.bySlot[i] += float64(n)
			l.byScanner[scanner] += float64(n)
		}
		l.total += l.bySlot[i]
	}
	return l
}

// elsewhere is the sightings of the other scanners in a period.
func (l *load) elsewhere(scanner int, p period) float64 {
	sum := 0.0
	first := sort.Search(len(l.slots), func(i int) bool { return (l.slots[i].Number+1)*slotS > p.From })
	for i := first; i < len(l.slots) && l.slots[i].Number*slotS < p.To; i++ {
		sum += p.shareOf(&l.slots[i]) * (l.bySlot[i] - float64(l.slots[i].Sightings[scanner]))
	}
	return sum
}

// downtime returns the share of a window's traffic that passed during a scanner's outages, and the part of the
// window in which most did.
func (l *load) downtime(scanner int, heard heardSpans, window period) (share float64, worst period) {
	var missed, most float64
	recording := l.recordingAround(window)
	for silence := range heard.silences {
		silence = silence.within(recording)
		inside := silence.within(window)
		// State stored by a release that kept no spans has sightings outside them.
		if inside.To <= inside.From || !l.isOutage(scanner, silence) || l.wasHeardIn(scanner, silence) {
			continue
		}
		if silence.To == recording.To && l.drainsIn(silence) {
			continue
		}
		traffic := l.elsewhere(scanner, inside)
		missed += traffic
		if traffic > most {
			most, worst = traffic, inside
		}
	}
	if missed == 0 {
		return 0, period{}
	}
	return min(1, missed/l.elsewhere(scanner, window)), worst
}

// recordingAround returns the stretch around a window in which the network never fell quiet for long. What a
// scanner did before such a break, as on the previous morning, says nothing of a silence after it.
func (l *load) recordingAround(window period) period {
	var recording period
	for i := range l.slots {
		begins := l.slots[i].Number * slotS
		if i == 0 || begins-recording.To >= recordingBreakS && recording.To <= window.From {
			recording.From = begins
		} else if begins-recording.To >= recordingBreakS && begins >= window.To {
			break
		}
		recording.To = begins + slotS
	}
	return recording
}

// drainsIn reports a short period in which the traffic dies away, as after an event or a road closure. Scanners
// where trips start then fall silent before the rest.
func (l *load) drainsIn(p period) bool {
	if p.To-p.From > longestDrainS {
		return false
	}
	// The last slot may be only begun, so two are taken.
	before := l.between(period{From: p.From - 2*slotS, To: p.From})
	return l.between(period{From: p.To - 2*slotS, To: p.To}) < drainedShare*before
}

func (l *load) between(p period) (sightings float64) {
	for i := range l.slots {
		sightings += p.shareOf(&l.slots[i]) * l.bySlot[i]
	}
	return sightings
}

// isOutage reports a silence in which the scanner's usual share of the sightings was too many to miss by chance.
func (l *load) isOutage(scanner int, silence period) bool {
	if silence.To-silence.From < shortestOutageS {
		return false
	}
	during := l.elsewhere(scanner, silence)
	own, otherwise := l.share(scanner, during)
	if otherwise < 1 {
		return false
	}
	ratio := own / otherwise
	// The ratio is itself measured, which makes the number expected negative binomial rather than Poisson.
	surprise := own * math.Log1p(during/otherwise)
	needed := neededSurprise(silence)
	return surprise >= needed && surprise >= needed*l.clumping(scanner, ratio, silence)
}

// share returns a scanner's sightings and the others', apart from those of a silence. If it has had few of late,
// they are those of a longer time.
func (l *load) share(scanner int, during float64) (own, others float64) {
	own = l.byScanner[scanner]
	usual := float64(l.records[scanner].Usual)
	if own < fewSightings && usual > 2*own {
		return usual, l.usualTotal - usual
	}
	return own, l.total - own - during
}

// neededSurprise grows with a silence's length, since a scanner's share of the traffic drifts through the day.
func neededSurprise(silence period) float64 {
	return outageSurprise * (1 + float64(silence.To-silence.From)/shareDriftS)
}

// isLull reports a window in which a scanner that has been heard at other times would have heard too few for
// its silence to mean anything.
func (l *load) isLull(scanner int, window period) bool {
	during := l.elsewhere(scanner, window)
	own, others := l.share(scanner, during)
	return own > 0 && during > 0 && own*during < neededSurprise(window)*others
}

// wasHeardIn reports sightings in a slot that lies wholly in the period.
func (l *load) wasHeardIn(scanner int, p period) bool {
	return slices.ContainsFunc(l.slots, func(s slot) bool { return s.Sightings[scanner] > 0 && p.shareOf(&s) == 1 })
}

// clumping is how many sightings count as one, since a vehicle may give several and vehicles come in platoons.
// It is Pearson's measure of dispersion over the slots that have sightings and lie outside the silence.
func (l *load) clumping(scanner int, ratio float64, silence period) float64 {
	squares, variance := guessedClumping, 1.0
	for i := range l.slots {
		own := float64(l.slots[i].Sightings[scanner])
		expected := ratio * (l.bySlot[i] - own)
		// A busy slot with none at all may be another outage.
		if silence.shareOf(&l.slots[i]) > 0 || own == 0 && expected > outageSurprise {
			continue
		}
		squares += (own - expected) * (own - expected) / (1 + expected)
		variance += expected / (1 + expected)
	}
	return squares / variance
}
