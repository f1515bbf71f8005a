package journal

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"lodm/internal/bus"
	"lodm/internal/config"
)

// Series returns the names of the series that have windows in the journal.
func Series(ctx context.Context, js jetstream.JetStream, region string) ([]string, error) {
	subjects, err := bus.Subjects(ctx, js, Stream(region), dataSubject(region, "*"))
	names := slices.Sorted(maps.Keys(subjects))
	for i, on := range names {
		names[i] = strings.TrimPrefix(on, dataSubject(region, ""))
	}
	return names, err
}

// Trim deletes the windows of a series that are solved, covered by a checkpoint, and were stored before cutoff.
func (w *Writer) Trim(ctx context.Context, series string, cutoff time.Time) error {
	info, err := workers(ctx, w.log, series)
	if err != nil {
		return err
	}
	_, err = trim(ctx, w.log, w.region, series, w.checkpoint, func(e Entry, sequence uint64) bool {
		return sequence <= min(info.AckFloor.Stream, w.checkpoint) && e.Stored.Before(cutoff)
	})
	return err
}

// Abandon is Trim for a series that is no longer configured, whose windows no worker will come to solve.
func (w *Writer) Abandon(ctx context.Context, series string, cutoff time.Time) error {
	_, err := trim(ctx, w.log, w.region, series, w.last, func(e Entry, _ uint64) bool { return e.Stored.Before(cutoff) })
	return err
}

// MakeRoom deletes every window that is solved, or of a series that is not configured. It reports whether there was
// any, and whether others wait for a worker that has run before. It needs no claim, for which there may be no room.
//
// A window that no checkpoint covers leaves its entry. After a crash it may be made again with late records, and
// the workers would pass it over under the same revision.
func MakeRoom(ctx context.Context, js jetstream.JetStream, cfg *config.Config) (freed, unsolved bool, err error) {
	log, err := js.Stream(ctx, Stream(cfg.Region))
	if err != nil {
		return false, false, err
	}
	names, err := Series(ctx, js, cfg.Region)
	if err != nil {
		return false, false, err
	}
	held := log.CachedInfo().State.Msgs
	checkpoint, err := lastCheckpoint(ctx, log, cfg.Region)
	if err != nil {
		return false, false, err
	}
	for _, name := range names {
		info, err := workers(ctx, log, name)
		if err != nil {
			return false, false, err
		}
		removed := !slices.ContainsFunc(cfg.Series, func(s config.Series) bool { return s.Name == name })
		covered := checkpoint.Sequence
		if removed {
			covered = math.MaxUint64
		}
		left, err := trim(ctx, log, cfg.Region, name, covered, func(_ Entry, sequence uint64) bool {
			return removed || sequence <= info.AckFloor.Stream
		})
		if err != nil {
			return false, false, err
		}
		unsolved = unsolved || left && info.Name != ""
	}
	after, err := log.Info(ctx)
	return err == nil && after.State.Msgs < held, unsolved, err
}

// trim deletes a series' windows up to the first that is not spent, and their entries up to the sequence covered. It
// reports whether any window is left.
func trim(
	ctx context.Context, log jetstream.Stream, region, series string, covered uint64, spent func(Entry, uint64) bool,
) (left bool, err error) {
	var through uint64
	err = eachEntry(ctx, log, region, series, 1, func(e Entry, sequence uint64) bool {
		left = !spent(e, sequence)
		if !left {
			through = sequence
		}
		return !left
	})
	if err != nil || through == 0 {
		return left, err
	}
	if covered > 0 {
		if err := purge(ctx, log, min(through, covered)+1, WindowSubject(region, series)+".*"); err != nil {
			return left, err
		}
	}
	return left, purge(ctx, log, through+1, dataSubject(region, series))
}

// workers returns the consumer of a series, which has no name if no worker has ever run.
func workers(ctx context.Context, log jetstream.Stream, series string) (jetstream.ConsumerInfo, error) {
	consumer, err := log.Consumer(ctx, bus.Consumer(series))
	if errors.Is(err, jetstream.ErrConsumerNotFound) {
		return jetstream.ConsumerInfo{}, nil
	} else if err != nil {
		return jetstream.ConsumerInfo{}, err
	}
	return *consumer.CachedInfo(), nil
}

func purge(ctx context.Context, log jetstream.Stream, below uint64, subjects ...string) error {
	for _, filter := range subjects {
		if err := log.Purge(ctx, jetstream.WithPurgeSubject(filter), jetstream.WithPurgeSequence(below)); err != nil {
			return fmt.Errorf("trim the journal: %w", err)
		}
	}
	return nil
}
