package input

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"lodm/internal/config"
)

func FuzzMessage(f *testing.F) {
	for _, test := range messageCases {
		f.Add([]byte(test.message))
	}
	d := newDecoder(f, "")
	f.Fuzz(func(t *testing.T, message []byte) {
		detections, _ := d.Detections(message, nil)
		for _, got := range detections {
			if got.Scanner == "" || got.MAC == "" || got.Duration < 0 {
				t.Fatalf("got %+v", got)
			}
		}
		counts, _ := d.Counts(message, nil)
		for _, got := range counts {
			if got.Site == "" || got.Interval <= 0 || !(got.Vehicles >= 0) || got.Missing && got.Vehicles != 0 {
				t.Fatalf("got %+v", got)
			}
		}
	})
}

// FuzzTable reads any file as every kind of input. It may be refused, but no row may go unaccounted for.
func FuzzTable(f *testing.F) {
	scenarios, _ := filepath.Glob("testdata/*.txt")
	for _, name := range scenarios {
		archive, err := txtar.ParseFile(name)
		if err != nil {
			f.Fatal(err)
		}
		for _, file := range archive.Files {
			if file.Name != "want" && file.Name != "error" {
				f.Add(file.Data)
			}
		}
	}
	cfg, path := configured(f, "timezone: Europe/Berlin"), filepath.Join(f.TempDir(), "table")
	listed := *cfg
	listed.Network.Scanners, listed.Network.Sites = config.Path(path), config.Path(path)
	f.Fuzz(func(t *testing.T, content []byte) {
		if strings.HasPrefix(string(content), "PAR1") {
			t.Skip("the library's format")
		}
		if err := os.WriteFile(path, content, 0o600); err != nil {
			t.Fatal(err)
		}
		_, _, _ = Scanners(&listed)
		_, _, _ = Sites(&listed)
		for _, files := range []Files{{Detections: []string{path}}, {Counts: []string{path}}} {
			if report, err := Check(t.Context(), cfg, files, nil); err == nil {
				checkAccounts(t, report)
			}
		}
	})
}

func checkAccounts(t testing.TB, report *Report) {
	t.Helper()
	for _, rows := range []*Rows{report.Detections.Rows, report.Counts.Rows} {
		if rows.Accepted < 0 || rows.Rows != rows.Accepted+rows.SetAside.Total() {
			t.Errorf("%d rows, but %d accepted and %v set aside", rows.Rows, rows.Accepted, rows.SetAside)
		}
	}
	if total := report.Counts.Total; !(total >= 0) || math.IsInf(total, 0) {
		t.Errorf("the total is %v", total)
	}
}
