package stream

import (
	"cmp"
	"context"
	"errors"
	"strconv"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol"
	"github.com/segmentio/kafka-go/protocol/fetch"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// nextHeader is on the messages of a paced [Writer]: the Unix time in milliseconds by which it will send more.
const nextHeader = "lodm-next"

// fetched describes one fetch from a partition.
type fetched struct {
	// next is the offset to ask for next.
	next int64
	// stable is the end of what may be read. It is before end while a transaction is open.
	stable, end int64
	// promised is the latest time by which a writer said it would send more.
	promised time.Time
	// landmarks include the first message and the last.
	landmarks []landmark
}

// fetchRequest asks for about so many bytes from an offset on, waiting up to wait for something to read.
type fetchRequest struct {
	route
	offset int64
	bytes  int32
	wait   time.Duration
}

// errThrottled means that the broker sent nothing because of a quota, and that the pause it asked for has passed.
var errThrottled = errors.New("the brokers are throttling this client")

// visitor is given each committed message. The value is nil if it is over [MaxMessageBytes], and valid only
// during the call.
type visitor func(offset int64, value []byte)

func (c *client) fetch(ctx context.Context, r fetchRequest, visit visitor) (fetched, error) {
	response, err := c.roundTrip(ctx, &rawFetch{Request: &fetch.Request{
		ReplicaID: -1, MaxWaitTime: int32(r.wait.Milliseconds()), MinBytes: 1, MaxBytes: r.bytes,
		IsolationLevel: int8(kafka.ReadCommitted), SessionEpoch: -1,
		Topics: []fetch.RequestTopic{{Topic: r.topic, Partitions: []fetch.RequestPartition{{
			Partition: int32(r.partition), FetchOffset: r.offset, PartitionMaxBytes: r.bytes,
			CurrentLeaderEpoch: -1, LogStartOffset: -1,
		}}}},
	}})
	if err != nil {
		return fetched{}, err
	}
	all := response.(*rawFetched)
	defer spareFetched.Put(all)
	if all.ErrorCode != 0 {
		return fetched{}, kafka.Error(all.ErrorCode)
	}
	switch {
	case len(all.Topics) > 0 && len(all.Topics[0].Partitions) > 0:
		return readPartition(&all.Topics[0].Partitions[0], r.offset, &all.records, visit)
	case all.ThrottleMillis > 0:
		return fetched{}, cmp.Or(sleep(ctx, time.Duration(all.ThrottleMillis)*time.Millisecond), errThrottled)
	default:
		return fetched{}, protocol.ErrNoPartition
	}
}

var decompressor = kgo.DefaultDecompressor()

func readPartition(p *kmsg.FetchResponseTopicPartition, offset int64, space *recordSpace, visit visitor) (fetched, error) {
	if p.ErrorCode != 0 {
		return fetched{}, kafka.Error(p.ErrorCode)
	}
	options := kgo.ProcessFetchPartitionOpts{Offset: offset, IsolationLevel: kgo.ReadCommitted(), Pools: []kgo.Pool{space}}
	read, next := kgo.ProcessFetchPartition(options, p, decompressor, nil)
	// A damaged batch is never stepped over. It comes first in the next fetch, which fails.
	if read.Err != nil {
		if len(read.Records) == 0 {
			return fetched{}, read.Err
		}
		next = read.Records[len(read.Records)-1].Offset + 1
	}
	f := fetched{next: next, stable: p.LastStableOffset, end: p.HighWatermark}
	if f.stable < 0 {
		f.stable = f.end
	}
	// Compaction can leave offsets that no batch covers.
	if f.next == offset && offset < f.stable {
		f.next++
	}
	f.deliver(read.Records, visit)
	return f, nil
}

func (f *fetched) deliver(records []*kgo.Record, visit visitor) {
	var last *kgo.Record
	for _, r := range records {
		f.notePromise(r.Headers)
		if len(r.Value) > MaxMessageBytes {
			visit(r.Offset, nil)
			continue
		}
		if last == nil || r.Offset >= f.landmarks[len(f.landmarks)-1].Offset+landmarkSpacing {
			f.landmarks = append(f.landmarks, newLandmark(r.Offset, r.Timestamp, r.Value))
		}
		last = r
		if r.Value == nil {
			r.Value = []byte{}
		}
		visit(r.Offset, r.Value)
	}
	if last != nil && last.Offset != f.landmarks[len(f.landmarks)-1].Offset {
		f.landmarks = append(f.landmarks, newLandmark(last.Offset, last.Timestamp, last.Value))
	}
}

func (f *fetched) notePromise(headers []kgo.RecordHeader) {
	for _, header := range headers {
		if header.Key == nextHeader {
			unixMilli, _ := strconv.ParseInt(string(header.Value), 10, 64)
			f.promised = later(f.promised, time.UnixMilli(unixMilli))
		}
	}
}

func later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}
