package bus

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"go.uber.org/zap"

	"lodm/internal/config"
)

const (
	reconnectWait = 250 * time.Millisecond
	// A server that vanishes without closing its socket is given up after three unanswered pings.
	pingInterval = 3 * time.Second
)

// Connect waits until a server answers or ctx ends. The connection then reconnects for ever. With no
// server configured it waits for the embedded one of `lodm up`.
func Connect(ctx context.Context, cfg *config.Config, log *zap.Logger) (*nats.Conn, jetstream.JetStream, error) {
	var js jetstream.JetStream
	err := Retry(ctx, log, "connect to NATS", func(context.Context) (err error) {
		js, err = Dial(cfg, log)
		return err
	})
	if err != nil {
		return nil, nil, err
	}
	return js.Conn(), js, nil
}

// Dial is [Connect] for commands that should fail at once when no server answers. Close the result's Conn.
func Dial(cfg *config.Config, log *zap.Logger) (jetstream.JetStream, error) {
	server := cfg.NATS
	if server.URL == "" {
		local, err := ReadLocal(cfg)
		if err != nil || local.NATS == "" {
			return nil, notRunning(cfg, "nats.url", err)
		}
		server = config.NATS{URL: local.NATS}
	}
	options, err := security(server)
	if err != nil {
		return nil, Permanent(err)
	}
	conn, err := nats.Connect(server.URL, append(options, resilience(cfg.Region, log)...)...)
	if err != nil {
		return nil, explain(server, err)
	}
	js, err := jetstream.New(conn)
	if err != nil {
		conn.Close()
		return nil, Permanent(err)
	}
	return js, nil
}

func security(server config.NATS) ([]nats.Option, error) {
	password, err := server.Password.Reveal()
	if err != nil {
		return nil, fmt.Errorf("nats.password: %w", err)
	}
	token, err := server.Token.Reveal()
	if err != nil {
		return nil, fmt.Errorf("nats.token: %w", err)
	}
	options := []nats.Option{nats.UserInfo(server.User, password), nats.Token(token)}
	if server.Credentials != "" {
		if _, err := os.Stat(string(server.Credentials)); err != nil {
			return nil, fmt.Errorf("nats.credentials: %w", err)
		}
		options = append(options, nats.UserCredentials(string(server.Credentials)))
	}
	if server.NKey != "" {
		option, err := nats.NkeyOptionFromSeed(string(server.NKey))
		if err != nil {
			return nil, fmt.Errorf("nats.nkey: %w", err)
		}
		options = append(options, option)
	}
	secure, err := server.TLS.Load()
	if err != nil {
		return nil, fmt.Errorf("nats.tls: %w", err)
	}
	if secure != nil {
		options = append(options, nats.Secure(secure))
	}
	return options, nil
}

func resilience(region string, log *zap.Logger) []nats.Option {
	return []nats.Option{
		nats.Name("lodm " + region),
		nats.MaxReconnects(-1),
		nats.ReconnectWait(reconnectWait),
		nats.ReconnectJitter(reconnectWait, reconnectWait),
		nats.IgnoreAuthErrorAbort(),
		// Writes fail while disconnected, so none is delivered long after its sender gave up on it.
		nats.ReconnectBufSize(-1),
		nats.PingInterval(pingInterval),
		nats.MaxPingsOutstanding(3),
		nats.NoCallbacksAfterClientClose(),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) { log.Warn("lost NATS; reconnecting", zap.Error(err)) }),
		nats.ReconnectHandler(func(conn *nats.Conn) {
			log.Info("reconnected to NATS", zap.String("server", conn.ConnectedAddr()))
		}),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { log.Warn("NATS error", zap.Error(err)) }),
	}
}

// explain names the fix, and marks the failures that waiting will not cure.
func explain(server config.NATS, err error) error {
	at := "NATS at " + server.Servers()
	switch {
	case errors.Is(err, nats.ErrAuthorization) || strings.Contains(strings.ToLower(err.Error()), nats.AUTHORIZATION_ERR):
		return Permanent(fmt.Errorf("%s refused the credentials; check nats.user and password, token, credentials or nkey", at))
	case errors.As(err, new(*tls.CertificateVerificationError)), errors.Is(err, nats.ErrSecureConnWanted),
		strings.Contains(err.Error(), "remote error: tls"):
		return Permanent(fmt.Errorf("%s: %w; check nats.tls", at, err))
	default:
		return fmt.Errorf("%s does not answer (%w); start it, or correct nats.url", at, err)
	}
}
