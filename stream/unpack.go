package stream

import "bytes"

// unpacker decodes the messages of one topic.
type unpacker struct {
	decoder    Decoder
	isCounts   bool
	detections []Detection
	counts     []Count
}

// withoutSchemaID removes what Confluent's serializers put before JSON: a zero and the four bytes of a schema's id.
func withoutSchemaID(value []byte) []byte {
	const prefix = 5
	if len(value) <= prefix || value[0] != 0 {
		return value
	}
	text := bytes.TrimSpace(value[prefix:])
	if len(text) == 0 || text[0] != '{' && text[0] != '[' {
		return value
	}
	return text
}

// unpack gives each record of a message to use; the record is valid only during the call.
func (u *unpacker) unpack(value []byte, use func(Record)) (err error) {
	value = withoutSchemaID(value)
	switch {
	case value == nil:
		return &RecordError{Reason: TooLarge}
	case len(value) == 0:
		return &RecordError{Reason: Tombstone}
	case u.isCounts:
		u.counts, err = u.decoder.Counts(value, u.counts[:0])
		for i := range u.counts {
			use(Record{Count: &u.counts[i]})
		}
	default:
		u.detections, err = u.decoder.Detections(value, u.detections[:0])
		for i := range u.detections {
			use(Record{Detection: &u.detections[i]})
		}
	}
	return err
}
