package sim

import (
	"io"
	"slices"

	"lodm/stream"
)

// Records returns the detections and counts in order of their end, which is when a sensor sends them.
func (d *Day) Records() []stream.Record {
	records := make([]stream.Record, 0, len(d.Detections)+len(d.Counts))
	for i := range d.Detections {
		records = append(records, stream.Record{Detection: &d.Detections[i]})
	}
	for i := range d.Counts {
		records = append(records, stream.Record{Count: &d.Counts[i]})
	}
	slices.SortStableFunc(records, func(a, b stream.Record) int { return a.End().Compare(b.End()) })
	return records
}

// Reader returns a function that gives the records one by one, and then io.EOF.
func Reader(records []stream.Record) func() (stream.Record, error) {
	return func() (stream.Record, error) {
		if len(records) == 0 {
			return stream.Record{}, io.EOF
		}
		record := records[0]
		records = records[1:]
		return record, nil
	}
}
