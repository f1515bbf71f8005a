package replay

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"lodm/internal/bus"
	"lodm/network"
	"lodm/result"
)

// ledgerFile lists what the folder's windows were made from. Each line is a version, series/start, and the
// digest of the window and the program, or "-" while it is being replaced. The last line for a window counts.
const (
	ledgerFile    = ".replayed"
	ledgerVersion = "1"
)

// folder is an output folder that remembers what it holds.
type folder struct {
	dir    *result.Dir
	ledger *os.File
	// held is the ledger as the replay found it.
	held    map[string]string
	program string
}

func openFolder(path string, net *network.Network) (*folder, error) {
	dir, err := result.CreateDir(path, net)
	if err != nil {
		return nil, err
	}
	f := &folder{dir: dir, held: map[string]string{}, program: program()}
	if f.ledger, err = os.OpenFile(filepath.Join(path, ledgerFile), os.O_RDWR|os.O_CREATE|os.O_APPEND, 0o666); err != nil {
		return nil, err
	}
	lines := bufio.NewScanner(f.ledger)
	for lines.Scan() {
		if fields := strings.Fields(lines.Text()); len(fields) == 3 && fields[0] == ledgerVersion {
			f.held[fields[1]] = fields[2]
		}
	}
	if err := lines.Err(); err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w; delete it", f.ledger.Name(), err), f.ledger.Close())
	}
	return f, nil
}

// program tells builds apart, so that an upgrade does not pass off old results as its own.
func program() string {
	path, _ := os.Executable()
	info, err := os.Stat(path)
	if err != nil {
		return "unknown"
	}
	return fmt.Sprintf("%x.%x", info.Size(), info.ModTime().Unix())
}

func (f *folder) key(j *job) string  { return j.header.Series + "/" + bus.Stamp(j.header.Start) }
func (f *folder) mark(j *job) string { return j.digest + "." + f.program }

func (f *folder) has(j *job) bool {
	return f.held[f.key(j)] == f.mark(j) && f.dir.Has(j.header.Series, j.header.Start)
}

func (f *folder) write(o outcome) error {
	if _, replacing := f.held[f.key(o.job)]; replacing {
		if err := f.note(o.job, "-"); err != nil {
			return err
		}
	}
	// The objects expire, and the folder must stand alone.
	o.solved.Summary.Objects = nil
	if err := f.dir.Write(o.solved); err != nil {
		return err
	}
	return f.note(o.job, f.mark(o.job))
}

func (f *folder) note(j *job, mark string) error {
	_, err := fmt.Fprintln(f.ledger, ledgerVersion, f.key(j), mark)
	return err
}
