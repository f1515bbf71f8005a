package stored

import (
	"bytes"
	"strings"
	"testing"
)

func TestEqualValuesGiveEqualBytesAndComeBack(t *testing.T) {
	format := Format{Kind: "tally", Version: 1}
	value := map[string]int{"a": 1, "b": 2, "c": 3, "d": 4, "not UTF-8 \xff": 5}
	first, err := format.Marshal(value)
	if err != nil {
		t.Fatal(err)
	}
	var back map[string]int
	if err := format.Unmarshal(first, &back); err != nil {
		t.Fatal(err)
	}
	for range 10 {
		if again, err := format.Marshal(back); err != nil || !bytes.Equal(first, again) {
			t.Fatalf("got %q, %v; want %q", again, err, first)
		}
	}
}

func TestForeignDataIsRefusedWithTheCause(t *testing.T) {
	for data, want := range map[string]string{
		"":                    "not a stored tally",
		"lodm:window:1\n\x01": "not a stored tally",
		"lodm:tally:2\n\x01":  "format version 2",
		"lodm:tally:1\n\x19":  "damaged",
	} {
		err := Format{Kind: "tally", Version: 1}.Unmarshal([]byte(data), new(int))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", data, err, want)
		}
	}
}
