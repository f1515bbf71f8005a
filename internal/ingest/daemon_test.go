package ingest

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/twmb/franz-go/pkg/kgo"
	"go.uber.org/zap"

	"lodm/internal/bus/broker"
	"lodm/internal/bus/journal"
	"lodm/internal/config"
	"lodm/internal/input/region"
	"lodm/internal/test/testbus/brokertest"
	"lodm/stream"
	"lodm/window"
)

func TestAnyPartitioningBatchingRedeliveryOrOrderGivesTheSameWindows(t *testing.T) {
	t.Parallel()
	kafka, nats := brokertest.Kafka(t), brokertest.NATS(t)
	for seed := range uint64(6) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			random, options := rand.New(rand.NewPCG(seed, 0)), village()
			options.Seed = seed
			s := newSite(t, options, kafka, nats)
			records := s.records(0)
			s.scatter(random, records)
			want := s.expect(records)
			// The daemon is also stopped once on the way.
			_, stop := s.start()
			s.awaitEntries(1 + random.IntN(len(want)))
			stop()
			s.start()
			s.mustStore(want)
		})
	}
}

// scatter sends each record once or more to any partition, out of order by up to the lateness.
func (s *site) scatter(random *rand.Rand, records []stream.Record) {
	producer := brokertest.NewProducer(s.t, s.cfg.Kafka.Brokers[0])
	partitions := map[string]int{s.cfg.Kafka.Detections: 1 + random.IntN(12), s.cfg.Kafka.Counts: 1 + random.IntN(4)}
	for topic, n := range partitions {
		producer.CreateTopic(topic, n)
	}
	var messages []*kgo.Record
	byStart := random.IntN(2) == 0
	for _, r := range records {
		topic, at := s.cfg.Kafka.Counts, r.End()
		if r.Detection != nil {
			if topic = s.cfg.Kafka.Detections; byStart {
				at = r.Detection.Time
			}
		}
		for again := true; again; again = random.IntN(10) == 0 {
			messages = append(messages, &kgo.Record{
				Topic: topic, Partition: int32(random.IntN(partitions[topic])), Value: r.AppendJSON(nil),
				Timestamp: at.Add(time.Duration(random.Int64N(int64(s.cfg.Ingest.Lateness)))),
			})
		}
	}
	slices.SortStableFunc(messages, func(a, b *kgo.Record) int { return a.Timestamp.Compare(b.Timestamp) })
	for batch := range slices.Chunk(messages, 50+random.IntN(2000)) {
		producer.Send(batch...)
	}
}

func TestADaemonStartedFirstClosesEachMorning(t *testing.T) {
	s := newVillage(t)
	// Long enough for a feed that is under way, even on a loaded machine.
	s.cfg.Ingest.Idle = 3 * time.Second
	d, _ := s.start()
	s.awaitStatus("missing topics", func(status Status) bool { return len(status.MissingTopics) == 2 })
	brokertest.Await(t, "readiness", func() bool { return d.Ready() == nil })
	var fed []stream.Record
	for day := range 2 {
		records := s.records(day)
		fed = append(fed, records...)
		s.feed(records)
		s.mustStore(s.expect(fed))
	}
}

func TestWindowsThatNoCheckpointCoversAreNotStoredTwice(t *testing.T) {
	s := newVillage(t)
	records := s.records(0)
	s.feed(records)
	want := s.expect(records)
	_, stop := s.start()
	s.awaitEntries(len(want) / 2)
	stop()
	log, err := s.js.Stream(t.Context(), journal.Stream(s.cfg.Region))
	brokertest.Must(t, err)
	brokertest.Must(t, log.Purge(t.Context(), jetstream.WithPurgeSubject(journal.CheckpointSubject(s.cfg.Region))))
	s.start()
	s.awaitStatus("the second reading", func(status Status) bool {
		return status.State == Reading && status.Records.Released+status.Dropped.Total() == int64(len(records))
	})
	s.mustStore(want)
}

