package network

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"lodm/internal/stored"
)

// formatVersion is that of the JSON document.
const formatVersion = 1

// documentFile holds the whole network in an output folder. The GeoJSON files beside it are for other tools.
const documentFile = "network.json"

// fields is Network without its JSON methods.
type fields Network

type document struct {
	Version int `json:"version"`
	*fields
}

// MarshalJSON writes the network as one versioned document.
func (n *Network) MarshalJSON() ([]byte, error) {
	return json.Marshal(document{formatVersion, (*fields)(n)})
}

// UnmarshalJSON reads what MarshalJSON wrote, and checks that every index in it refers to something.
func (n *Network) UnmarshalJSON(data []byte) error {
	*n = Network{}
	stored := document{fields: (*fields)(n)}
	err := json.Unmarshal(data, &stored)
	switch {
	case stored.Version > formatVersion:
		return fmt.Errorf("the network has format version %d, and this build reads version %d; upgrade lodm",
			stored.Version, formatVersion)
	case err != nil:
		return fmt.Errorf("the stored network is damaged: %w", err)
	case stored.Version != formatVersion:
		return errors.New("the data is not a stored network")
	case !n.consistent():
		return errors.New("the stored network is damaged: it refers to a node, link, scanner, site or zone that it lacks")
	}
	return nil
}

func (n *Network) consistent() bool {
	return all(n.Links, func(l Link) bool { return has(n.Nodes, l.From) && has(n.Nodes, l.To) }) &&
		all(n.Scanners, func(s Scanner) bool { return has(n.Nodes, s.Node) && (s.Zone == -1 || has(n.Zones, s.Zone)) }) &&
		all(n.Sites, func(s Site) bool { return has(n.Links, s.Link) }) &&
		all(n.Similar, func(p ScannerPair) bool { return has(n.Scanners, p.From) && has(n.Scanners, p.To) }) &&
		all(n.Banned, func(t Turn) bool { return has(n.Links, t.From) && has(n.Links, t.To) }) &&
		all(n.BannedPaths, func(path []int32) bool {
			return len(path) > 2 && all(path, func(link int32) bool { return has(n.Links, link) })
		}) &&
		all(n.Sections, n.consistentSection)
}

func (n *Network) consistentSection(s Section) bool {
	return has(n.Links, s.Link) && all(s.Branches, func(b Branch) bool {
		return all(b.Sites, func(site int32) bool { return has(n.Sites, site) }) && all(b.Sections, n.consistentSection)
	})
}

func has[T any](list []T, index int32) bool { return index >= 0 && int(index) < len(list) }

func all[T any](list []T, ok func(T) bool) bool {
	return !slices.ContainsFunc(list, func(item T) bool { return !ok(item) })
}

// fingerprint hashes the document of a network that has no fingerprint or backdrop yet.
func (n *Network) fingerprint() (string, error) {
	// Whether the map is made up affects no estimate.
	if n.Credit == madeUpCredit {
		n.Credit = osmCredit
		defer func() { n.Credit = madeUpCredit }()
	}
	data, err := n.MarshalJSON()
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:8]), err
}

// WriteDir writes network.geojson, scanners.geojson, sites.geojson, zones.geojson and backdrop.geojson for
// other tools, and network.json for [ReadDir]. It creates the folder if need be, and replaces each file
// atomically.
func (n *Network) WriteDir(dir string) error {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return fmt.Errorf("write the network: %w", err)
	}
	for _, file := range []struct {
		name    string
		content json.Marshaler
	}{
		{"network.geojson", n.linkFeatures()},
		{"scanners.geojson", n.scannerFeatures()},
		{"sites.geojson", n.siteFeatures()},
		{"zones.geojson", n.zoneFeatures()},
		{"backdrop.geojson", n.backdropFeatures()},
		{documentFile, n},
	} {
		if err := replaceJSON(filepath.Join(dir, file.name), file.content); err != nil {
			return fmt.Errorf("write the network: %w", err)
		}
	}
	return nil
}

func replaceJSON(path string, content json.Marshaler) error {
	data, err := content.MarshalJSON()
	if err != nil {
		return err
	}
	return stored.ReplaceWith(path, append(slices.Clip(data), '\n'))
}

// ReadDir reads the network that WriteDir wrote. If the folder has none, the error wraps [os.ErrNotExist].
func ReadDir(dir string) (*Network, error) {
	path := filepath.Join(dir, documentFile)
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("read the network: %w", err)
	}
	n := &Network{}
	if err := n.UnmarshalJSON(data); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return n, nil
}
