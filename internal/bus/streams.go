package bus

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"lodm/internal/config"
)

// Consumer is the name of the durable consumer through which workers share a live series.
func Consumer(series string) string { return "estimd_" + series }

// Replicas is the number of copies to ask for when creating a stream.
func Replicas(js jetstream.JetStream, cfg *config.Config) int {
	switch {
	case cfg.NATS.Replicas > 0:
		return cfg.NATS.Replicas
	case js.Conn().ConnectedClusterName() != "":
		return 3
	default:
		return 1
	}
}

// EnsureStream creates a stream with the configured replicas. Of one that exists it changes only the
// maximum age, and the replicas if they are configured, so an operator's other settings stay.
func EnsureStream(ctx context.Context, js jetstream.JetStream, cfg *config.Config, want jetstream.StreamConfig) (jetstream.Stream, error) {
	stream, err := js.Stream(ctx, want.Name)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		want.Replicas = Replicas(js, cfg)
		stream, err = js.CreateStream(ctx, want)
	}
	if err != nil {
		return nil, Explain(fmt.Errorf("open the stream %s: %w", want.Name, err))
	}
	have := stream.CachedInfo().Config
	if have.MaxAge == want.MaxAge && (cfg.NATS.Replicas == 0 || have.Replicas == cfg.NATS.Replicas) {
		return stream, nil
	}
	// The server refuses a duplicate window longer than the maximum age, and picks one when given none.
	have.MaxAge, have.Duplicates = want.MaxAge, want.Duplicates
	if cfg.NATS.Replicas > 0 {
		have.Replicas = cfg.NATS.Replicas
	}
	if stream, err = js.UpdateStream(ctx, have); err != nil {
		return nil, Explain(fmt.Errorf("update the stream %s: %w", want.Name, err))
	}
	return stream, nil
}

const (
	codeNoPeers              jetstream.ErrorCode = 10005
	codeSubjectOverlap       jetstream.ErrorCode = 10065
	codeReplicasNotSupported jetstream.ErrorCode = 10074
)

// Explain adds the fix to an error from creating a stream, and marks it [Permanent] if waiting cannot help.
func Explain(err error) error {
	switch {
	case errors.Is(err, nats.ErrNoResponders), errors.Is(err, jetstream.ErrJetStreamNotEnabled),
		errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount):
		return fmt.Errorf("%w; is JetStream on? Start nats-server with -js", err)
	case HasCode(err, codeNoPeers):
		return fmt.Errorf("%w; wait for the cluster's servers, or lower nats.replicas", err)
	case HasCode(err, codeReplicasNotSupported):
		return Permanent(fmt.Errorf("%w; remove nats.replicas", err))
	case HasCode(err, codeSubjectOverlap):
		return Permanent(fmt.Errorf("%w; delete the other stream, or have it source from lodm's", err))
	default:
		return err
	}
}

// HasCode reports whether err is the JetStream API's error of that code.
func HasCode(err error, code jetstream.ErrorCode) bool {
	var api *jetstream.APIError
	return errors.As(err, &api) && api.ErrorCode == code
}

// Stamp is a window's start as it is written in subjects and names.
func Stamp(start time.Time) string { return start.UTC().Format("20060102T150405Z") }
