package input

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"strings"
	"sync"

	"lodm/internal/config"
	"lodm/internal/input/table"
	"lodm/stream"
)

// maxBound limits the headers whose bindings a decoder keeps.
const maxBound = 512

// NewDecoder returns the decoder of Kafka messages, which reads JSON or lines of delimited text as files are
// read. A message exactly as `lodm feed` writes it has been mapped already, and is not mapped again.
func NewDecoder(cfg *config.Config) (stream.Decoder, error) {
	ctx := context.Background()
	known, err := readLists(ctx, cfg)
	if err != nil {
		return nil, err
	}
	d := &decoder{lists: known, roster: newRoster(known.sites)}
	d.plates = cfg.Input.Detections.Plates != nil && *cfg.Input.Detections.Plates
	d.detections.New = func() any { return &messageReader{source: detectionSource(ctx, cfg, known.scanners)} }
	d.counts.New = func() any { return &messageReader{source: countSource(ctx, cfg, known.sites)} }
	return d, nil
}

type decoder struct {
	*lists
	roster *roster
	// plates is set where the mapping says that every token is one.
	plates             bool
	detections, counts sync.Pool
}

func (d *decoder) Detections(message []byte, into []stream.Detection) ([]stream.Detection, error) {
	if fed, ok := asFed(message); ok {
		fed.Scanner = d.scanners.spelling(fed.Scanner)
		if d.plates {
			fed.AddressType = plateType
		}
		if err := cleanToken(&fed, field{{name: "mac"}}); err != nil {
			return into, recordError(err)
		}
		return append(into, fed), nil
	}
	r := d.detections.Get().(*messageReader)
	defer d.detections.Put(r)
	err := r.read(message)
	return append(into, r.all.detections...), err
}

func (d *decoder) Counts(message []byte, into []stream.Count) ([]stream.Count, error) {
	var room [256]byte
	r := d.counts.Get().(*messageReader)
	defer d.counts.Put(r)
	if with, err := (stream.JSON{}).Counts(message, into); err == nil {
		if last := &with[len(into)]; bytes.Equal(stream.Record{Count: last}.AppendJSON(room[:0]), message) {
			if r.configured.MeansMissing(last.Vehicles) {
				last.Vehicles, last.Missing = 0, true
			}
			if isTotal(last.Lane, r.configured.Totals) {
				last.Lane = ""
			}
			last.Site, last.Lane = d.roster.place(loop{site: last.Site, lane: last.Lane})
			return with, nil
		}
	}
	err := r.read(message)
	return append(into, r.all.counts...), err
}

// messageReader is the state of one goroutine's decoding.
type messageReader struct {
	*source
	json     table.Messages
	bindings map[*table.Header]bound
	// lineHeaders are those of delimited text, by layout.
	lineHeaders map[*layout]*table.Header
	row, all    records
	// first is the first fault in the message, which is returned along with its usable records.
	first error
}

func (r *messageReader) read(message []byte) error {
	if r.bindings == nil || len(r.bindings) > maxBound {
		r.bindings, r.lineHeaders = map[*table.Header]bound{}, map[*layout]*table.Header{}
	}
	r.all.reset()
	r.first, r.json.Options = nil, r.options
	var err error
	if table.IsJSON(message) {
		err = r.json.JSON(message, func(h *table.Header, cells []string) error { return r.readRow(h, nil, cells) })
	} else {
		err = table.Lines(message, r.options, r.readLine)
	}
	if err = cmp.Or(err, r.first); err == nil && len(r.all.detections)+len(r.all.counts) > 0 {
		return nil
	}
	return recordError(err)
}

func (r *messageReader) readLine(cells []string) error {
	var known *layout
	names := r.configured.Header
	if names == nil {
		known = r.layoutOfRow(cells)
		if known == nil {
			return table.ErrMalformed
		}
		names = known.Header
	}
	if r.lineHeaders[known] == nil {
		r.lineHeaders[known] = table.NewHeader(names)
	}
	return r.readRow(r.lineHeaders[known], known, cells)
}

func (r *messageReader) readRow(header *table.Header, known *layout, cells []string) error {
	b, ok := r.bindings[header]
	if !ok {
		b = r.bindHeader(header, nil, known)
		r.bindings[header] = b
	}
	r.row.reset()
	cells, err := b.prepare(cells)
	if b.problems != nil {
		err = &fault{reason: stream.MissingField, column: strings.Join(b.absent, ", ")}
	} else if err == nil {
		err = b.parse(cells, &r.row)
	}
	if p, isCount := b.parser.(*countParser); isCount && p.perVehicle {
		for i, c := range r.row.counts {
			r.row.counts[i] = asPassage(c, r.configured.Interval)
		}
	}
	r.first = cmp.Or(r.first, err)
	if err == nil {
		r.all.detections = append(r.all.detections, r.row.detections...)
		r.all.counts = append(r.all.counts, r.row.counts...)
	}
	if len(r.row.faults) > 0 && r.first == nil {
		r.first = r.row.faults[0]
	}
	return nil
}

// recordError keeps only the reason and the column, since dead letters and logs must not quote a message.
func recordError(err error) *stream.RecordError {
	if f, ok := errors.AsType[*fault](err); ok {
		return &stream.RecordError{Reason: f.reason, Field: f.column}
	}
	if u, ok := errors.AsType[*undecided](err); ok {
		return &stream.RecordError{Reason: u.reason}
	}
	return &stream.RecordError{Reason: stream.Malformed}
}
