package journal

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"lodm/internal/bus"
	"lodm/internal/config"
	"lodm/window"
)

const (
	writerHeader = "Lodm-Writer"
	largestPart  = 512 << 10
	headerRoom   = 512
)

// ErrDeposed means that another process has claimed the journal. It is [bus.Permanent].
var ErrDeposed = errors.New("another process has claimed the journal")

// Writer appends to a journal until another is claimed. After any other error the same call may be made again:
// nothing takes effect twice. It is not safe for concurrent use.
type Writer struct {
	js     jetstream.JetStream
	log    jetstream.Stream
	region string
	id     string
	// last is the sequence of the last message in the journal, and checkpoint that of the latest checkpoint.
	last, checkpoint uint64
	// untaken holds, for each series, the sequences of the entries that no worker had taken when last asked.
	untaken map[string][]uint64
}

// Claim makes this process the journal's only writer.
func Claim(ctx context.Context, js jetstream.JetStream, cfg *config.Config) (*Writer, error) {
	log, err := Ensure(ctx, js, cfg)
	if err != nil {
		return nil, err
	}
	w := &Writer{js: js, log: log, region: cfg.Region, id: rand.Text(), untaken: map[string][]uint64{}}
	if err := w.publish(ctx, subject(w.region, "owner"), nil); err != nil {
		return nil, fmt.Errorf("claim the journal: %w", err)
	}
	return w, nil
}

// Latest returns the entry of a window's latest revision, which is 0 if the journal has none.
func (w *Writer) Latest(ctx context.Context, series string, start time.Time) (Entry, error) {
	msg, err := w.log.GetLastMsgForSubject(ctx, EntrySubject(w.region, series, start))
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return Entry{}, nil
	} else if err != nil {
		return Entry{}, err
	}
	entry, err := ParseEntry(msg.Data)
	return entry, bus.Permanent(err)
}

// Append stores a window, unless the journal has that revision or a later one. Only a final revision follows a
// final one. It reports whether it stored it.
func (w *Writer) Append(ctx context.Context, win *window.Window) (stored bool, err error) {
	return w.AppendPacked(ctx, win, nil)
}

// AppendPacked is [Writer.Append] for a caller that may have packed the window already.
func (w *Writer) AppendPacked(ctx context.Context, win *window.Window, packed Packed) (stored bool, err error) {
	latest, err := w.Latest(ctx, win.Series, win.Start)
	if err != nil || latest.Revision >= win.Revision || latest.Final && !win.Final {
		return false, err
	}
	if packed == nil {
		data, err := win.MarshalBinary()
		if err != nil {
			return false, bus.Permanent(err)
		}
		if packed, err = Pack(data); err != nil {
			return false, err
		}
	}
	at, err := w.writePacked(ctx, dataSubject(w.region, win.Series), packed)
	if err != nil {
		return false, err
	}
	err = w.point(ctx, EntrySubject(w.region, win.Series, win.Start), at, Entry{
		Series: win.Series, Start: win.Start, End: win.End, Revision: win.Revision, Final: win.Final,
		Network: win.Network, Stored: time.Now().UTC(), pointer: at,
	})
	return err == nil, err
}

// Checkpoint stores state in place of the last checkpoint.
func (w *Writer) Checkpoint(ctx context.Context, state []byte) error {
	at, err := w.write(ctx, subject(w.region, "state"), state)
	if err != nil {
		return err
	}
	if err := w.point(ctx, CheckpointSubject(w.region), at, at); err != nil {
		return err
	}
	w.checkpoint = w.last
	replaced := []string{subject(w.region, "state"), CheckpointSubject(w.region), subject(w.region, "owner")}
	return purge(ctx, w.log, at.First, replaced...)
}

// lastCheckpoint returns the message that says where it is, which has sequence 0 if there is none.
func lastCheckpoint(ctx context.Context, log jetstream.Stream, region string) (*jetstream.RawStreamMsg, error) {
	msg, err := log.GetLastMsgForSubject(ctx, CheckpointSubject(region))
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return &jetstream.RawStreamMsg{}, nil
	}
	return msg, err
}

// Restore returns the last checkpoint, or nil if there is none.
func (w *Writer) Restore(ctx context.Context) ([]byte, error) {
	msg, err := lastCheckpoint(ctx, w.log, w.region)
	if err != nil || msg.Sequence == 0 {
		return nil, err
	}
	at, err := ParseEntry(msg.Data)
	if err != nil {
		return nil, bus.Permanent(err)
	}
	w.checkpoint = msg.Sequence
	state, err := at.read(ctx, w.log)
	if err != nil {
		// A later writer deletes the checkpoint that it replaces.
		return nil, cmp.Or(w.catchUp(ctx), err)
	}
	return state, nil
}

