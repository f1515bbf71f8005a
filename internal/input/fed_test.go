package input

import (
	"testing"

	"lodm/stream"
)

func TestWhatIsTakenAsUsuallyFedIsWrittenBackTheSame(t *testing.T) {
	for _, usual := range []string{
		`{"time":"2026-03-02T06:00:03-03:00","scanner_id":"B046","mac":"77:7C:4E:AA:52:3C","duration_s":17}`,
		`{"time":"2026-03-02T06:00:03Z","scanner_id":"7","mac":"x","duration_s":0}`,
	} {
		if _, ok := asUsuallyFed([]byte(usual)); !ok {
			t.Errorf("%s is left to the slow way", usual)
		}
		for at := range usual {
			for other := range 256 {
				letter := string([]byte{byte(other)})
				before, after := usual[:at], usual[at+1:]
				for _, message := range []string{before + letter + after, before + letter + usual[at:], before + after} {
					checkUsuallyFed(t, message)
				}
			}
		}
	}
}

func checkUsuallyFed(t *testing.T, message string) {
	t.Helper()
	got, ok := asUsuallyFed([]byte(message))
	if !ok {
		return
	}
	if written := string(stream.Record{Detection: &got}.AppendJSON(nil)); written != message {
		t.Fatalf("%s was read as %s", message, written)
	}
	if _, err := (stream.JSON{}).Detections([]byte(message), nil); err != nil {
		t.Fatalf("%s was read, although: %v", message, err)
	}
}