func TestAWindowStoredJustBeforeACrashKeepsItsRevisionOnceTrimmed(t *testing.T) {
	s := newVillage(t)
	records := s.records(0)
	var punctual []stream.Record
	for i, r := range records {
		if r.Count != nil || i%2 == 0 {
			punctual = append(punctual, r)
		}
	}
	s.feed(punctual)
	_, stop := s.start()
	s.mustStore(s.expect(punctual))
	stop()
	log, err := s.js.Stream(t.Context(), journal.Stream(s.cfg.Region))
	brokertest.Must(t, err)
	purge := func(subject string) { brokertest.Must(t, log.Purge(t.Context(), jetstream.WithPurgeSubject(subject))) }
	purge(journal.CheckpointSubject(s.cfg.Region))

	// The next owner saves a checkpoint before it has made any window, which lets the journal drop the old ones.
	s.cfg.Kafka.Detections += ".whole"
	s.cfg.Kafka.Counts += ".whole"
	_, stop = s.start()
	s.awaitStatus("missing topics", func(status Status) bool { return len(status.MissingTopics) == 2 })
	stop()
	purge(journal.WindowSubject(s.cfg.Region, "hour") + ".*")

	s.feed(records)
	s.start()
	var revised journal.Entry
	brokertest.Await(t, "a final window", func() bool {
		entries := s.entries("hour")
		at := slices.IndexFunc(entries, func(e journal.Entry) bool { return e.Final })
		if at >= 0 {
			revised = entries[at]
		}
		return at >= 0
	})
	if revised.Revision != 3 {
		t.Errorf("the window with the other half of its detections is revision %d, want 3", revised.Revision)
	}
}

func TestBothBrokersRestart(t *testing.T) {
	t.Parallel()
	kafkaDir, natsDir := t.TempDir(), t.TempDir()
	kafka, nats := brokertest.Start(t, broker.StartKafka, kafkaDir), brokertest.Start(t, broker.StartNATS, natsDir)
	s := newSite(t, village(), kafka.Addr, nats.URL())
	s.cfg.Ingest.Idle = time.Hour
	records := s.records(0)
	third := len(records) / 3
	s.feed(records[:third])
	d, stop := s.start()
	s.awaitEntries(1)

	nats.Close()
	s.feed(records[third : 2*third])
	brokertest.Await(t, "NATS to be missed", func() bool { return d.Ready() != nil })
	brokertest.Start(t, broker.StartNATS, natsDir)
	kafka.Close()
	s.awaitStatus("Kafka to be missed", func(status Status) bool { return status.KafkaFault != "" })
	brokertest.Start(t, broker.StartKafka, kafkaDir)
	s.feed(records[2*third:])
	s.awaitStatus("the last third", func(status Status) bool { return status.Records.Released > int64(2*third) })

	stop()
	s.cfg.Ingest.Idle = 200 * time.Millisecond
	s.start()
	s.mustStore(s.expect(records))
}

func TestUnsolvedWindowsHoldReadingBack(t *testing.T) {
	s := newVillage(t)
	s.cfg.Ingest.MaxBacklog = 3
	records := s.records(0)
	s.feed(records)
	log, err := journal.Ensure(t.Context(), s.js, s.cfg)
	brokertest.Must(t, err)
	workers := s.workers(log)
	s.start()
	status := s.awaitStatus("the backlog", func(status Status) bool { return status.State == WaitingForWorkers })
	if stored := len(s.entries("hour")); stored != 3 || status.HeldBy != "hour" || status.Records.Released == int64(len(records)) {
		t.Errorf("stored %d windows, with the status %+v", stored, status)
	}
	solving, err := workers.Consume(func(msg jetstream.Msg) { _ = msg.Ack() })
	brokertest.Must(t, err)
	defer solving.Stop()
	s.mustStore(s.expect(records))
}

func TestAChangedNetworkAndSeriesTakeEffectOnRestart(t *testing.T) {
	s := newVillage(t)
	s.cfg.Ingest.Idle = time.Hour
	records := s.records(0)
	s.feed(records)
	_, stop := s.start()
	brokertest.Await(t, "a final window", func() bool {
		return slices.ContainsFunc(s.entries("hour"), func(e journal.Entry) bool { return e.Final })
	})
	stop()
	before := s.entries("hour")

	list, err := os.ReadFile(string(s.cfg.Network.Scanners))
	brokertest.Must(t, err)
	brokertest.Must(t, os.WriteFile(string(s.cfg.Network.Scanners), list[:bytes.LastIndexByte(bytes.TrimSpace(list), '\n')], 0o600))
	s.net, _, err = region.Load(s.cfg)
	brokertest.Must(t, err)
	added := s.cfg.Series[0]
	added.Name, added.Length = "quarter", 15*time.Minute
	s.cfg.Series, s.cfg.Ingest.Idle = []config.Series{s.cfg.Series[0], added}, 200*time.Millisecond
	s.start()

	finals := slices.DeleteFunc(s.expect(records), func(w *window.Window) bool { return !w.Final || w.Series != "hour" })
	var after []journal.Entry
	brokertest.Await(t, "every final window", func() bool {
		after = s.entries("hour")
		return len(slices.DeleteFunc(slices.Clone(after), func(e journal.Entry) bool { return !e.Final })) == len(finals)
	})
	revisions := map[int64]int{}
	for i, e := range after {
		if isNew := e.Network == s.net.Fingerprint; isNew != (i >= len(before)) || e.Revision <= revisions[e.Start.Unix()] {
			t.Errorf("entry %d, of which %d are old: %+v", i, len(before), e)
		}
		revisions[e.Start.Unix()] = e.Revision
	}
	if len(s.entries("quarter")) == 0 {
		t.Error("the new series has no window")
	}
}

