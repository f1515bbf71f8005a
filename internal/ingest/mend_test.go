package ingest

import (
	"bytes"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/twmb/franz-go/pkg/kgo"

	"lodm/internal/bus/journal"
	"lodm/internal/sim"
	"lodm/internal/test/testbus/brokertest"
	"lodm/stream"
	"lodm/window"
)

// at is a time of day in the simulated city.
func at(daysAfterMonday, hour, minute int) time.Time {
	return time.Date(2026, 3, 2+daysAfterMonday, hour, minute, 0, 0, sim.Zone)
}

func split(records []stream.Record, picks func(stream.Record) bool) (picked, rest []stream.Record) {
	for _, r := range records {
		if picks(r) {
			picked = append(picked, r)
		} else {
			rest = append(rest, r)
		}
	}
	return picked, rest
}

func isCount(r stream.Record) bool { return r.Count != nil }

func endsBefore(t time.Time) func(stream.Record) bool {
	return func(r stream.Record) bool { return r.End().Before(t) }
}

func heardBetween(from, to time.Time) func(stream.Record) bool {
	return func(r stream.Record) bool { return !isCount(r) && !r.End().Before(from) && r.End().Before(to) }
}

// shifted returns copies of records with a wrong clock.
func shifted(records []stream.Record, by time.Duration) (wrong []stream.Record) {
	for _, r := range records {
		if isCount(r) {
			r.Count = new(*r.Count)
			r.Count.Time = r.Count.Time.Add(by)
		} else {
			r.Detection = new(*r.Detection)
			r.Detection.Time = r.Detection.Time.Add(by)
		}
		wrong = append(wrong, r)
	}
	return wrong
}

// latest returns the last revision of each window in the journal, and checks that revisions only go up.
func (s *site) latest() map[int64]journal.Entry {
	s.t.Helper()
	latest := map[int64]journal.Entry{}
	for _, e := range s.entries("hour") {
		before := latest[e.Start.Unix()]
		if e.Revision <= before.Revision || before.Final && !e.Final {
			s.t.Fatalf("%+v was stored after %+v", e, before)
		}
		latest[e.Start.Unix()] = e
	}
	return latest
}

func unnumbered(w *window.Window) []byte {
	c := *w
	c.Revision = 0
	data, _ := c.MarshalBinary()
	return data
}

// mustEndAs waits until the last revision of each final window wanted is that window.
func (s *site) mustEndAs(want []*window.Window) {
	s.t.Helper()
	s.mustEnd(want, func(got, want *window.Window) bool { return bytes.Equal(unnumbered(got), unnumbered(want)) })
}

// mustEndNear is for windows that were made with another history than the replay's, or not worth a revision.
func (s *site) mustEndNear(want []*window.Window) {
	s.t.Helper()
	s.mustEnd(want, func(got, want *window.Window) bool {
		a, _, _ := gistOf(got)
		b, _, _ := gistOf(want)
		return got.Final && max(a.Trips-b.Trips, b.Trips-a.Trips) <= 0.02*b.Trips && max(a.Raw-b.Raw, b.Raw-a.Raw) <= 0.02*b.Raw
	})
}

func (s *site) mustEnd(want []*window.Window, same func(got, want *window.Window) bool) {
	s.t.Helper()
	var differs string
	defer func() {
		if differs != "" {
			status, _ := ReadStatus(s.t.Context(), s.js, s.cfg.Region)
			s.t.Logf("%s\nthe status is %+v", differs, status)
		}
	}()
	brokertest.Await(s.t, "the windows of a replay", func() bool {
		latest := s.latest()
		for _, w := range want {
			if !w.Final {
				continue
			}
			got, entry := &window.Window{}, latest[w.Start.Unix()]
			if entry.Final {
				loaded, err := journal.Load(s.t.Context(), s.js, s.cfg.Region, entry)
				if err == nil {
					got = loaded
				}
			}
			if !same(got, w) {
				a, _, _ := gistOf(got)
				b, _, _ := gistOf(w)
				differs = fmt.Sprintf("the window from %v is %+v, want %+v", w.Start, a, b)
				return false
			}
		}
		differs = ""
		return true
	})
}

