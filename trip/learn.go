package trip

import "slices"

const (
	// turnMemory and passMemory are the counts at which a link's and a scanner's history is halved.
	turnMemory = 2000
	passMemory = 1000
)

// learner updates a model from paths. Its fields are scratch space.
type learner struct {
	terms    []term
	perClass []float32
}

// term is one estimate's part in a predicted time.
type term struct {
	*estimate
	weight float32
}

// learnFrom takes a vehicle's path, just measured. Once the model is well fed, a sample of trips keeps it fresh.
func (b *Builder) learnFrom(p *path) {
	const plentyOfLegs, sampleOneIn = 200, 4 // for each scanner
	m := b.Live
	m.Legs += int64(len(p.visits) - 1)
	if m.Trips++; m.Legs > plentyOfLegs*int64(len(m.Heard)) && m.Trips%sampleOneIn != 0 {
		return
	}
	m.countDelays(b.pace.steps)
	b.learner.learn(m, b.roads, p, b.Silent)
}

func (l *learner) learn(m *model, r *roads, p *path, silent []int32) {
	last := len(p.visits) - 1
	for i := range last {
		v, next := &p.visits[i], &p.visits[i+1]
		if p.exits[i].before(p.entries[i+1]) {
			l.learnTime(m, r, p.links, p.exits[i], p.entries[i+1], float32(next.First-v.Last), 1)
		}
		if i > 0 {
			l.learnTime(m, r, p.links, p.entries[i], p.exits[i], float32(v.Last-v.First), -1)
		}
	}
	// The way into the first range and out of the last is a guess.
	for i := p.exits[0].index; i < p.entries[last].index; i++ {
		m.countTurn(r, p.links[i], p.links[i+1])
	}
	m.countPasses(r, p, silent)
}

// learnTime is a Kalman update that ignores covariances. The observed time includes the unheard part of a stay
// once more, or once less, as unheard is 1 or -1.
func (l *learner) learnTime(m *model, r *roads, links []int32, from, to place, observedS, unheard float32) {
	l.terms = append(l.terms[:0], term{&m.Unheard, unheard})
	l.perClass = slices.Grow(l.perClass[:0], r.classes)[:r.classes]
	clear(l.perClass)
	predicted, junctions := unheard*m.Unheard.Mean, float32(0)
	for i := from.index; i <= to.index; i++ {
		link, part := links[i], 1.0
		if i == to.index {
			part = to.along
		} else if r.junction[link] {
			predicted, junctions = predicted+m.waitS(r, link), junctions+1
			l.terms = append(l.terms, term{&m.Wait[link], 1})
		}
		if i == from.index {
			part -= from.along
		}
		freeFlow := float32(part * r.net.Links[link].FreeFlowS)
		predicted += float32(part) * m.runS(r, link)
		l.perClass[r.class[link]] += freeFlow
		l.terms = append(l.terms, term{&m.LinkPace[link], freeFlow})
	}
	l.terms = append(l.terms, term{&m.JunctionWait, junctions})
	for class, freeFlow := range l.perClass {
		l.terms = append(l.terms, term{&m.ClassPace[class], freeFlow})
	}

	// Signals make a single vehicle's time vary by about two seconds per root second.
	variance := 4 * (max(predicted, 0) + 20)
	for _, t := range l.terms {
		variance += t.weight * t.weight * t.Variance
	}
	// Clipping keeps a wrong path or an unnoticed stop from counting for much.
	limit := 1.5 * sqrt32(variance)
	surprise := min(max(observedS-predicted, -limit), limit) / variance
	for _, t := range l.terms {
		t.Mean += t.weight * t.Variance * surprise
		// Variances stop shrinking once the gain is small, so that estimates follow lasting changes.
		if gain := t.weight * t.weight * t.Variance / variance; gain > 0.002 {
			t.Variance *= 1 - gain/2
		}
	}
}

func (m *model) countTurn(r *roads, from, to int32) {
	at := r.turnIndex(from, to)
	if m.Turns[at]++; m.Turns[at] >= turnMemory {
		for i := r.firstTurn[from]; i < r.firstTurn[from+1]; i++ {
			m.Turns[i] /= 2
		}
	}
}

// countPasses leaves out a trip's first and last scanner, which heard it by definition.
func (m *model) countPasses(r *roads, p *path, silent []int32) {
	from, to := p.exits[0], p.entries[len(p.entries)-1]
	for i := from.index; i <= to.index; i++ {
		for _, s := range r.OnLink[p.links[i]] {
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
			if counts[s.Scanner]++; counts[s.Scanner] >= passMemory {
				m.Heard[s.Scanner] /= 2
				m.Missed[s.Scanner] /= 2
			}
		}
	}
}
