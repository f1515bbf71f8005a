package bus

import (
	"context"
	"fmt"

	"github.com/nats-io/nats.go/jetstream"

	"lodm/internal/config"
	"lodm/network"
)

// StateBucket opens the region's bucket of things that never expire: networks, warm starts and history.
func StateBucket(ctx context.Context, js jetstream.JetStream, cfg *config.Config) (*Bucket, error) {
	return EnsureBucket(ctx, js, cfg, "lodm_state_"+cfg.Region, 0)
}

// NetworkObject is the name under which a network is stored.
func NetworkObject(fingerprint string) string { return "network/" + fingerprint + ".json" }

// PutNetwork stores a network unless it is there, so that any worker can solve the windows made on it.
func PutNetwork(ctx context.Context, js jetstream.JetStream, cfg *config.Config, net *network.Network) error {
	bucket, err := StateBucket(ctx, js, cfg)
	if err != nil {
		return err
	}
	if stored, err := bucket.Stored(ctx, NetworkObject(net.Fingerprint)); err != nil || !stored.IsZero() {
		return err
	}
	return bucket.PutNetwork(ctx, net)
}

// PutNetwork stores a network under its [NetworkObject] name.
func (b *Bucket) PutNetwork(ctx context.Context, net *network.Network) error {
	data, err := net.MarshalJSON()
	if err != nil {
		return Permanent(fmt.Errorf("encode the network: %w", err))
	}
	return b.Put(ctx, NetworkObject(net.Fingerprint), data)
}
