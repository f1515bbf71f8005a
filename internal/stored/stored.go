// Package stored frames binary state with its kind and format version.
//
// The layout is "lodm:", the kind, a colon, the version in decimal, a newline, and then the value as
// deterministic CBOR (RFC 8949). Struct fields are keyed by name, so a later version that only adds some
// opens the earlier ones as they are. Times keep their nanoseconds and offset, not their zone.
package stored

import (
	"bytes"
	"fmt"
	"math"
	"strconv"

	"github.com/fxamacker/cbor/v2"
)

// Format is one kind of stored value at the version this build writes.
type Format struct {
	Kind    string
	Version int
}

var (
	encoding = must(cbor.EncOptions{Sort: cbor.SortCanonical, Time: cbor.TimeRFC3339Nano}.UserBufferEncMode())
	decoding = must(cbor.DecOptions{
		MaxArrayElements: math.MaxInt32, MaxMapPairs: math.MaxInt32, UTF8: cbor.UTF8DecodeInvalid,
	}.DecMode())
)

func must[T any](mode T, err error) T {
	if err != nil {
		panic(err)
	}
	return mode
}

func (f Format) prefix() string { return "lodm:" + f.Kind + ":" }

// Marshal encodes v. Equal values give equal bytes.
func (f Format) Marshal(v any) ([]byte, error) { return f.MarshalSized(v, 0) }

// MarshalSized is Marshal for a large value, given about how many bytes it takes, which spares copying it as it grows.
func (f Format) MarshalSized(v any, size int) ([]byte, error) {
	const spareShare, spareBytes = 16, 1 << 10
	data := bytes.NewBuffer(make([]byte, 0, size+size/spareShare+spareBytes))
	data.WriteString(f.prefix() + strconv.Itoa(f.Version) + "\n")
	if err := encoding.MarshalToBuffer(v, data); err != nil {
		return nil, fmt.Errorf("encode %s: %w", f.Kind, err)
	}
	return data.Bytes(), nil
}

// Unmarshal decodes data of this kind into v. In an earlier version, the fields added since are left as they are.
func (f Format) Unmarshal(data []byte, v any) error {
	rest, isKind := bytes.CutPrefix(data, []byte(f.prefix()))
	digits, body, _ := bytes.Cut(rest, []byte("\n"))
	version, err := strconv.Atoi(string(digits))
	if !isKind || err != nil {
		return fmt.Errorf("the data is not a stored %s", f.Kind)
	}
	if version < 1 || version > f.Version {
		return fmt.Errorf("the stored %s has format version %d, and this build reads version %d; upgrade lodm",
			f.Kind, version, f.Version)
	}
	if err := decoding.Unmarshal(body, v); err != nil {
		return fmt.Errorf("the stored %s is damaged: %w", f.Kind, err)
	}
	return nil
}