// settle waits until the daemon has read all, mended all and closed every window.
func (s *site) settle(d *Daemon) (status Status) {
	s.t.Helper()
	brokertest.Await(s.t, "the daemon to settle", func() bool {
		t := d.tenure.Load()
		if t == nil {
			return false
		}
		status = t.status()
		working := func(p stream.PartitionStatus) bool { return !p.Idle || p.Lag() > 0 }
		open := func(p window.Pending) bool { return p.Wait != window.WaitForData }
		return status.Records.Read >= s.fed && status.Records.Buffered <= s.strays && status.Late == 0 &&
			!slices.ContainsFunc(status.Partitions, working) && !slices.ContainsFunc(status.Pipeline.Pending, open)
	})
	return status
}

// catchUp feeds records while no daemon runs, and then runs one until it has settled.
func (s *site) catchUp(records ...[]stream.Record) Status {
	s.t.Helper()
	s.feed(slices.Concat(records...))
	d, stop := s.start()
	defer stop()
	return s.settle(d)
}

func kinds(status Status) (kinds []ProblemKind) {
	for _, p := range status.Problems {
		kinds = append(kinds, p.Kind)
	}
	return kinds
}

// mustReport checks that the status, the readiness and the metric all tell of a problem.
func (s *site) mustReport(d *Daemon, kind ProblemKind, text string) {
	s.t.Helper()
	s.awaitStatus(string(kind), func(status Status) bool {
		return slices.Contains(kinds(status), kind) || kind == CannotStore && status.NATSFault != ""
	})
	if err := d.Ready(); !strings.Contains(fmt.Sprint(err), text) {
		s.t.Errorf("the readiness is %v, want %q", err, text)
	}
	registry := prometheus.NewPedanticRegistry()
	registry.MustRegister(d)
	families, err := registry.Gather()
	brokertest.Must(s.t, err)
	for _, family := range families {
		for _, m := range family.GetMetric() {
			if family.GetName() == "lodm_ingest_problem" && m.GetLabel()[0].GetValue() == string(kind) && m.GetGauge().GetValue() == 1 {
				return
			}
		}
	}
	s.t.Errorf("no metric tells of %s", kind)
}

func TestDetectionsUploadedLateReviseTheirWindowsOnce(t *testing.T) {
	s := newVillage(t)
	records := s.records(0)
	late, punctual := split(records, heardBetween(at(0, 7, 30), at(0, 8, 0)))
	s.catchUp(punctual)
	status := s.catchUp(late)
	s.mustEndAs(s.expect(records))
	revised := s.latest()
	if e := revised[at(0, 7, 15).Unix()]; e.Revision != 3 || status.Revised == 0 || len(status.Problems) > 0 {
		t.Errorf("the window is %+v, and the status %+v", e, status)
	}

	// The same upload again changes nothing, and the next day starts from what a replay would have learnt.
	s.catchUp(late)
	if again := s.latest(); !maps.Equal(again, revised) {
		t.Errorf("repeats made the revisions %+v of %+v", again, revised)
	}
	s.catchUp(s.records(1))
	s.mustEndAs(s.expect(slices.Concat(records, s.records(1))))
}

func TestCountsThatComeNextDayReviseTheirWindows(t *testing.T) {
	s := newVillage(t)
	var all, owed []stream.Record
	for day := range 3 {
		counts, detections := split(s.records(day), isCount)
		s.catchUp(detections)
		s.catchUp(owed)
		all, owed = slices.Concat(all, s.records(day)), counts
	}
	if status := s.catchUp(owed); len(status.Problems) > 0 || status.Dropped[stream.TooLate] > 0 {
		t.Errorf("the status is %+v", status)
	}
	s.mustEndAs(s.expect(all))
}

func TestATrickleOfLateRecordsCausesFewRevisions(t *testing.T) {
	s := newVillage(t)
	records := s.records(0)
	candidates, _ := split(records, heardBetween(at(0, 7, 30), at(0, 8, 0)))
	const drops = 20
	late, punctual := split(records, func(r stream.Record) bool { return slices.Contains(candidates[:drops], r) })
	s.feed(punctual)
	d, _ := s.start()
	s.settle(d)
	producer := brokertest.NewProducer(t, s.cfg.Kafka.Brokers[0])
	began := time.Now()
	for _, r := range late {
		producer.Send(&kgo.Record{Topic: s.cfg.Kafka.Detections, Value: r.AppendJSON(nil)})
		time.Sleep(s.cfg.Ingest.Idle * 5 / 4)
	}
	s.mustEndNear(s.expect(records))
	for _, e := range s.latest() {
		if e.Revision > 2+drops/2 {
			t.Errorf("%d records in %v made %+v", drops, time.Since(began), e)
		}
	}
}

