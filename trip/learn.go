package trip

import "slices"

// learner updates a model from paths. Its fields are scratch space.
type learner struct {
	parts    []part
	perClass []float32
}

// part is one estimate's share in a predicted time.
type part struct {
	*estimate
	weight float32
}

// learnFrom takes a vehicle's path. Once the model is well fed, a sample of trips keeps it fresh.
func (b *tracer) learnFrom(p *path) {
	m := b.Live
	m.Legs += int64(len(p.visits) - 1)
	m.Trips++
	if m.Legs > plentyOfLegs*int64(len(m.Heard)) && m.Trips%sampleOneIn != 0 {
		return
	}
	b.Brevity.count(p.visits)
	b.pace.measure(b.roads, m, p)
	m.countDelays(b.pace.steps)
	b.learner.learn(m, b.roads, p, b.Silent)
}

func (l *learner) learn(m *model, r *roads, p *path, silent []int32) {
	last := len(p.visits) - 1
	for i := range last {
		v, next := &p.visits[i], &p.visits[i+1]
		if p.exits[i].before(p.entries[i+1]) {
			l.learnTime(m, r, p.links, p.exits[i], p.entries[i+1], float32(next.First-v.Last), silence)
		}
		if i > 0 {
			l.learnTime(m, r, p.links, p.entries[i], p.exits[i], float32(v.Last-v.First), heardStay)
		}
	}
	// The way into the first range and out of the last is a guess.
	for i := p.exits[0].index; i < p.entries[last].index; i++ {
		m.countTurn(r, p.links[i], p.links[i+1])
	}
	m.countPasses(r, p, silent)
}

// A vehicle is in range for a while before it is first heard and after it is last heard. That unheard time is part
// of a silence between two ranges, and is missing from a stay as heard. These are its signs in the two.
const (
	silence   = +1
	heardStay = -1
)

// learnTime corrects the estimates that predict the time between two places, each in proportion to its uncertainty.
// It is a Kalman update that ignores covariances.
func (l *learner) learnTime(m *model, r *roads, links []int32, from, to place, observedS, unheardSign float32) {
	l.parts = append(l.parts[:0], part{&m.Unheard, unheardSign})
	l.perClass = slices.Grow(l.perClass[:0], r.classes)[:r.classes]
	clear(l.perClass)
	predicted, junctions := unheardSign*m.Unheard.Mean, float32(0)
	for i := from.index; i <= to.index; i++ {
		link, driven := links[i], 1.0
		if i == to.index {
			driven = to.along
		} else if r.links[link].junction {
			predicted, junctions = predicted+m.waitS(r, link), junctions+1
			l.parts = append(l.parts, part{&m.Wait[link], 1})
		}
		if i == from.index {
			driven -= from.along
		}
		freeFlow := float32(driven * r.links[link].freeFlowS)
		predicted += float32(driven) * m.runS(r, link)
		l.perClass[r.links[link].class] += freeFlow
		l.parts = append(l.parts, part{&m.LinkPace[link], freeFlow})
	}
	l.parts = append(l.parts, part{&m.JunctionWait, junctions})
	for class, freeFlow := range l.perClass {
		l.parts = append(l.parts, part{&m.ClassPace[class], freeFlow})
	}

	variance := signalSpread * signalSpread * (max(predicted, 0) + timePadS)
	for _, t := range l.parts {
		variance += t.weight * t.weight * t.Variance
	}
	limit := clipSpreads * sqrt32(variance)
	surprise := min(max(observedS-predicted, -limit), limit) / variance
	for _, t := range l.parts {
		t.Mean += t.weight * t.Variance * surprise
		gain := t.weight * t.weight * t.Variance / variance
		if gain > leastGain {
			t.Variance *= 1 - gain/2
		}
	}
}

func (m *model) countTurn(r *roads, from, to int32) {
	at := r.turnIndex(from, to)
	m.Turns[at]++
	if m.Turns[at] >= turnMemory {
		halve(m.Turns[r.firstTurn[from]:r.firstTurn[from+1]])
	}
}

// countPasses leaves out a trip's first and last scanner, which heard it by definition.
func (m *model) countPasses(r *roads, p *path, silent []int32) {
	from, to := p.exits[0], p.entries[len(p.entries)-1]
	for i := from.index; i <= to.index; i++ {
		for _, s := range r.stretchesOn(p.links[i]) {
			at := place{i, s.Enter}
			if s.Enter == 0 || !from.before(at) || !at.before(to) || slices.Contains(silent, s.Scanner) {
				continue
			}
			counts := m.Missed
			for j := range p.visits {
				if p.visits[j].Scanner == s.Scanner {
					counts = m.Heard
				}
			}
			counts[s.Scanner]++
			if counts[s.Scanner] >= passMemory {
				m.Heard[s.Scanner] /= 2
				m.Missed[s.Scanner] /= 2
			}
		}
	}
}
