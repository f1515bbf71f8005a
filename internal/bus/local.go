package bus

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"

	"lodm/internal/config"
)

const (
	localFile    = "brokers.json"
	localVersion = 1
	// ownerLock is held by `lodm up` from its start, and readyLock once localFile names brokers that answer.
	// The system releases both when the process dies, so a stale file never leads to a stranger's port.
	ownerLock = "owner.lock"
	readyLock = "ready.lock"
)

// Local is where the embedded brokers of `lodm up` listen. A field is empty for a broker that is configured.
type Local struct {
	Version int    `json:"version"`
	NATS    string `json:"nats,omitempty"`
	Kafka   string `json:"kafka,omitempty"`
}

// ReadLocal returns the embedded brokers running on the configuration's data directory, if any.
func ReadLocal(cfg *config.Config) (Local, error) {
	probe := flock.New(filepath.Join(string(cfg.DataDir), readyLock), flock.SetFlag(os.O_RDONLY))
	free, err := probe.TryRLock()
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return Local{}, nil
	case err != nil:
		return Local{}, err
	case free:
		return Local{}, probe.Unlock()
	default:
		return readLocalFile(string(cfg.DataDir))
	}
}

func readLocalFile(dir string) (Local, error) {
	var local Local
	path := filepath.Join(dir, localFile)
	data, err := os.ReadFile(path)
	if err != nil {
		return Local{}, err
	}
	if err := json.Unmarshal(data, &local); err != nil || local.Version != localVersion {
		return Local{}, fmt.Errorf("%s was not written by this version of lodm; restart `lodm up`", path)
	}
	return local, nil
}

func notRunning(cfg *config.Config, key string, cause error) error {
	if cause != nil {
		return fmt.Errorf("look for the embedded brokers: %w", cause)
	}
	return fmt.Errorf("%[1]s sets no %[2]s and no embedded broker is running; set it, or start `lodm up --config %[1]s`",
		cfg.File, key)
}

// DataDir is a data directory that this process alone may run brokers in.
type DataDir struct {
	// Previous is where the brokers listened last time, so that their clients can reconnect.
	Previous     Local
	path         string
	owner, ready *flock.Flock
}

// ClaimDataDir creates and locks the configuration's data directory.
func ClaimDataDir(cfg *config.Config) (*DataDir, error) {
	path := string(cfg.DataDir)
	// The Kafka log in it holds raw MACs.
	if err := os.MkdirAll(path, 0o700); err != nil {
		return nil, fmt.Errorf("create data_dir: %w", err)
	}
	d := &DataDir{path: path, owner: flock.New(filepath.Join(path, ownerLock)), ready: flock.New(filepath.Join(path, readyLock))}
	if locked, err := d.owner.TryLock(); err != nil {
		return nil, fmt.Errorf("lock data_dir: %w", err)
	} else if !locked {
		return nil, fmt.Errorf("another `lodm up` is using %s; stop it, or set another data_dir", path)
	}
	d.Previous, _ = readLocalFile(path) // Without it the brokers take new ports.
	return d, nil
}

// Announce lets other commands find the brokers.
func (d *DataDir) Announce(ctx context.Context, local Local) error {
	local.Version = localVersion
	data, err := json.Marshal(local)
	if err != nil {
		return err
	}
	if err := os.WriteFile(filepath.Join(d.path, localFile), append(data, '\n'), 0o600); err != nil {
		return err
	}
	_, err = d.ready.TryLockContext(ctx, 10*time.Millisecond)
	return err
}

// Close gives the directory up.
func (d *DataDir) Close() error { return errors.Join(d.ready.Unlock(), d.owner.Unlock()) }

// KafkaBrokers returns configured if it is not empty, and else the embedded broker of a running `lodm up`.
func KafkaBrokers(cfg *config.Config, configured []string) ([]string, error) {
	if len(configured) > 0 {
		return configured, nil
	}
	local, err := ReadLocal(cfg)
	if err != nil || local.Kafka == "" {
		return nil, notRunning(cfg, "kafka.brokers", err)
	}
	return []string{local.Kafka}, nil
}