func TestThePauseDoublesOnlyForATrickle(t *testing.T) {
	const quiet = 10 * time.Second
	mendings := func(hoursApart int) (n int) {
		var p pace
		var missed []stream.Missed
		for second := range 3600 {
			now := monday.Add(time.Duration(second) * time.Second)
			if second%15 == 0 {
				from := monday.Add(time.Duration(hoursApart*second/15) * time.Hour)
				missed = append(missed, stream.Missed{From: from, To: from.Add(time.Minute)})
				p.note(now)
			}
			if len(missed) > 0 && p.due(now, quiet, missed) {
				p.done(now, now, quiet, missed)
				missed, n = nil, n+1
			}
		}
		return n
	}
	if trickle, uploads := mendings(0), mendings(24); trickle < 12 || trickle > 17 || uploads != 240 {
		t.Errorf("an hour of records for one time caused %d mendings, and for a new day each %d", trickle, uploads)
	}
}

func TestCountsDatedNextYearMoveNothing(t *testing.T) {
	for name, when := range map[string]time.Time{"mid-morning": at(0, 7, 45), "overnight": at(0, 23, 0)} {
		t.Run(name, func(t *testing.T) {
			s := newVillage(t)
			all := slices.Concat(s.records(0), s.records(1))
			before, after := split(all, endsBefore(when))
			counts, _ := split(before, isCount)
			wrong := shifted(counts[len(counts)-12:], 365*day)
			s.cfg.Kafka.Partitions = 1
			if when.Hour() > 12 {
				s.strays = 12
				s.catchUp(before, wrong)
				before, wrong, s.strays = nil, nil, 0
			}
			status := s.catchUp(before, wrong, after)
			s.mustEndAs(s.expect(all))
			if status.Dropped[stream.ImplausibleTime] != 12 || status.Watermark.After(at(2, 0, 0)) || len(status.Problems) > 0 {
				t.Errorf("the status is %+v", status)
			}
		})
	}
}

func TestTheLastCountsAfterWrongDatesAreStillUsed(t *testing.T) {
	s := newVillage(t)
	s.cfg.Kafka.Partitions, s.strays = 1, 17
	records := s.records(0)
	counts, _ := split(records, func(r stream.Record) bool { return isCount(r) && r.End().Equal(at(0, 7, 45)) })
	last, others := split(records, func(r stream.Record) bool { return slices.Contains(counts[:5], r) })
	s.catchUp(others, shifted(counts[:12], 365*day), last)
	s.start()
	s.mustEndAs(s.expect(records))
}

func TestAWatermarkThatEverySensorMovedComesBack(t *testing.T) {
	s := newVillage(t)
	s.catchUp(s.records(0))
	if status := s.catchUp(shifted(s.records(1), 30*day)); status.Watermark.Before(at(31, 0, 0)) {
		t.Fatalf("the wrong dates took the watermark only to %v", status.Watermark)
	}
	s.feed(s.records(1))
	d, stop := s.start()
	s.mustEndAs(s.expect(slices.Concat(s.records(0), s.records(1))))
	s.settle(d)
	stop()
	status := s.catchUp(s.records(2))
	s.mustEndAs(s.expect(slices.Concat(s.records(0), s.records(1), s.records(2))))
	if e := s.latest()[at(2, 7, 0).Unix()]; e.Revision != 2 || status.Watermark.After(at(3, 0, 0)) || len(status.Problems) > 0 {
		t.Errorf("the day after has %+v, and the status is %+v", e, status)
	}
}

func TestRecordsBeyondTheHorizonAreAProblem(t *testing.T) {
	s := newVillage(t)
	s.cfg.Ingest.ReviseWithin = 6 * time.Hour
	late, punctual := split(s.records(0), heardBetween(at(0, 7, 30), at(0, 8, 0)))
	s.catchUp(punctual, s.records(1))
	before := s.latest()
	s.feed(late)
	d, _ := s.start()
	s.mustReport(d, Unrevised, "lodm replay")
	if status := s.settle(d); !maps.Equal(s.latest(), before) || status.Unrevised != int64(len(late)) {
		t.Errorf("of %d late records, the status is %+v", len(late), status)
	}
}

