package result

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"time"

	"lodm/network"
)

// CreateDir opens an output folder for writing windows made on net, and creates it if need be. The
// windows that it already holds keep their own networks; the network.geojson at its top becomes that of net.
func CreateDir(path string, net *network.Network) (*Dir, error) {
	if !folderName.MatchString(net.Fingerprint) {
		return nil, fmt.Errorf("%q is not a network's fingerprint; use a network from network.Build", net.Fingerprint)
	}
	kept := filepath.Join(path, networksFolder, net.Fingerprint)
	err := net.WriteDir(kept)
	if err == nil {
		err = copyAtomically(filepath.Join(kept, networkFile), filepath.Join(path, networkFile))
	}
	if err != nil {
		return nil, fmt.Errorf("cannot write the output folder %s: %w", path, err)
	}
	return &Dir{path: path, fingerprint: net.Fingerprint}, nil
}

// Write stores a window in place of any earlier revision. Readers see all of it or none of it.
func (d *Dir) Write(w *Window) error {
	s := &w.Summary
	switch {
	case d.fingerprint == "":
		return fmt.Errorf("%s was opened for reading; use CreateDir", d.path)
	case !folderName.MatchString(s.Series):
		return fmt.Errorf("series %q cannot be a folder; use ASCII letters, digits, - and _", s.Series)
	case s.Network != d.fingerprint:
		return fmt.Errorf("the window was made on network %q, and %s is being written for %q", s.Network, d.path, d.fingerprint)
	}
	return replaceFolder(d.windowPath(s.Series, s.Start), func(folder string) error {
		for _, f := range w.files() {
			if err := writeFile(filepath.Join(folder, f.name), f.write); err != nil {
				return err
			}
		}
		return nil
	})
}

// Has reports whether a window is done: final, solved, and made on the network being written, if any.
func (d *Dir) Has(series string, start time.Time) bool {
	var s Summary
	err := readFile(filepath.Join(d.windowPath(series, start), summaryFile), func(r io.Reader) error {
		return readSummary(r, &s)
	})
	return err == nil && s.Final && s.Status != statusFailed && s.Status != statusInterrupted &&
		(d.fingerprint == "" || s.Network == d.fingerprint)
}

// replaceFolder has fill write into a scratch folder, and then moves that to path.
func replaceFolder(path string, fill func(folder string) error) (err error) {
	scratch := scratchPath(path)
	defer func() { err = errors.Join(err, os.RemoveAll(scratch)) }()
	// One level down, a half-written folder is out of reach of patterns such as SERIES/*/summary.json.
	fresh, old := filepath.Join(scratch, "new"), filepath.Join(scratch, "old")
	if err := os.MkdirAll(fresh, 0o777); err != nil {
		return err
	}
	if err := fill(fresh); err != nil {
		return err
	}
	if err := os.Rename(path, old); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return os.Rename(fresh, path)
}

func scratchPath(beside string) string {
	return filepath.Join(filepath.Dir(beside), fmt.Sprintf(".writing-%016x", rand.Uint64()))
}

func copyAtomically(from, to string) error {
	scratch := scratchPath(to)
	err := readFile(from, func(r io.Reader) error {
		return writeFile(scratch, func(w io.Writer) error {
			_, err := io.Copy(w, r)
			return err
		})
	})
	if err != nil {
		return errors.Join(err, os.RemoveAll(scratch))
	}
	return os.Rename(scratch, to)
}

// writeFile syncs, as a resumed replay trusts whatever [Dir.Has] finds after a power cut.
func writeFile(path string, write func(io.Writer) error) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	if err := errors.Join(write(file), file.Sync(), file.Close()); err != nil {
		return fmt.Errorf("write %s: %w", path, err)
	}
	return nil
}
