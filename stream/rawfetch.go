package stream

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/segmentio/kafka-go/protocol"
	"github.com/segmentio/kafka-go/protocol/fetch"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// rawFetchID is a correlation id that kafka-go, which counts from 1, gives no request.
const rawFetchID = 0

// rawFetch is a request that kafka-go routes and sends, and whose response franz-go decodes. That is several times as
// quick, and shows where a compacted batch ends.
type rawFetch struct {
	*fetch.Request
	version int16
}

// rawFetched is a response, which refers to its body.
type rawFetched struct {
	kmsg.FetchResponse
	body    bytes.Buffer
	records recordSpace
}

// spareFetched holds responses whose messages have been visited.
var spareFetched = sync.Pool{New: func() any { return &rawFetched{} }}

// recordSpace is a [kgo.PoolRecords] whose records are all given back at once, by emptying it.
type recordSpace []kgo.Record

func (s *recordSpace) GetRecords(n int) []kgo.Record {
	used := len(*s)
	if used+n > cap(*s) {
		*s, used = make(recordSpace, 0, 2*cap(*s)+n), 0
	}
	*s = (*s)[:used+n]
	return (*s)[used : used+n : used+n]
}

func (*recordSpace) PutRecords([]kgo.Record) {}

func (*rawFetched) ApiKey() protocol.ApiKey { return protocol.Fetch } //nolint:revive // kafka-go names it.

var _ protocol.RawExchanger = (*rawFetch)(nil)

func (r *rawFetch) Prepare(version int16) { r.version = version }

func (*rawFetch) Required(map[protocol.ApiKey]int16) bool { return true }

func (r *rawFetch) RawExchange(broker io.ReadWriter) (protocol.Message, error) {
	if err := protocol.WriteRequest(broker, r.version, rawFetchID, clientID, r.Request); err != nil {
		return nil, err
	}
	response := spareFetched.Get().(*rawFetched)
	response.FetchResponse, response.records = kmsg.FetchResponse{Version: r.version}, response.records[:0]
	if err := readResponse(&response.body, broker); err != nil {
		return nil, err
	}
	if err := response.ReadFrom(response.body.Bytes()); err != nil {
		return nil, fmt.Errorf("decode a fetch response: %w", err)
	}
	return response, nil
}

func readResponse(body *bytes.Buffer, broker io.Reader) error {
	var header struct{ Size, CorrelationID int32 }
	if err := binary.Read(broker, binary.BigEndian, &header); err != nil {
		return unexpected(err)
	}
	size := int64(header.Size) - int64(binary.Size(header.CorrelationID))
	if header.CorrelationID != rawFetchID || size < 0 {
		return fmt.Errorf("a fetch got a response of %d bytes to request %d", size, header.CorrelationID)
	}
	body.Reset()
	// A wrong size must not claim memory that its bytes never fill.
	const mostAhead = 4 << 20
	body.Grow(int(min(size, mostAhead)) + bytes.MinRead)
	_, err := io.CopyN(body, broker, size)
	return unexpected(err)
}

// unexpected reports a broker that hung up as kafka-go does.
func unexpected(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}
