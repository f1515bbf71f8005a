package config

import "testing"

func TestTileOrigin(t *testing.T) {
	for address, want := range map[string]string{
		"https://tiles.example.org/{z}/{x}/{y}.png?key=1": "https://tiles.example.org",
		"http://127.0.0.1:8000/t?z={z}&x={x}&y={y}":       "http://127.0.0.1:8000",
		"https://tiles.example.org/{z}/{x}.png":           "",
		"https://{s}.example.org/{z}/{x}/{y}.png":         "",
		"https://example.org;script-src/{z}/{x}/{y}.png":  "",
		"https://me:secret@tiles.example.org/{z}/{x}/{y}": "",
		"file:///tiles/{z}/{x}/{y}.png":                   "",
	} {
		if got, err := (Map{TileURL: address}).TileOrigin(); got != want || (err == nil) != (want != "") {
			t.Errorf("%s: got %q, %v; want %q", address, got, err, want)
		}
	}
}
