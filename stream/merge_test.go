package stream

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"
)

// scatter deals records to partitions as producers might: by sensor or at random, in order of start or of end,
// and each delayed by up to disorder. Counts get partitions of their own.
func scatter(random *rand.Rand, records []Record, disorder time.Duration) (detections, counts [][]Record) {
	type sent struct {
		Record
		at time.Time
	}
	byStart, bySensor := random.IntN(2) == 0, random.IntN(2) == 0
	var all []sent
	for _, r := range records {
		at := r.End()
		if r.Detection != nil && byStart {
			at = r.Detection.Time
		}
		all = append(all, sent{r, at.Add(time.Duration(random.Int64N(int64(disorder) + 1)))})
	}
	slices.SortStableFunc(all, func(a, b sent) int { return a.at.Compare(b.at) })
	detections, counts = make([][]Record, 1+random.IntN(9)), make([][]Record, 1+random.IntN(5))
	for _, r := range all {
		logs, sensor := counts, ""
		if r.Detection != nil {
			logs, sensor = detections, r.Detection.Scanner
		} else {
			sensor = r.Count.Site
		}
		to := random.IntN(len(logs))
		if bySensor {
			to = int(sensor[1]) % len(logs)
		}
		logs[to] = append(logs[to], r.Record)
	}
	return detections, counts
}

// merge runs logs through partitions and a buffer with no broker, in chunks of random sizes taken in a random
// order. After each step it starts again from the position with the chance crash.
func merge(t *testing.T, random *rand.Rand, logs [][]Record, crash float64) *outcome {
	t.Helper()
	maker, b, got := entryMaker{pseudonymiser: NewPseudonymiser(testKey, nil)}, newBuffer(Options{}), &outcome{}
	b.census = newCensus()
	partitions := make([]*partition, len(logs))
	for i := range logs {
		partitions[i] = &partition{id: i, lateness: DefaultLateness}
	}
	for {
		frontier := forever
		for i, p := range partitions {
			if p.offset < int64(len(logs[i])) {
				frontier = min(frontier, p.clock.frontier(p.lateness))
			}
		}
		if batch, ok := b.release(frontier); ok {
			got.add(t, batch)
		} else if frontier == forever {
			got.Dropped = b.dropped
			return got
		} else {
			i := random.IntN(len(logs))
			partitions[i].admit(chunkOf(maker, logs[i], partitions[i].offset, 1+random.Int64N(200)), b)
			continue
		}
		if random.Float64() < crash {
			for i, p := range partitions {
				partitions[i] = new(p.position().partition())
				partitions[i].lateness = DefaultLateness
			}
			old := b
			b = newBuffer(Options{})
			b.progress, b.dropped, b.census = old.progress, old.dropped, old.census
		}
	}
}

func chunkOf(maker entryMaker, log []Record, first, size int64) *chunk {
	c := &chunk{first: first, next: min(first+size, int64(len(log)))}
	for offset := c.first; offset < c.next; offset++ {
		var e entry
		if bad := maker.fill(&e, log[offset]); bad != nil {
			c.faults = append(c.faults, fault{offset, *bad})
		} else {
			e.offset = offset
			c.entries = append(c.entries, e)
		}
	}
	return c
}

func twoMornings(random *rand.Rand) []Record {
	return slices.Concat(traffic(random, morning, 40*time.Minute), traffic(random, morning.Add(3*day), 40*time.Minute))
}

func TestAnyPartitioningAndRestartGivesTheSortedOrder(t *testing.T) {
	for seed := range 60 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			random := seeded(seed)
			records := twoMornings(random)
			// One device parks by a scanner for three hours, and some records are delivered twice.
			records[0].Detection.Duration = 3 * time.Hour
			for range 50 {
				records = append(records, records[random.IntN(len(records))])
			}
			detections, counts := scatter(random, records, DefaultLateness)
			merge(t, random, slices.Concat(detections, counts), 0.2).mustEqual(t, fromSorted(t, records, testKey, Options{}))
		})
	}
}

func TestLateAndStrayRecordsFareTheSameInEveryRun(t *testing.T) {
	late, dropped := 0, Tally{}
	for seed := range 40 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			random := seeded(seed)
			detections, counts := scatter(random, twoMornings(random), 15*time.Minute)
			size := 0
			for i, shift := range []time.Duration{7 * day, 47 * time.Hour, -400 * day, 400 * day, -20_000 * day} {
				log := &detections[random.IntN(len(detections))]
				*log = slices.Insert(*log, random.IntN(len(*log)+1), heard(morning.Add(shift), "B1", fmt.Sprint(i)))
			}
			logs := slices.Concat(detections, counts)
			for _, log := range logs {
				size += len(log)
			}
			want := merge(t, random, logs, 0)
			merge(t, random, logs, 0.3).mustEqual(t, want)
			if want.Dropped.Total() != 5 || want.size() != size-5 {
				t.Errorf("of %d records, %d were given and %v dropped; want only the 5 strays dropped", size, want.size(), want.Dropped)
			}
			late += len(want.Late)
			dropped.Add(want.Dropped)
		})
	}
	if late == 0 || dropped[TooLate] == 0 || dropped[ImplausibleTime] == 0 {
		t.Errorf("the cases had %d late records and dropped %v, so they test too little", late, dropped)
	}
}

// The scanner with the wrong clock sends much, and in bursts.
func TestOneScannerAheadMakesNothingLate(t *testing.T) {
	for _, ahead := range []time.Duration{20 * time.Minute, time.Hour, 7 * day} {
		t.Run(ahead.String(), func(t *testing.T) {
			var log, burst []Record
			wrong := 0
			for _, r := range traffic(seeded(5), morning, time.Hour) {
				switch d := r.Detection; {
				case d == nil:
				case d.Scanner != "B1" || d.Time.After(morning.Add(50*time.Minute)):
					log = append(log, r)
				default:
					d.Time = d.Time.Add(ahead)
					if burst = append(burst, r); len(burst) == 20 {
						log, burst, wrong = append(log, burst...), nil, wrong+20
					}
				}
			}
			got := merge(t, seeded(6), [][]Record{log}, 0.2)
			if ahead < jump {
				wrong = 0
			}
			if len(got.Late) > 0 || got.Dropped.Total() != int64(wrong) {
				t.Errorf("%d records were late and %v dropped; want none and %d", len(got.Late), got.Dropped, wrong)
			}
		})
	}
}

func TestAPositionKeepsOnlyTheLastMinutesToReadAgain(t *testing.T) {
	log := slices.DeleteFunc(traffic(seeded(7), morning, 5*time.Hour), func(r Record) bool { return r.Count != nil })
	log[100] = heard(morning.AddDate(50, 0, 0), "B1", "aa")
	maker, b, p := entryMaker{pseudonymiser: NewPseudonymiser(testKey, nil)}, newBuffer(Options{}), &partition{lateness: DefaultLateness}
	var longest int64
	for p.offset < int64(len(log)) {
		p.admit(chunkOf(maker, log, p.offset, 10), b)
		for released := true; released; {
			_, released = b.release(p.clock.frontier(p.lateness))
		}
		longest = max(longest, p.next-p.position().Offset)
	}
	// The traffic has about 17 detections a minute.
	if longest > 170 || len(p.spans) > 17 {
		t.Errorf("up to %d records were to be read again, and %d spans are left", longest, len(p.spans))
	}
}
