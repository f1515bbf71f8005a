package stream_test

import (
	"context"
	"fmt"
	"io"
	"time"

	"lodm/stream"
)

func ExampleFromSorted() {
	messages := []string{
		`{"time":"2026-03-02T06:00:03Z","scanner_id":"B046","mac":"77:7C:4E:AA:52:3C","duration_s":17}`,
		`{"time":"2026-03-02T06:02:30Z","scanner_id":"B051","mac":"777c.4eaa.523c"}`,
		`{"time":"2026-03-09T06:00:00Z","scanner_id":"B046","mac":"25:D0:20:84:BC:5B"}`,
	}
	next := func() (stream.Record, error) {
		if len(messages) == 0 {
			return stream.Record{}, io.EOF
		}
		detections, err := stream.JSON{}.Detections([]byte(messages[0]), nil)
		if messages = messages[1:]; err != nil {
			return stream.Record{}, err
		}
		return stream.Record{Detection: &detections[0]}, nil
	}

	source := stream.FromSorted(next, stream.NewPseudonymiser(stream.NewKey(), time.UTC), stream.Options{})
	devices := map[stream.Device]bool{}
	for {
		batch, err := source.Next(context.Background())
		if err != nil {
			break
		}
		for _, s := range batch.Sightings {
			devices[s.Device] = true
			fmt.Println(s.Scanner, "before", batch.Watermark.Format(time.TimeOnly))
		}
	}
	fmt.Println(len(devices), "device; dropped", source.Dropped())
	// Output:
	// B046 before 06:01:00
	// B051 before 06:03:00
	// 1 device; dropped map[implausible_time:1]
}