func TestAFeedThatStopsIsAProblemUntilItIsBack(t *testing.T) {
	for kind, stops := range map[ProblemKind]bool{CountsStopped: true, DetectionsStopped: false} {
		t.Run(string(kind), func(t *testing.T) {
			s := newVillage(t)
			records := s.records(0)
			withheld, sent := split(records, func(r stream.Record) bool { return isCount(r) == stops && r.End().After(at(0, 7, 40)) })
			s.feed(sent)
			d, stop := s.start()
			s.mustReport(d, kind, "have stopped")
			stop()
			if status := s.catchUp(withheld); len(status.Problems) > 0 {
				t.Errorf("once the feed is back: %v", status.Problems)
			}
			s.mustEndAs(s.expect(records))
		})
	}
}

func (s *site) replaceTopics() {
	producer := brokertest.NewProducer(s.t, s.cfg.Kafka.Brokers[0])
	for _, topic := range []string{s.cfg.Kafka.Detections, s.cfg.Kafka.Counts} {
		producer.DeleteTopic(topic)
		producer.CreateTopic(topic, s.cfg.Kafka.Partitions)
	}
}

func TestATopicMadeAnewWithALongerLogLosesNothing(t *testing.T) {
	s := newVillage(t)
	s.catchUp(s.records(0))
	s.replaceTopics()
	s.catchUp(s.records(1), s.records(2))
	s.mustEndAs(s.expect(slices.Concat(s.records(0), s.records(1), s.records(2))))
}

func TestWindowsAreNotMadeAgainFromALogThatLostTheirRecords(t *testing.T) {
	s := newVillage(t)
	late, punctual := split(s.records(0), heardBetween(at(0, 7, 30), at(0, 8, 0)))
	s.catchUp(punctual)
	before := s.latest()
	s.replaceTopics()
	s.feed(late)
	d, _ := s.start()
	s.mustReport(d, Unrevised, "no longer holds")
	if after := s.latest(); !maps.Equal(after, before) {
		t.Errorf("the windows %+v became %+v", before, after)
	}
}

func TestMessagesOfOneVehicleEachAddUpToTheirCounts(t *testing.T) {
	s := newVillage(t)
	s.cfg.Input.Counts.PerVehicle, s.cfg.Input.Counts.Interval = true, 5*time.Minute
	s.cfg.Kafka.Partitions = 1
	counts, detections := split(s.records(0), isCount)
	// Only sites that start with traffic, since the zeros before a site's first vehicle cannot be known.
	quiet := map[string]bool{}
	for _, r := range counts {
		quiet[r.Count.Site] = quiet[r.Count.Site] || r.Count.Missing || r.Count.Vehicles == 0 && r.End().Before(at(0, 7, 6))
	}
	counts, _ = split(counts, func(r stream.Record) bool { return !quiet[r.Count.Site] && r.End().Before(at(0, 8, 31)) })
	var punctual, late []*kgo.Record
	for _, r := range counts {
		for n := range int(r.Count.Vehicles) {
			passed := r.Count.Time.Add(time.Duration(n%300) * time.Second).Format(time.RFC3339)
			message := &kgo.Record{Topic: s.cfg.Kafka.Counts, Value: fmt.Appendf(nil, `{"time":%q,"site_id":%q}`, passed, r.Count.Site)}
			if n%10 == 9 {
				late = append(late, message)
			} else {
				punctual = append(punctual, message)
			}
		}
	}
	s.feed(detections)
	producer := brokertest.NewProducer(t, s.cfg.Kafka.Brokers[0])
	for _, messages := range [][]*kgo.Record{punctual, late} {
		producer.Send(messages...)
		s.fed += int64(len(messages))
		s.catchUp()
	}
	records := slices.Concat(detections, counts)
	slices.SortStableFunc(records, func(a, b stream.Record) int { return a.End().Compare(b.End()) })
	// Nor can the zeros after its last.
	s.mustEndNear(slices.DeleteFunc(s.expect(records), func(w *window.Window) bool { return w.End.After(at(0, 8, 15)) }))
}
