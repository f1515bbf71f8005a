package result

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"sync"
	"time"

	"lodm/internal/stored"
	"lodm/network"
)

// CreateDir opens an output folder for writing windows made on net, and creates it if need be. The
// windows that it already holds keep their own networks; the network.geojson at its top becomes that of net.
func CreateDir(path string, net *network.Network) (*Dir, error) {
	if !folderName.MatchString(net.Fingerprint) {
		return nil, fmt.Errorf("%q is not a network's fingerprint; use a network from network.Build", net.Fingerprint)
	}
	d := &Dir{path: path, fingerprint: net.Fingerprint}
	if err := d.writeNetwork(net); err != nil {
		return nil, fmt.Errorf("cannot write the output folder %s: %w", path, err)
	}
	return d, nil
}

func (d *Dir) writeNetwork(net *network.Network) error {
	if err := d.prepareScratch(); err != nil {
		return err
	}
	kept := filepath.Join(d.path, networksFolder, net.Fingerprint)
	if err := net.WriteDir(kept); err != nil {
		return err
	}
	return d.replace(filepath.Join(d.path, networkFile), func(path string) error {
		return copyFile(filepath.Join(kept, networkFile), path)
	})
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
		return fmt.Errorf("the window was made on network %q, and %s is being written for %q",
			s.Network, d.path, d.fingerprint)
	}
	return d.replace(d.windowPath(s.Series, s.Start), func(folder string) error {
		if err := os.Mkdir(folder, 0o777); err != nil {
			return err
		}
		for _, f := range w.files() {
			if f.name == tensorFile && w.RoutesOnly() {
				continue
			}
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

// replace has create make a file or folder out of sight, and then moves that to path.
func (d *Dir) replace(path string, create func(path string) error) (err error) {
	scratch, err := os.MkdirTemp(filepath.Join(d.path, scratchFolder), "")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(scratch)) }()
	fresh := filepath.Join(scratch, "new")
	if err := errors.Join(create(fresh), os.MkdirAll(filepath.Dir(path), 0o777)); err != nil {
		return err
	}
	// A file can be renamed over another, but a folder has to be moved aside first.
	if old, err := os.Stat(path); err == nil && old.IsDir() {
		if err := os.Rename(path, filepath.Join(scratch, "old")); err != nil {
			return err
		}
	}
	return os.Rename(fresh, path)
}

// prepareScratch clears out what killed writers left, and spares what a running one may be writing.
func (d *Dir) prepareScratch() error {
	const abandonedAfter = time.Hour
	scratch := filepath.Join(d.path, scratchFolder)
	if err := os.MkdirAll(scratch, 0o777); err != nil {
		return err
	}
	entries, err := os.ReadDir(scratch)
	for _, entry := range entries {
		if info, statErr := entry.Info(); statErr == nil && time.Since(info.ModTime()) > abandonedAfter {
			err = errors.Join(err, os.RemoveAll(filepath.Join(scratch, entry.Name())))
		}
	}
	return err
}

func copyFile(from, to string) error {
	return readFile(from, func(r io.Reader) error {
		return writeFile(to, func(w io.Writer) error {
			_, err := io.Copy(w, r)
			return err
		})
	})
}

// writeBytes at a time let the kernel cache a file in large pieces, which halves its work.
const writeBytes = 256 << 10

var spareWriters = sync.Pool{New: func() any { return bufio.NewWriterSize(nil, writeBytes) }}

// writeFile syncs, as a resumed replay trusts whatever [Dir.Has] finds after a power cut.
func writeFile(path string, write func(io.Writer) error) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	whole := spareWriters.Get().(*bufio.Writer)
	defer spareWriters.Put(whole)
	whole.Reset(file)
	err = errors.Join(write(whole), whole.Flush(), file.Sync())
	// Most results are not read soon. The next file then reuses this one's memory, and evicts nothing.
	stored.Uncache(file)
	if err := errors.Join(err, file.Close()); err != nil {
		return fmt.Errorf("write %s: %w", path, err)
	}
	return nil
}
