package stream

import (
	"bytes"
	"io"
	"math"
	"strconv"
	"time"

	"github.com/go-faster/jx"
)

// Decoder turns a Kafka message into records, which it appends to into. Its errors should be a [*RecordError];
// any other counts as [Malformed]. It must be safe for concurrent use, and must not keep msg.
type Decoder interface {
	Detections(msg []byte, into []Detection) ([]Detection, error)
	Counts(msg []byte, into []Count) ([]Count, error)
}

// JSON is the [Decoder] for the standard records, one object to a message:
//
//	{"time":"2026-03-02T06:00:03-03:00","scanner_id":"B046","mac":"77:7C:4E:AA:52:3C","duration_s":17}
//	{"time":"2026-03-02T06:00:00-03:00","site_id":"L0001","interval_s":300,"count":2}
//
// Numbers may be quoted and names may be numbers. Unknown keys are ignored. A count that is null, empty or
// negative is missing.
type JSON struct{}

// The keys of the standard records.
const (
	keyTime        = "time"
	keyScanner     = "scanner_id"
	keyMAC         = "mac"
	keyDuration    = "duration_s"
	keyAddressType = "address_type"
	keySite        = "site_id"
	keyInterval    = "interval_s"
	keyCount       = "count"
	keyLane        = "lane"
)

// Detections implements [Decoder].
func (JSON) Detections(msg []byte, into []Detection) ([]Detection, error) {
	var f fields
	if err := f.read(msg, &detectionKeys); err != nil {
		return into, err
	}
	d := Detection{Scanner: string(f[1]), MAC: string(f[2]), AddressType: string(f[4])}
	var ok bool
	if d.Time.UnmarshalText(f[0]) != nil {
		return into, &RecordError{BadTime, keyTime}
	}
	d.Duration, ok = parseSeconds(f[3])
	if !ok && len(f[3]) > 0 {
		return into, &RecordError{BadDuration, keyDuration}
	}
	return append(into, d), nil
}

// Counts implements [Decoder].
func (JSON) Counts(msg []byte, into []Count) ([]Count, error) {
	var f fields
	if err := f.read(msg, &countKeys); err != nil {
		return into, err
	}
	c := Count{Site: string(f[1]), Lane: string(f[4])}
	var ok bool
	if c.Time.UnmarshalText(f[0]) != nil {
		return into, &RecordError{BadTime, keyTime}
	}
	c.Interval, ok = parseSeconds(f[2])
	if !ok || c.Interval == 0 {
		return into, &RecordError{BadInterval, keyInterval}
	}
	if f[3] == nil {
		return into, &RecordError{MissingField, keyCount}
	}
	vehicles, ok := parseNumber(f[3])
	if !ok && len(f[3]) > 0 {
		return into, &RecordError{BadCount, keyCount}
	}
	c.Missing = !ok || vehicles < 0
	if !c.Missing {
		c.Vehicles = vehicles
	}
	return append(into, c), nil
}

// fields holds the text of each key of a record: nil if it is absent, empty if it is null.
type fields [5][]byte

// The keys of each record, of which the first requiredKeys must have a value.
var (
	detectionKeys = [...]string{keyTime, keyScanner, keyMAC, keyDuration, keyAddressType}
	countKeys     = [...]string{keyTime, keySite, keyInterval, keyCount, keyLane}
)

const requiredKeys = 3

func (f *fields) read(msg []byte, keys *[5]string) error {
	if !f.readPlain(msg, keys) && !f.parse(msg, keys) {
		return &RecordError{Reason: Malformed}
	}
	for i, key := range keys[:requiredKeys] {
		if len(f[i]) == 0 {
			return &RecordError{MissingField, key}
		}
	}
	return nil
}

