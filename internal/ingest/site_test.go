package ingest

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/nats-io/nats.go/jetstream"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"lodm/internal/bus"
	"lodm/internal/bus/journal"
	"lodm/internal/bus/kafka"
	"lodm/internal/config"
	"lodm/internal/input/region"
	"lodm/internal/pipeline"
	"lodm/internal/sim"
	"lodm/internal/test/testbus/brokertest"
	"lodm/network"
	"lodm/stream"
	"lodm/window"
)

var monday = time.Date(2026, 3, 2, 0, 0, 0, 0, time.UTC)

// site is a simulated city with its own region and topics.
type site struct {
	t    testing.TB
	city *sim.City
	cfg  *config.Config
	net  *network.Network
	js   jetstream.JetStream
	log  *zap.Logger
	logs *observer.ObservedLogs
	// fed counts the records sent by feed, and strays those of them that may stay in the buffer.
	fed, strays int64
}

func village() sim.Options {
	options := sim.Town()
	options.Scanners, options.From, options.To = 12, 7*time.Hour, 8*time.Hour+30*time.Minute
	return options
}

// newSite has a short idle time, so a test should fill Kafka while no daemon runs, or raise it.
func newSite(t testing.TB, options sim.Options, kafka, nats string) *site {
	t.Helper()
	s, dir, name := &site{t: t, city: sim.NewCity(options)}, t.TempDir(), brokertest.Name()
	brokertest.Must(t, s.city.Write(dir))
	var err error
	s.cfg, err = config.Parse(fmt.Appendf(nil, `%s
series: [{name: hour, length: 1h, step: 15m}]
kafka: {brokers: %q, detections: %[4]s.detections, counts: %[4]s.counts, partitions: 2}
nats: {url: %[3]q}
ingest: {idle: 200ms, checkpoint: 10ms}
`, sim.ConfigHead, kafka, nats, name), filepath.Join(dir, "test.yaml"))
	brokertest.Must(t, err)
	s.cfg.Region = name
	s.net, _, err = region.Load(s.cfg)
	brokertest.Must(t, err)
	conn, js, err := bus.Dial(s.cfg, zap.NewNop())
	brokertest.Must(t, err)
	t.Cleanup(conn.Close)
	core, logs := observer.New(zap.DebugLevel)
	s.js, s.log, s.logs = js, zap.New(core), logs
	return s
}

func newVillage(t *testing.T) *site {
	t.Helper()
	t.Parallel()
	return newSite(t, village(), brokertest.Kafka(t), brokertest.NATS(t))
}

// records returns a day's records in order of End.
func (s *site) records(daysAfterMonday int) []stream.Record {
	return s.city.Day(monday.AddDate(0, 0, daysAfterMonday)).Records()
}

func (s *site) feed(records []stream.Record) {
	s.t.Helper()
	_, err := kafka.Feed(s.t.Context(), s.cfg, sim.Reader(records), kafka.FeedOptions{})
	brokertest.Must(s.t, err)
	s.fed += int64(len(records))
}

// expect returns the windows that a replay of the records gives, with no broker.
func (s *site) expect(records []stream.Record) (windows []*window.Window) {
	s.t.Helper()
	p, err := pipeline.New(s.cfg, s.net)
	brokertest.Must(s.t, err)
	source := stream.FromSorted(sim.Reader(records), stream.NewPseudonymiser(nil, s.cfg.Location), s.cfg.Ingest.Source())
	for {
		batch, err := source.Next(s.t.Context())
		if errors.Is(err, io.EOF) {
			break
		}
		brokertest.Must(s.t, err)
		windows = append(windows, p.Push(batch)...)
	}
	if windows = append(windows, p.Flush()...); len(windows) < 10 {
		s.t.Fatalf("only %d windows are expected, which tests too little", len(windows))
	}
	return windows
}

// start runs a daemon on the configuration as it now is, until stop or the end of the test.
func (s *site) start() (d *Daemon, stop func()) {
	s.t.Helper()
	d, err := New(new(*s.cfg), s.net, s.log)
	brokertest.Must(s.t, err)
	ctx, cancel := context.WithCancel(s.t.Context())
	var running sync.WaitGroup
	running.Go(func() {
		if err := d.Run(ctx); err != nil {
			s.t.Error(err)
		}
	})
	stop = func() {
		cancel()
		running.Wait()
	}
	s.t.Cleanup(stop)
	return d, stop
}

// entries returns nothing while the journal cannot be read.
func (s *site) entries(series string) []journal.Entry {
	entries, _ := journal.Entries(s.t.Context(), s.js, s.cfg.Region, series)
	return entries
}

// workers makes the consumer through which estimd takes the windows.
func (s *site) workers(log jetstream.Stream) jetstream.Consumer {
	s.t.Helper()
	workers, err := log.CreateConsumer(s.t.Context(), jetstream.ConsumerConfig{
		Durable: bus.Consumer("hour"), FilterSubject: journal.WindowSubject(s.cfg.Region, "hour") + ".*",
	})
	brokertest.Must(s.t, err)
	return workers
}

func (s *site) awaitEntries(n int) {
	s.t.Helper()
	brokertest.Await(s.t, fmt.Sprint(n, " windows"), func() bool { return len(s.entries("hour")) >= n })
}

func (s *site) awaitStatus(what string, holds func(Status) bool) (status Status) {
	s.t.Helper()
	brokertest.Await(s.t, what, func() bool {
		var err error
		status, err = ReadStatus(s.t.Context(), s.js, s.cfg.Region)
		return err == nil && holds(status)
	})
	return status
}

// mustStore waits for the last window, and checks that the journal holds those wanted, each once.
func (s *site) mustStore(want []*window.Window) {
	s.t.Helper()
	last, entries := want[len(want)-1], []journal.Entry(nil)
	brokertest.Await(s.t, "the last window", func() bool {
		entries = s.entries(last.Series)
		return slices.ContainsFunc(entries, func(e journal.Entry) bool { return e.Final && e.Start.Equal(last.Start) })
	})
	if len(entries) != len(want) {
		s.t.Fatalf("the journal has %d windows, want %d: %+v", len(entries), len(want), entries)
	}
	for i, e := range entries {
		got, err := journal.Load(s.t.Context(), s.js, s.cfg.Region, e)
		brokertest.Must(s.t, err)
		gotBytes, _ := got.MarshalBinary()
		if wantBytes, _ := want[i].MarshalBinary(); !slices.Equal(gotBytes, wantBytes) {
			s.t.Fatalf("window %d (-want +got)\n%.3000s", i, cmp.Diff(want[i], got, cmpopts.EquateEmpty()))
		}
	}
}
