package ingest

import (
	"slices"
	"testing"

	"github.com/nats-io/nats.go/jetstream"

	"lodm/internal/bus/journal"
	"lodm/internal/test/testbus/brokertest"
	"lodm/window"
)

func TestAFullJournalIsAProblemUntilItsWindowsAreSolved(t *testing.T) {
	s := newVillage(t)
	first := s.catchUp(s.records(0))
	log, err := journal.Ensure(t.Context(), s.js, s.cfg)
	brokertest.Must(t, err)
	// Beside the first day's windows there is room for a second checkpoint, but not for three more days.
	limited := log.CachedInfo().Config
	limited.MaxBytes = int64(log.CachedInfo().State.Bytes) + int64(first.CheckpointBytes)
	_, err = s.js.UpdateStream(t.Context(), limited)
	brokertest.Must(t, err)
	workers := s.workers(log)
	records := slices.Concat(s.records(1), s.records(2), s.records(3))
	s.feed(records)
	d, stop := s.start()
	s.mustReport(d, CannotStore, "store is full")
	stop()

	d, _ = s.start()
	finals := make(chan int64, 1000)
	solving, err := workers.Consume(func(msg jetstream.Msg) {
		entry, err := journal.ParseEntry(msg.Data())
		if err == nil {
			_, err = journal.Load(t.Context(), s.js, s.cfg.Region, entry)
		}
		if err == nil && entry.Final {
			finals <- entry.Start.Unix()
		}
		_ = msg.Ack()
	})
	brokertest.Must(t, err)
	defer solving.Stop()
	wanted := slices.DeleteFunc(s.expect(slices.Concat(s.records(0), records)), func(w *window.Window) bool { return !w.Final })
	brokertest.Await(t, "every final window to be solved", func() bool {
		for len(finals) > 0 {
			start := <-finals
			wanted = slices.DeleteFunc(wanted, func(w *window.Window) bool { return w.Start.Unix() == start })
		}
		return len(wanted) == 0
	})
	brokertest.Await(t, "readiness", func() bool { return d.Ready() == nil })
}

func TestTheWindowsOfARemovedSeriesAreTrimmed(t *testing.T) {
	s := newVillage(t)
	s.catchUp(s.records(0))
	s.cfg.Series = slices.Clone(s.cfg.Series)
	s.cfg.Series[0].Name, s.cfg.Ingest.KeepWindows = "renamed", 0
	s.catchUp(s.records(1))
	names, err := journal.Series(t.Context(), s.js, s.cfg.Region)
	if !slices.Equal(names, []string{"renamed"}) || len(s.entries("hour")) > 0 {
		t.Errorf("the journal has the series %v, %v, and %d entries of the old one", names, err, len(s.entries("hour")))
	}
}

func TestAWindowIsRevisedAfterItsEntriesAreTrimmed(t *testing.T) {
	s := newVillage(t)
	late, punctual := split(s.records(0), heardBetween(at(0, 7, 30), at(0, 8, 0)))
	s.catchUp(punctual)
	log, err := journal.Ensure(t.Context(), s.js, s.cfg)
	brokertest.Must(t, err)
	brokertest.Must(t, log.Purge(t.Context(), jetstream.WithPurgeSubject(journal.WindowSubject(s.cfg.Region, "hour")+".*")))
	s.catchUp(late)
	if e := s.latest()[at(0, 7, 15).Unix()]; e.Revision != 3 {
		t.Errorf("the workers have published revision 2, and the journal has %+v", e)
	}
}

func TestAWindowDeletedForRoomBeforeACrashKeepsItsRevision(t *testing.T) {
	s := newVillage(t)
	s.catchUp(s.records(0))
	log, err := journal.Ensure(t.Context(), s.js, s.cfg)
	brokertest.Must(t, err)
	// As if the daemon had crashed before its first checkpoint, with every window solved.
	brokertest.Must(t, log.Purge(t.Context(), jetstream.WithPurgeSubject(journal.CheckpointSubject(s.cfg.Region))))
	workers := s.workers(log)
	for range s.entries("hour") {
		msg, err := workers.Next()
		brokertest.Must(t, err)
		brokertest.Must(t, msg.DoubleAck(t.Context()))
	}
	for _, want := range []bool{true, false} {
		if freed, _, err := journal.MakeRoom(t.Context(), s.js, s.cfg); err != nil || freed != want {
			t.Fatalf("freed room: %v, %v; want %v", freed, err, want)
		}
	}
	s.catchUp()
	if e := s.latest()[at(0, 7, 15).Unix()]; e.Revision != 3 {
		t.Errorf("the workers have published revision 2, and the journal has %+v", e)
	}
}
