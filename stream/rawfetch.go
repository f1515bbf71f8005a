package stream

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/segmentio/kafka-go/protocol"
	"github.com/segmentio/kafka-go/protocol/fetch"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// rawFetchID is a correlation id that kafka-go, which counts from 1, gives no request.
const rawFetchID = 0

// usualResponseBytes bounds the memory set aside on a broker's word alone.
const usualResponseBytes = 1 << 24

// rawFetch is a request that kafka-go routes and sends, and whose response franz-go decodes. That is several times as
// quick, and shows where a compacted batch ends.
type rawFetch struct {
	*fetch.Request
	version int16
}

type rawFetched struct{ kmsg.FetchResponse }

func (*rawFetched) ApiKey() protocol.ApiKey { return protocol.Fetch } //nolint:revive // kafka-go names it.

var _ protocol.RawExchanger = (*rawFetch)(nil)

func (r *rawFetch) Prepare(version int16) { r.version = version }

func (*rawFetch) Required(map[protocol.ApiKey]int16) bool { return true }

func (r *rawFetch) RawExchange(broker io.ReadWriter) (protocol.Message, error) {
	if err := protocol.WriteRequest(broker, r.version, rawFetchID, clientID, r.Request); err != nil {
		return nil, err
	}
	body, err := readResponse(broker)
	if err != nil {
		return nil, err
	}
	response := &rawFetched{kmsg.FetchResponse{Version: r.version}}
	if err := response.ReadFrom(body); err != nil {
		return nil, fmt.Errorf("decode a fetch response: %w", err)
	}
	return response, nil
}

func readResponse(broker io.Reader) ([]byte, error) {
	var header struct{ Size, CorrelationID int32 }
	if err := binary.Read(broker, binary.BigEndian, &header); err != nil {
		return nil, unexpected(err)
	}
	size := int64(header.Size) - int64(binary.Size(header.CorrelationID))
	if header.CorrelationID != rawFetchID || size < 0 {
		return nil, fmt.Errorf("a fetch got a response of %d bytes to request %d", size, header.CorrelationID)
	}
	body := bytes.NewBuffer(make([]byte, 0, min(size, usualResponseBytes)+bytes.MinRead))
	_, err := io.CopyN(body, broker, size)
	return body.Bytes(), unexpected(err)
}

// unexpected reports a broker that hung up as kafka-go does.
func unexpected(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}
