package ingest

import (
	"path/filepath"

	"go.uber.org/zap"

	"lodm/internal/broker"
	"lodm/internal/config"
	"lodm/stream"
)

// OpenKafka returns the configured cluster, or else the embedded broker of the data directory, which it runs if
// no other process does. Call release when done with it.
func OpenKafka(cfg *config.Config, log *zap.Logger) (cluster stream.Kafka, release func(), err error) {
	if cluster, err = cfg.Kafka.Cluster(); err != nil || len(cluster.Brokers) > 0 {
		return cluster, func() {}, err
	}
	embedded, err := broker.StartKafka(embeddedDir(cfg), broker.Options{Log: log})
	if err != nil {
		return stream.Kafka{}, nil, err
	}
	cluster.Brokers = []string{embedded.Addr}
	return cluster, embedded.Close, nil
}

func embeddedDir(cfg *config.Config) string { return filepath.Join(string(cfg.DataDir), "kafka") }