// SinceCheckpoint lists the entries of a series that were stored after the last checkpoint.
func (w *Writer) SinceCheckpoint(ctx context.Context, series string) (entries []Entry, err error) {
	err = eachEntry(ctx, w.log, w.region, series, w.checkpoint+1, func(e Entry, _ uint64) bool {
		entries = append(entries, e)
		return true
	})
	return entries, err
}

// Backlog returns how many entries of a series its workers have yet to take, or 0 if none has ever run.
func (w *Writer) Backlog(ctx context.Context, series string) (int, error) {
	info, err := workers(ctx, w.log, series)
	if err != nil || info.Name == "" {
		return 0, err
	}
	// The server updates a consumer's NumPending some time after it acknowledges a write, so count the entries.
	taken := info.Delivered.Stream
	untaken := slices.DeleteFunc(w.untaken[series], func(sequence uint64) bool { return sequence <= taken })
	known := taken
	if len(untaken) > 0 {
		known = untaken[len(untaken)-1]
	}
	err = eachEntry(ctx, w.log, w.region, series, known+1, func(_ Entry, sequence uint64) bool {
		untaken = append(untaken, sequence)
		return true
	})
	w.untaken[series] = untaken
	if info.NumPending == 0 {
		// They may have been purged by hand, and then no worker will ever take them.
		delete(w.untaken, series)
	}
	return len(untaken), err
}

// Packed is a value as the journal stores it.
type Packed []byte

// Pack compresses a value. It is safe for concurrent use.
func Pack(value []byte) (Packed, error) {
	if len(value) > MaxValueBytes {
		return nil, bus.Permanent(fmt.Errorf(
			"a value of %d bytes is over the journal's limit of %d; shorten the series or split the region",
			len(value), MaxValueBytes))
	}
	return compressor.EncodeAll(value, make(Packed, 0, len(value)/2)), nil
}

func (w *Writer) write(ctx context.Context, on string, value []byte) (pointer, error) {
	packed, err := Pack(value)
	if err != nil {
		return pointer{}, err
	}
	return w.writePacked(ctx, on, packed)
}

func (w *Writer) writePacked(ctx context.Context, on string, packed Packed) (pointer, error) {
	at := pointer{Version: formatVersion, First: w.last + 1}
	size := min(largestPart, max(bus.LargestMessage(w.js)-headerRoom, headerRoom))
	for part := range slices.Chunk(packed, size) {
		if err := w.append(ctx, on, part); err != nil {
			w.takeBack(ctx, at.First, err)
			return pointer{}, err
		}
	}
	at.Last = w.last
	return at, nil
}

// point appends the entry by which the value at a place takes effect.
func (w *Writer) point(ctx context.Context, on string, at pointer, entry any) error {
	data, err := json.Marshal(entry)
	if err != nil {
		return bus.Permanent(err)
	}
	err = w.append(ctx, on, data)
	w.takeBack(ctx, at.First, err)
	return err
}

// takeBack deletes the parts of a value that did not fit, or each new try would fill whatever room was made.
func (w *Writer) takeBack(ctx context.Context, first uint64, failure error) {
	if !bus.Full(failure) || errors.Is(failure, ErrDeposed) {
		return
	}
	for sequence := first; sequence <= w.last; sequence++ {
		_ = w.log.DeleteMsg(ctx, sequence) // One that stays goes with the next trimming or checkpoint.
	}
}

// append writes only if nothing has been written since this writer's last message.
func (w *Writer) append(ctx context.Context, on string, data []byte) error {
	err := w.publish(ctx, on, data, jetstream.WithExpectLastSequence(w.last))
	if err == nil {
		return nil
	}
	return errors.Join(fmt.Errorf("write to the journal: %w", err), w.catchUp(ctx))
}

func (w *Writer) publish(ctx context.Context, on string, data []byte, options ...jetstream.PublishOpt) error {
	msg := &nats.Msg{Subject: on, Data: data, Header: nats.Header{writerHeader: {w.id}}}
	ack, err := w.js.PublishMsg(ctx, msg, options...)
	if err == nil {
		w.last = ack.Sequence
	}
	return err
}

// catchUp tells a write of ours whose acknowledgement was lost from another process's claim.
func (w *Writer) catchUp(ctx context.Context) error {
	msg, err := w.log.GetLastMsgForSubject(ctx, subject(w.region, ">"))
	switch {
	case errors.Is(err, jetstream.ErrMsgNotFound), errors.Is(err, jetstream.ErrStreamNotFound):
		return bus.Permanent(fmt.Errorf("the journal has been emptied or deleted: %w", ErrDeposed))
	case err != nil:
		return nil // The caller is retrying already.
	case msg.Header.Get(writerHeader) != w.id:
		return bus.Permanent(ErrDeposed)
	}
	// The last messages may have been deleted since, and the sequence does not go back with them.
	w.last = max(w.last, msg.Sequence)
	return nil
}
