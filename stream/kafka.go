package stream

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"strings"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol"
	"github.com/segmentio/kafka-go/protocol/listoffsets"
	"github.com/segmentio/kafka-go/protocol/metadata"
	"github.com/segmentio/kafka-go/sasl"
)

// Kafka says where the two topics are.
type Kafka struct {
	// Brokers are host:port addresses.
	Brokers            []string
	Detections, Counts string
	// TLS and SASL are nil for none.
	TLS  *tls.Config
	SASL sasl.Mechanism
}

// ErrRefused is wrapped by the errors that waiting will not cure: wrong credentials, certificates or rights.
var ErrRefused = errors.New("refused")

const clientID = "lodm"

// client speaks the protocol directly. kafka-go's Reader delivers aborted transactions, skips deleted offsets
// in silence and can panic on a compacted log.
type client struct {
	Kafka
	addr      net.Addr
	transport *kafka.Transport
}

func newClient(k Kafka) *client {
	return &client{Kafka: k, addr: kafka.TCP(k.Brokers...), transport: &kafka.Transport{
		ClientID: clientID, TLS: k.TLS, SASL: k.SASL, MetadataTTL: routeTTL, MetadataTopics: k.topics(),
	}}
}

func (k Kafka) topics() []string { return []string{k.Detections, k.Counts} }

func (c *client) close() { c.transport.CloseIdleConnections() }

func (c *client) roundTrip(ctx context.Context, request protocol.Message) (protocol.Message, error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	return c.transport.RoundTrip(ctx, c.addr, request)
}

// uncached gets a metadata request past the transport's cache, by posing as a request that splits into it.
type uncached struct{ protocol.Message }

func (u uncached) Split(protocol.Cluster) ([]protocol.Message, protocol.Merger, error) {
	return []protocol.Message{u.Message}, u, nil
}

func (uncached) Merge(_ []protocol.Message, results []any) (protocol.Message, error) {
	response, err := protocol.Result(results[0])
	return uncached{response}, err
}

// partitions returns the partitions of each topic that exists at this moment.
func (c *client) partitions(ctx context.Context) (map[string][]int, error) {
	response, err := c.roundTrip(ctx, uncached{&metadata.Request{TopicNames: c.topics()}})
	if err != nil {
		return nil, c.explain(err)
	}
	found := map[string][]int{}
	for _, topic := range response.(uncached).Message.(*metadata.Response).Topics {
		if code := kafka.Error(topic.ErrorCode); code != 0 && code != kafka.UnknownTopicOrPartition {
			return nil, c.explain(fmt.Errorf("topic %s: %w", topic.Name, code))
		}
		for _, partition := range topic.Partitions {
			found[topic.Name] = append(found[topic.Name], int(partition.PartitionIndex))
		}
		slices.Sort(found[topic.Name])
	}
	return found, nil
}

// offsetAt returns the first offset stamped at or after a Unix time in milliseconds, or -1 if there is none.
// The time may also be [kafka.FirstOffset] or [kafka.LastOffset].
func (c *client) offsetAt(ctx context.Context, topic string, partition int, unixMilli int64) (int64, error) {
	response, err := c.roundTrip(ctx, &listoffsets.Request{
		ReplicaID: -1, IsolationLevel: int8(kafka.ReadCommitted),
		Topics: []listoffsets.RequestTopic{{Topic: topic, Partitions: []listoffsets.RequestPartition{
			{Partition: int32(partition), CurrentLeaderEpoch: -1, Timestamp: unixMilli},
		}}},
	})
	if err != nil {
		return 0, err
	}
	topics := response.(*listoffsets.Response).Topics
	if len(topics) == 0 || len(topics[0].Partitions) == 0 {
		return 0, protocol.ErrNoPartition
	}
	answer := topics[0].Partitions[0]
	return answer.Offset, errorOf(answer.ErrorCode)
}

// seek returns an offset at or before every record that ends at or after from, which may be zero. Messages are
// stamped when they are sent or with their record's time, so never long before the record ends.
func (c *client) seek(ctx context.Context, topic string, partition int, from time.Time) (int64, error) {
	if from.Unix() > earliestUnix {
		offset, err := c.offsetAt(ctx, topic, partition, from.Add(-MaxSpan-jump).UnixMilli())
		// Not every broker can search by time, so "none" is not taken to mean the end.
		if err != nil || offset >= 0 {
			return offset, err
		}
	}
	return c.offsetAt(ctx, topic, partition, kafka.FirstOffset)
}

func errorOf(code int16) error {
	if code == 0 {
		return nil
	}
	return kafka.Error(code)
}

// explain names the brokers and the likely fix.
func (c *client) explain(err error) error {
	at := "Kafka at " + strings.Join(c.Brokers, ",")
	code, _ := errors.AsType[kafka.Error](err)
	switch {
	case code == kafka.SASLAuthenticationFailed, code == kafka.UnsupportedSASLMechanism, code == kafka.IllegalSASLState:
		return fmt.Errorf("%s %w the login (%s); check the SASL mechanism, user and password or token",
			at, ErrRefused, code.Title())
	case code == kafka.TopicAuthorizationFailed, code == kafka.ClusterAuthorizationFailed:
		return fmt.Errorf("%s %w access (%w); grant this user the topics %s and %s",
			at, ErrRefused, err, c.Detections, c.Counts)
	case errors.As(err, new(*tls.CertificateVerificationError)), strings.Contains(err.Error(), "remote error: tls"):
		return fmt.Errorf("%s: TLS was %w (%w); check the authority and the certificates", at, ErrRefused, err)
	case code != 0, errors.Is(err, ErrRefused):
		return fmt.Errorf("%s: %w", at, err)
	case c.SASL != nil && errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("%s hung up; check the SASL mechanism, user and password, and whether it needs TLS", at)
	default:
		return fmt.Errorf("%s does not answer (%w); check that it runs, and whether it needs TLS or SASL", at, err)
	}
}

// persist calls try until it succeeds, is refused, or has failed for as long as patience.
func persist(ctx context.Context, patience time.Duration, try func() error) error {
	for deadline := time.Now().Add(patience); ; {
		err := try()
		if err == nil || errors.Is(err, ErrRefused) || time.Now().After(deadline) {
			return err
		}
		if err := sleep(ctx, retryPause); err != nil {
			return err
		}
	}
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
	return ctx.Err()
}