// parse reports whether a message is one JSON object.
func (f *fields) parse(msg []byte, keys *[5]string) bool {
	*f = fields{}
	d := jx.GetDecoder()
	defer jx.PutDecoder(d)
	d.ResetBytes(bytes.TrimPrefix(msg, []byte("\uFEFF")))
	err := d.ObjBytes(func(d *jx.Decoder, key []byte) (err error) {
		for i, known := range keys {
			if string(key) == known {
				f[i], err = scalar(d)
				return err
			}
		}
		return d.Skip()
	})
	return err == nil && d.Skip() == io.EOF //nolint:errorlint // Only the bare value means that nothing follows.
}

// scalar returns the text of a string or a number, which is never nil.
func scalar(d *jx.Decoder) (text []byte, err error) {
	switch d.Next() {
	case jx.Null:
		err = d.Null()
	case jx.Number:
		text, err = d.Num()
	default:
		text, err = d.StrBytes()
	}
	text = bytes.TrimSpace(text)
	if text == nil {
		text = []byte{}
	}
	return text, err
}

// exactDigits is the length of a whole number that a float64 is sure to hold.
const exactDigits = 15

func parseNumber(text []byte) (float64, bool) {
	if len(text) == 0 {
		return 0, false
	}
	if len(text) <= exactDigits && digitsEnd(text, 0) == len(text) {
		var whole float64
		for _, digit := range text {
			whole = 10*whole + float64(digit-'0')
		}
		return whole, true
	}
	x, err := strconv.ParseFloat(string(text), 64)
	return x, err == nil && !math.IsNaN(x) && !math.IsInf(x, 0)
}

func parseSeconds(text []byte) (time.Duration, bool) {
	seconds, ok := parseNumber(text)
	if !ok || seconds < 0 || seconds > math.MaxInt32 {
		return 0, false
	}
	return time.Duration(math.Round(seconds * float64(time.Second))), true
}

// AppendJSON appends the record in the form that [JSON] reads.
func (r Record) AppendJSON(out []byte) []byte {
	out = append(out, `{"`+keyTime+`":"`...)
	if d := r.Detection; d != nil {
		out = append(d.Time.AppendFormat(out, time.RFC3339Nano), '"')
		out = appendText(out, keyScanner, d.Scanner)
		out = appendText(out, keyMAC, d.MAC)
		out = appendNumber(out, keyDuration, d.Duration.Seconds())
		return append(appendText(out, keyAddressType, d.AddressType), '}')
	}
	c := r.Count
	out = append(c.Time.AppendFormat(out, time.RFC3339Nano), '"')
	out = appendText(out, keySite, c.Site)
	out = appendNumber(out, keyInterval, c.Interval.Seconds())
	if c.Missing {
		out = append(appendKey(out, keyCount), "null"...)
	} else {
		out = appendNumber(out, keyCount, c.Vehicles)
	}
	return append(appendText(out, keyLane, c.Lane), '}')
}

func appendKey(out []byte, key string) []byte {
	return append(append(append(out, `,"`...), key...), `":`...)
}

// appendText leaves out an empty value. It and appendNumber write the usual values themselves, and never give
// out to jx, which would move a caller's buffer to the heap for every record.
func appendText(out []byte, key, value string) []byte {
	if value == "" {
		return out
	}
	out = appendKey(out, key)
	for i := range len(value) {
		if c := value[i]; c < ' ' || c > '~' || c == '"' || c == '\\' {
			var w jx.Writer
			w.Str(value)
			return append(out, w.Buf...)
		}
	}
	return append(append(append(out, '"'), value...), '"')
}

func appendNumber(out []byte, key string, value float64) []byte {
	out = appendKey(out, key)
	if whole := int32(value); whole > 0 && float64(whole) == value {
		return strconv.AppendInt(out, int64(whole), 10)
	}
	if value == 0 || value >= 1e-6 && value < 1e21 {
		return strconv.AppendFloat(out, value, 'f', -1, 64)
	}
	var w jx.Writer
	w.Float64(value)
	return append(out, w.Buf...)
}
