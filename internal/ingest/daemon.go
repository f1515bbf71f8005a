package ingest

import (
	"context"
	"errors"
	"sync/atomic"

	"github.com/nats-io/nats.go/jetstream"
	"go.uber.org/zap"

	"lodm/internal/bus"
	"lodm/internal/bus/journal"
	"lodm/internal/bus/kafka"
	"lodm/internal/config"
	"lodm/internal/input"
	"lodm/internal/pipeline"
	"lodm/network"
	"lodm/stream"
)

// Daemon is one ingestd. It is a Prometheus collector.
type Daemon struct {
	cfg     *config.Config
	net     *network.Network
	log     *zap.Logger
	decoder stream.Decoder
	// key is nil when it is to come from JetStream.
	key     []byte
	metrics *metrics

	conn atomic.Pointer[bus.Conn]
	// tenure is nil while the daemon does not own the region.
	tenure  atomic.Pointer[tenure]
	standby atomic.Bool
}

// New checks what can be checked without a broker.
func New(cfg *config.Config, net *network.Network, log *zap.Logger) (*Daemon, error) {
	pipelineErr := pipeline.Check(cfg)
	_, clusterErr := cfg.Kafka.Cluster()
	decoder, decoderErr := input.NewDecoder(cfg)
	key, keyErr := configuredKey(cfg)
	if err := errors.Join(pipelineErr, clusterErr, decoderErr, keyErr); err != nil {
		return nil, err
	}
	warnOfUnknownScanners(cfg, net, log)
	return &Daemon{cfg: cfg, net: net, log: log, decoder: decoder, key: key, metrics: newMetrics(cfg.Region)}, nil
}

// Run works until ctx ends, and then returns nil. It waits out any outage of either broker.
func (d *Daemon) Run(ctx context.Context) error {
	err := d.run(ctx)
	if ctx.Err() != nil {
		return nil
	}
	return err
}

func (d *Daemon) run(ctx context.Context) error {
	cluster, closeKafka, err := kafka.Open(d.cfg, d.log)
	if err != nil {
		return err
	}
	defer closeKafka()
	conn, js, err := bus.Connect(ctx, d.cfg, d.log)
	if err != nil {
		return err
	}
	defer conn.Close()
	d.conn.Store(conn)
	for {
		err := d.own(ctx, js, cluster)
		if !errors.Is(err, journal.ErrDeposed) && !errors.Is(err, errLeaseLost) {
			return err
		}
		d.log.Warn("no longer the region's owner", zap.Error(err))
	}
}

// own waits for the lease, and ingests until it is lost.
func (d *Daemon) own(ctx context.Context, js jetstream.JetStream, cluster stream.Kafka) error {
	l, err := acquire(ctx, js, d.cfg, d.log, func() { d.standby.Store(true) })
	if err != nil {
		return err
	}
	t := &tenure{Daemon: d, js: js, cluster: cluster, memory: newMemory(), unswept: true}
	d.tenure.Store(t)
	d.standby.Store(false)
	d.metrics.takeovers.Inc()
	defer d.tenure.Store(nil)

	ctx, end := context.WithCancelCause(ctx)
	renewed := make(chan struct{})
	go func() {
		defer close(renewed)
		end(l.keep(ctx, t.status))
	}()
	err = t.run(ctx)
	end(err)
	<-renewed
	l.release(ctx, t.status())
	return context.Cause(ctx)
}

// Ready says why the daemon cannot do its work now, or returns nil. A standby is ready.
func (d *Daemon) Ready() error {
	if conn := d.conn.Load(); conn == nil || !conn.IsConnected() {
		return errors.New("NATS cannot be reached")
	}
	if d.standby.Load() {
		return nil
	}
	t := d.tenure.Load()
	if t == nil {
		return errors.New("waiting for JetStream")
	}
	switch status := t.status(); {
	case status.NATSFault != "":
		return errors.New(status.NATSFault)
	case status.State == Starting:
		return errors.New("starting")
	case status.KafkaFault != "":
		return errors.New("the Kafka brokers cannot be reached")
	case len(status.Problems) > 0:
		return errors.New(status.Problems[0].Text)
	default:
		return nil
	}
}

// warnOfUnknownScanners logs each clock correction that names no scanner, and so is probably misspelt.
func warnOfUnknownScanners(cfg *config.Config, net *network.Network, log *zap.Logger) {
	known := map[string]bool{}
	for _, scanner := range net.Scanners {
		known[scanner.ID] = true
	}
	for id := range cfg.Ingest.ClockOffsets {
		if !known[id] {
			log.Warn("ingest.clock_offsets names a scanner that is not on the network", zap.String("scanner", id))
		}
	}
}