func TestBadMessagesAreCountedAndNoMACIsKept(t *testing.T) {
	s := newVillage(t)
	records := s.records(0)
	mac := records[slices.IndexFunc(records, func(r stream.Record) bool { return r.Detection != nil })].Detection.MAC
	s.feed(records[:1000])
	bad := &kgo.Record{Topic: s.cfg.Kafka.Detections, Partition: 1, Value: []byte(`{"time":"` + mac + `","scanner_id":"B1","mac":"` + mac + `"}`)}
	brokertest.NewProducer(t, s.cfg.Kafka.Brokers[0]).Send(bad)
	s.feed(records[1000:])
	s.cfg.Ingest.Idle = time.Hour
	d, stop := s.start()
	status := s.awaitStatus("most records", func(status Status) bool { return status.Records.Released > int64(len(records)/2) })

	registry := prometheus.NewPedanticRegistry()
	registry.MustRegister(d)
	families, err := registry.Gather()
	brokertest.Must(t, err)
	metrics := strings.Join(strings.Fields(fmt.Sprint(families)), " ")
	for _, want := range []string{"lodm_ingest_lag_records", "lodm_ingest_watermark_seconds", "lodm_ingest_windows_total", `"bad_time"`} {
		if !strings.Contains(metrics, want) {
			t.Errorf("the metrics lack %s", want)
		}
	}
	stop()
	letters, err := DeadLetters(t.Context(), s.js, s.cfg.Region, 10)
	want := stream.DeadLetter{Topic: bad.Topic, Partition: 1, Offset: bad.Offset, RecordError: stream.RecordError{Reason: stream.BadTime, Field: "time"}}
	if !slices.Equal(letters, []stream.DeadLetter{want}) || status.Dropped[stream.BadTime] != 1 {
		t.Errorf("got the dead letters %v, %v, and dropped %v; want %v", letters, err, status.Dropped, want)
	}

	w, err := journal.Claim(t.Context(), s.js, s.cfg)
	brokertest.Must(t, err)
	state, err := w.Restore(t.Context())
	brokertest.Must(t, err)
	kept := fmt.Sprint(string(state), s.logs.All(), metrics, status)
	for _, r := range records[:len(records)/2] {
		if r.Detection == nil {
			continue
		}
		digits := stream.NormalizeMAC(r.Detection.MAC)
		raw, _ := hex.DecodeString(digits)
		if strings.Contains(kept, r.Detection.MAC) || strings.Contains(kept, digits) || strings.Contains(kept, string(raw)) {
			t.Fatalf("%s was kept", r.Detection.MAC)
		}
	}
}

func TestTheKeyComesFromTheEnvironmentOrIsShared(t *testing.T) {
	s := newSite(t, village(), "127.0.0.1:9092", brokertest.NATS(t))
	first, firstErr := sharedKey(t.Context(), s.js, s.cfg)
	if second, err := sharedKey(t.Context(), s.js, s.cfg); len(first) != 32 || !bytes.Equal(first, second) {
		t.Errorf("the generated keys differ: %v, %v", firstErr, err)
	}
	s.cfg.Ingest.MACKey = config.Secret{Env: "LODM_TEST_KEY"}
	for key, want := range map[string]string{"": "LODM_TEST_KEY is not set", "hunter2": "too short", "sixteen letters.": "<nil>"} {
		t.Setenv("LODM_TEST_KEY", key)
		if d, err := New(s.cfg, s.net, zap.NewNop()); !strings.Contains(fmt.Sprint(err), want) || err == nil && string(d.key) != key {
			t.Errorf("%q: got %v, want %s", key, err, want)
		}
	}
}

func TestStoredFormatsStillOpen(t *testing.T) {
	data, err := os.ReadFile("testdata/checkpoint-v1.bin")
	brokertest.Must(t, err)
	var c checkpoint
	brokertest.Must(t, checkpointFormat.Unmarshal(data, &c))
	if string(c.Position) != "position" || string(c.Pipeline) != "pipeline" || !bytes.Equal(c.KeyID, keyID([]byte("key"))) {
		t.Errorf("got %+v", c)
	}
}
