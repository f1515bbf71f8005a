package input

import (
	"cmp"
	"context"
	"errors"

	"lodm/internal/config"
	"lodm/stream"
)

// Files names the input: paths, globs, or folders whose every file is read.
type Files struct{ Detections, Counts []string }

// Open reads the files whole, and returns their records in order of End.
func Open(ctx context.Context, cfg *config.Config, files Files) (*Sorted, error) {
	l, err := load(ctx, cfg, files, nil)
	if err != nil {
		return nil, err
	}
	if err := l.unusable(); err != nil {
		return nil, errors.Join(err, l.sorted.Close())
	}
	for _, rows := range []*Rows{l.detections, l.counts} {
		l.sorted.dropped.Add(rows.SetAside)
		l.sorted.dropped.Add(rows.CellsSetAside)
	}
	return l.sorted, nil
}

// loader reads files into a sorter, and keeps what [Check] reports of them.
type loader struct {
	lists              *lists
	sorted             *Sorted
	detections, counts *Rows
	passages           *passages
	// tables are the names that a rowRef numbers.
	tables []string
	loops  map[loop]bool
	lost   float64
}

// rowRef says where a record came from, and how many rows are set aside if it is.
type rowRef struct {
	table, line int
	rows        int64
}

func load(ctx context.Context, cfg *config.Config, files Files, onReject func(Rejection)) (*loader, error) {
	known, err := readLists(ctx, cfg)
	if err != nil {
		return nil, err
	}
	detections, counts := detectionSource(ctx, cfg, known.scanners), countSource(ctx, cfg, known.sites)
	if detections.files, err = expand(files.Detections); err != nil {
		return nil, err
	}
	if counts.files, err = expand(files.Counts); err != nil {
		return nil, err
	}
	l := &loader{
		lists: known, sorted: newSorted(cfg.Location, sortMemory), detections: newRows(onReject), counts: newRows(onReject),
		passages: newPassages(cfg.Input.Counts.Interval), loops: map[loop]bool{},
	}
	if _, err = detections.read(l.detections, l.add); err == nil {
		l.lost, err = counts.read(l.counts, l.add)
	}
	if err == nil {
		err = l.passages.flush(l.sorted.add)
	}
	if err == nil {
		err = l.sorted.finish()
	}
	if err != nil {
		return nil, errors.Join(err, l.sorted.Close())
	}
	return l, nil
}

func (l *loader) unusable() error {
	return cmp.Or(l.detections.unusable("detections"), l.counts.unusable("counts"))
}

func (l *loader) add(b bound, cells []string, found *records) error {
	if n := len(l.tables); n == 0 || l.tables[n-1] != b.reader.Name() {
		l.tables = append(l.tables, b.reader.Name())
	}
	ref := rowRef{table: len(l.tables) - 1, line: b.reader.Line(), rows: 1}
	if p, ok := b.parser.(*countParser); ok {
		if from, _ := p.loop(cells); !l.loops[from] {
			l.loops[from.clone()] = true
		}
		if p.perVehicle {
			l.passages.add(found.counts[0], ref)
			return nil
		}
	}
	for i := range len(found.detections) + len(found.counts) {
		var record stream.Record
		if len(found.detections) > 0 {
			record.Detection = &found.detections[i]
		} else {
			record.Count = &found.counts[i]
		}
		if err := l.sorted.add(record, ref); err != nil {
			return err
		}
		ref.rows = 0
	}
	return nil
}
