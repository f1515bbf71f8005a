package input

import (
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"os"
	"strconv"
	"testing"
	"time"

	"lodm/stream"
)

const benchRows = 1_000_000

// cityDay is detections in order of their start, as logs have them.
func cityDay(b *testing.B) []string {
	random := rand.New(rand.NewPCG(5, 6))
	text := []byte("time,scanner_id,mac,duration_s\n")
	for i := range benchRows {
		at := morning.Add(time.Duration(i) * 80 * time.Millisecond).In(time.FixedZone("", -3*3600))
		text = fmt.Appendf(text, "%s,B%03d,77:7C:4E:%02X:%02X:%02X,%d\n", at.Format(time.RFC3339),
			random.IntN(600), random.IntN(4), random.IntN(256), random.IntN(256), random.IntN(120))
	}
	return saved(b, string(text))
}

// BenchmarkRead sets reading and sorting against merely parsing the one clean layout with the standard library.
func BenchmarkRead(b *testing.B) {
	files, cfg := Files{Detections: cityDay(b)}, configured(b, "timezone: America/Sao_Paulo")
	for _, way := range []struct {
		name string
		read func() error
	}{
		{"encoding_csv", func() error { return parseWithStandardLibrary(files.Detections[0]) }},
		{"parse", func() error {
			s := detectionSource(b.Context(), cfg, &idList{})
			s.files = files.Detections
			_, err := s.read(newRows(nil), func(bound, []string, *records) error { return nil })
			return err
		}},
		{"parse_sort_and_merge", func() error {
			sorted, err := Open(b.Context(), cfg, files)
			if err != nil {
				return err
			}
			for err == nil {
				_, err = sorted.Next()
			}
			return sorted.Close()
		}},
	} {
		b.Run(way.name, func(b *testing.B) {
			for b.Loop() {
				if err := way.read(); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.N)*benchRows/b.Elapsed().Seconds(), "rows/s")
		})
	}
}

func parseWithStandardLibrary(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	rows := csv.NewReader(file)
	rows.ReuseRecord = true
	for cells, err := rows.Read(); err == nil; cells, err = rows.Read() {
		_, _ = time.Parse(time.RFC3339, cells[0])
		_, _ = strconv.ParseFloat(cells[3], 64)
	}
	return file.Close()
}

func BenchmarkDecode(b *testing.B) {
	for _, test := range [][3]string{
		{"standard", "", standardDetection},
		{"spaced", "", `{"time": "2026-03-02T06:00:00Z", "scanner_id": "B", "mac": "m", "duration_s": 17}`},
		{"mapped", mappedDetections, `{"at":"2026-03-02 06:00:00","meta":{"box":"B"},"who":"m"}`},
	} {
		b.Run(test[0], func(b *testing.B) {
			d, message, into := newDecoder(b, test[1]), []byte(test[2]), make([]stream.Detection, 0, 1)
			for b.Loop() {
				if _, err := d.Detections(message, into); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
