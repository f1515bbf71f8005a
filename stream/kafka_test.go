package stream

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/segmentio/kafka-go/sasl"
	"github.com/segmentio/kafka-go/sasl/plain"
	"github.com/segmentio/kafka-go/sasl/scram"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"

	"lodm/internal/test/testbus/brokertest"
)

func write(t *testing.T, k Kafka, partitions int, records []Record, next time.Time) {
	t.Helper()
	ctx := brokertest.Context(t)
	w, err := NewWriter(ctx, k, partitions)
	brokertest.Must(t, err)
	defer w.Close()
	for _, r := range records {
		brokertest.Must(t, w.Write(ctx, r))
	}
	brokertest.Must(t, w.Flush(ctx, next))
}

func TestWriterCreatesTopicsAndAnnouncesAPause(t *testing.T) {
	t.Parallel()
	k := newTopics(t, brokertest.Kafka(t), 0, 0)
	records, next := traffic(seeded(1), morning, time.Hour), time.Now().Add(time.Hour).Truncate(time.Second)
	write(t, k.Kafka, 3, records, next)
	r := k.reader(ReaderOptions{Idle: shortIdle})
	got := new(outcome).until(t, r, func() bool {
		r.mu.Lock()
		defer r.mu.Unlock()
		return r.promised.Equal(next)
	})
	if partitions, _, _ := r.Partitions(); len(partitions) != 6 || got.size() == len(records) {
		t.Errorf("%d of %d records were released during the pause, from %+v", got.size(), len(records), partitions)
	}
}

func TestScannerFindsASpanHoweverLateItCame(t *testing.T) {
	t.Parallel()
	k := newTopics(t, brokertest.Kafka(t), 0, 0)
	wanted := traffic(seeded(1), morning, time.Hour)
	for _, records := range [][]Record{
		wanted[:500], traffic(seeded(2), morning.Add(day), time.Hour), wanted[500:], traffic(seeded(3), morning.Add(-day), time.Hour),
	} {
		write(t, k.Kafka, 2, records, time.Time{})
	}
	k.Send(&kgo.Record{Topic: k.Counts, Value: []byte("{")})
	ctx := brokertest.Context(t)
	s, err := NewScanner(ctx, k.Kafka, nil, morning, morning.Add(12*time.Hour))
	brokertest.Must(t, err)
	defer s.Close()
	k.put(0, wanted[0])

	var found []Record
	for r, err := s.Next(ctx); !errors.Is(err, io.EOF); r, err = s.Next(ctx) {
		brokertest.Must(t, err)
		found = append(found, r)
	}
	fromSorted(t, found, testKey, Options{}).mustEqual(t, fromSorted(t, wanted, testKey, Options{}))
	if s.Dropped()[Malformed] != 1 {
		t.Errorf("dropped %v", s.Dropped())
	}
}

func TestSeekSkipsWhatWasSentDaysBefore(t *testing.T) {
	t.Parallel()
	k := newTopics(t, brokertest.Kafka(t), 1, 0)
	for days := range 5 {
		k.Send(&kgo.Record{Topic: k.Detections, Timestamp: morning.AddDate(-1, 0, days), Value: []byte("{}")})
	}
	c := newClient(k.Kafka)
	defer c.close()
	for days, want := range map[int]int64{0: 0, 4: 3, 9: 0} {
		if got, err := c.seek(brokertest.Context(t), k.Detections, 0, morning.AddDate(-1, 0, days)); got != want || err != nil {
			t.Errorf("day %d: got offset %d, %v; want %d", days, got, err, want)
		}
	}
}

func TestTLSAndSASL(t *testing.T) {
	t.Parallel()
	// The server is started only for its certificate, which is valid for 127.0.0.1.
	web := httptest.NewTLSServer(nil)
	web.Close()
	trusted := &tls.Config{RootCAs: x509.NewCertPool()}
	trusted.RootCAs.AddCert(web.Certificate())
	const password = "correct horse"
	cluster, err := kfake.NewCluster(
		kfake.NumBrokers(3), kfake.TLS(&tls.Config{Certificates: web.TLS.Certificates}), kfake.EnableSASL(),
		kfake.Superuser("PLAIN", "plain", password), kfake.Superuser("SCRAM-SHA-512", "scram", password),
	)
	brokertest.Must(t, err)
	t.Cleanup(cluster.Close)
	scrambled := func(password string) sasl.Mechanism {
		mechanism, err := scram.Mechanism(scram.SHA512, "scram", password)
		brokertest.Must(t, err)
		return mechanism
	}

	records := traffic(seeded(1), morning, 10*time.Minute)
	for name, c := range map[string]struct {
		tls     *tls.Config
		sasl    sasl.Mechanism
		refusal string
	}{
		"plain":             {trusted, plain.Mechanism{Username: "plain", Password: password}, ""},
		"scram":             {trusted, scrambled(password), ""},
		"wrong password":    {trusted, scrambled("wrong " + password), "check the SASL mechanism, user and password"},
		"unknown authority": {&tls.Config{RootCAs: x509.NewCertPool()}, scrambled(password), "check the authority"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			k := topics{t: t, Kafka: Kafka{cluster.ListenAddrs(), brokertest.Name(), brokertest.Name(), c.tls, c.sasl}}
			if c.refusal == "" {
				write(t, k.Kafka, 3, records, time.Time{})
				new(outcome).upTo(t, k.reader(ReaderOptions{Idle: shortIdle}), len(records)).
					mustEqual(t, fromSorted(t, records, testKey, Options{}))
				return
			}
			r := k.reader(ReaderOptions{})
			_, err := r.Next(brokertest.Context(t))
			// The embedded broker hangs up on a wrong password, which cannot be told from a restart.
			if errors.Is(err, ErrRefused) == (name == "wrong password") {
				t.Errorf("Next gave %v", err)
			}
			if _, _, err = r.Partitions(); !strings.Contains(fmt.Sprint(err), c.refusal) || strings.Contains(fmt.Sprint(err), password) {
				t.Errorf("got %v, want advice to %s", err, c.refusal)
			}
		})
	}
}
