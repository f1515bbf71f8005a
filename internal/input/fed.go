package input

import (
	"bytes"
	"time"

	"lodm/stream"
)

// asFed reads a detection that is exactly as `lodm feed` writes it, and reports false for any other message.
func asFed(message []byte) (stream.Detection, bool) {
	if d, ok := asUsuallyFed(message); ok {
		return d, true
	}
	var room [256]byte
	read, err := stream.JSON{}.Detections(message, make([]stream.Detection, 0, 1))
	if err != nil {
		return stream.Detection{}, false
	}
	return read[0], bytes.Equal(stream.Record{Detection: &read[0]}.AppendJSON(room[:0]), message)
}

// asUsuallyFed is the quick way for whole seconds, plain ids and no address type. It need not write the record again
// to know that it would come out the same.
func asUsuallyFed(message []byte) (d stream.Detection, ok bool) {
	stamp, rest := plainAfter(message, `{"time":"`)
	scanner, rest := plainAfter(rest, `","scanner_id":"`)
	mac, rest := plainAfter(rest, `","mac":"`)
	digits, rest := plainAfter(rest, `","duration_s":`)
	digits, closed := bytes.CutSuffix(digits, []byte("}"))
	seconds, whole := wholeSeconds(digits)
	if !closed || !whole || len(rest) > 0 || !isWrittenTime(stamp) || d.Time.UnmarshalText(stamp) != nil {
		return d, false
	}
	d.Scanner, d.MAC, d.Duration = string(scanner), string(mac), time.Duration(seconds)*time.Second
	return d, true
}

// plainAfter returns the text after a prefix that JSON neither escapes nor trims, and what follows. Both are nil if
// there is none.
func plainAfter(message []byte, prefix string) (text, rest []byte) {
	if len(message) < len(prefix) || string(message[:len(prefix)]) != prefix {
		return nil, nil
	}
	message = message[len(prefix):]
	end := 0
	for end < len(message) && message[end]-'#' <= '~'-'#' && message[end] != '\\' {
		end++
	}
	if end == 0 {
		return nil, nil
	}
	return message[:end], message[end:]
}

// wholeSeconds reads a few digits with no leading zero.
func wholeSeconds(digits []byte) (n int, ok bool) {
	if len(digits) == 0 || len(digits) > len("86400") || len(digits) > 1 && digits[0] == '0' {
		return 0, false
	}
	for _, digit := range digits {
		if digit-'0' > 9 {
			return 0, false
		}
		n = 10*n + int(digit-'0')
	}
	return n, true
}

// isWrittenTime reports whether a time, if it is valid, is in whole seconds and spelt as Go writes it.
func isWrittenTime(stamp []byte) bool {
	const offsetAt = len("2006-01-02T15:04:05")
	if len(stamp) <= offsetAt || stamp[len("2006-01-02T15")] != ':' {
		return false
	}
	offset := stamp[offsetAt:]
	if len(offset) != len("+01:00") {
		return string(offset) == "Z"
	}
	return offset[3] == ':' && offset[4] < '6' && string(offset[1:]) != "00:00"
}
