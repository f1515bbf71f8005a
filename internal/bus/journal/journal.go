package journal

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/klauspost/compress/zstd"
	"github.com/nats-io/nats.go/jetstream"

	"lodm/internal/bus"
	"lodm/internal/config"
	"lodm/window"
)

// formatVersion is that of entries and checkpoint pointers.
const formatVersion = 1

// MaxValueBytes is the most that a window or a checkpoint may take before compression.
const MaxValueBytes = 1 << 30

// ErrLost is wrapped by the errors for a value that has been deleted or cannot be decoded. It is [bus.Permanent].
var ErrLost = errors.New("it is lost")

// Stream is the name of a region's journal.
func Stream(region string) string { return "LODM_JOURNAL_" + region }

func subject(region, rest string) string { return "lodm-journal." + region + "." + rest }

// WindowSubject is the prefix of the subjects of a series' entries. One more token, the window's start, follows it.
func WindowSubject(region, series string) string { return subject(region, "window."+series) }

// EntrySubject is the subject of every revision of one window.
func EntrySubject(region, series string, start time.Time) string {
	return WindowSubject(region, series) + "." + bus.Stamp(start)
}

// CheckpointSubject is the subject of the message that says where the latest checkpoint is.
func CheckpointSubject(region string) string { return subject(region, "checkpoint") }

func dataSubject(region, series string) string { return subject(region, "data."+series) }

// Ensure opens the region's journal, creating it if need be.
func Ensure(ctx context.Context, js jetstream.JetStream, cfg *config.Config) (jetstream.Stream, error) {
	return bus.EnsureStream(ctx, js, cfg, jetstream.StreamConfig{
		Name:        Stream(cfg.Region),
		Description: "Windows and checkpoints of lodm's ingestd",
		Subjects:    []string{subject(cfg.Region, ">")},
		// Under an operator's size limit, writing must stop rather than lose unsolved windows.
		Discard: jetstream.DiscardNew,
	})
}

// Entry announces a revision of a window. The revisions of a window only go up.
type Entry struct {
	Series   string    `json:"series"`
	Start    time.Time `json:"start"`
	End      time.Time `json:"end"`
	Revision int       `json:"revision"`
	Final    bool      `json:"final"`
	// Network is the fingerprint of the network it was made on.
	Network string `json:"network"`
	// Stored is the wall-clock time of writing.
	Stored time.Time `json:"stored"`
	pointer
}

// pointer locates a value in the journal.
type pointer struct {
	Version int `json:"version"`
	// First and Last are the sequences of its parts.
	First uint64 `json:"first"`
	Last  uint64 `json:"last"`
}

// ParseEntry reads a message published under [WindowSubject].
func ParseEntry(data []byte) (Entry, error) {
	var e Entry
	if err := json.Unmarshal(data, &e); err != nil {
		return Entry{}, fmt.Errorf("the journal entry is damaged: %w", err)
	}
	if e.Version != formatVersion {
		return Entry{}, fmt.Errorf("the journal entry has format version %d, and this build reads version %d; upgrade lodm",
			e.Version, formatVersion)
	}
	return e, nil
}

// Load returns the window that an entry announces.
func Load(ctx context.Context, js jetstream.JetStream, region string, e Entry) (*window.Window, error) {
	log, err := js.Stream(ctx, Stream(region))
	if err != nil {
		return nil, fmt.Errorf("open the journal: %w", err)
	}
	data, err := e.read(ctx, log)
	if err != nil {
		return nil, fmt.Errorf("read the window of %s at %s: %w", e.Series, e.Start.Format(time.RFC3339), err)
	}
	w := new(window.Window)
	if err := w.UnmarshalBinary(data); err != nil {
		return nil, bus.Permanent(fmt.Errorf("%w: %w", ErrLost, err))
	}
	return w, nil
}

// Entries returns the entries of a series that the journal still holds, oldest first.
func Entries(ctx context.Context, js jetstream.JetStream, region, series string) ([]Entry, error) {
	log, err := js.Stream(ctx, Stream(region))
	if err != nil {
		return nil, fmt.Errorf("open the journal: %w", err)
	}
	var entries []Entry
	err = eachEntry(ctx, log, region, series, 1, func(e Entry, _ uint64) bool {
		entries = append(entries, e)
		return true
	})
	return entries, err
}

// eachEntry visits the entries of a series from a sequence on, with their sequences, until visit returns false.
func eachEntry(
	ctx context.Context, log jetstream.Stream, region, series string, from uint64, visit func(Entry, uint64) bool,
) error {
	for next := from; ; {
		msg, err := log.GetMsg(ctx, next, jetstream.WithGetMsgSubject(WindowSubject(region, series)+".*"))
		if errors.Is(err, jetstream.ErrMsgNotFound) {
			return nil
		} else if err != nil {
			return err
		}
		e, err := ParseEntry(msg.Data)
		if err != nil || !visit(e, msg.Sequence) {
			return err
		}
		next = msg.Sequence + 1
	}
}

var (
	compressor, _ = zstd.NewWriter(nil,
		zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(2), zstd.WithZeroFrames(true))
	decompressor, _ = zstd.NewReader(nil, zstd.WithDecoderMaxMemory(MaxValueBytes))
)

func (p pointer) read(ctx context.Context, log jetstream.Stream) ([]byte, error) {
	var packed []byte
	for sequence := p.First; sequence <= p.Last; sequence++ {
		msg, err := log.GetMsg(ctx, sequence)
		if errors.Is(err, jetstream.ErrMsgNotFound) {
			return nil, bus.Permanent(fmt.Errorf("%w: message %d has been deleted from the journal", ErrLost, sequence))
		} else if err != nil {
			return nil, err
		}
		packed = append(packed, msg.Data...)
	}
	data, err := decompressor.DecodeAll(packed, nil)
	if err != nil {
		err = fmt.Errorf("%w: messages %d to %d of the journal are damaged: %w", ErrLost, p.First, p.Last, err)
		return nil, bus.Permanent(err)
	}
	return data, nil
}
