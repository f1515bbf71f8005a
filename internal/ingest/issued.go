package ingest

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/cespare/xxhash/v2"
	"go.uber.org/zap"

	"lodm/internal/bus"
	"lodm/internal/bus/journal"
	"lodm/window"
)

// gist is what is remembered of a final window, to judge whether a new making of it is worth a revision. The
// journal cannot tell, as it may have been trimmed.
type gist struct {
	End      time.Time
	Revision int
	// Revised is how many final revisions came before this one.
	Revised int
	// Digest is of all but the revision.
	Digest                               uint64
	Trips, Links, Raw, Aligned, Coverage float64
}

func windowKey(w *window.Window) string { return w.Series + "." + bus.Stamp(w.Start) }

// usualRevision is that of a window's first final revision. A digest is of the window under this number, whose bytes
// can then nearly always be stored too.
const usualRevision = 2

// gistOf also returns the window's bytes as the usual revision.
func gistOf(w *window.Window) (g gist, data []byte, err error) {
	renumbered := *w
	renumbered.Revision = usualRevision
	data, err = renumbered.MarshalBinary()
	g = gist{
		End: w.End.UTC(), Revision: w.Revision, Digest: xxhash.Sum64(data),
		Links: float64(len(w.Counts)), Coverage: w.Coverage,
	}
	for _, route := range w.Routes {
		g.Trips += float64(len(route.Departures))
	}
	for _, count := range w.Counts {
		g.Raw += count.Raw
		g.Aligned += count.Aligned
	}
	return g, data, err
}

// replaces reports whether g is worth a revision of old. A window that late records touch gets a few for any
// change, so that one upload leaves it exact. After those, and elsewhere, a trickle must add up to something.
func (g gist) replaces(old gist, touched bool) bool {
	if g.Digest == old.Digest {
		return false
	}
	differs := func(a, b float64) bool { return math.Abs(a-b) > materialChange*max(a, b) }
	return touched && old.Revised < freeRevisions ||
		differs(g.Trips, old.Trips) || differs(g.Coverage, old.Coverage) ||
		differs(g.Links, old.Links) || differs(g.Raw, old.Raw) || differs(g.Aligned, old.Aligned)
}

// issue stores a window. One that is final already is stored only as a revision, if it is worth one.
func (t *tenure) issue(ctx context.Context, r readied, touched bool) error {
	w, made := r.Window, r.gist
	key := windowKey(w)
	if !w.Final {
		if _, isFinal := t.memory.Issued[key]; isFinal {
			return nil
		}
		return t.store(ctx, w, r.packed, false)
	}
	old, revises, err := t.lastFinal(ctx, w)
	if err != nil {
		return err
	}
	// A forecast is of what was known when it was made.
	if revises && (w.Forecast != nil || !made.replaces(old, touched)) {
		return nil
	}
	w.Revision = max(w.Revision, old.Revision+1)
	made.Revision = w.Revision
	if revises {
		made.Revised = old.Revised + 1
	}
	if w.Revision != usualRevision {
		r.packed = nil
	}
	if err := t.store(ctx, w, r.packed, revises); err != nil {
		return err
	}
	t.memory.Issued[key] = made
	return nil
}

// recallIssued remembers the final windows that an earlier owner stored after its last checkpoint. The next
// checkpoint lets the journal drop them, and one then made again with late records would reuse its revision, which
// the workers take for published.
func (t *tenure) recallIssued(ctx context.Context) error {
	for _, series := range t.cfg.Series {
		var entries []journal.Entry
		err := t.retry(ctx, "list the latest windows", func(ctx context.Context) (err error) {
			entries, err = t.journal.SinceCheckpoint(ctx, series.Name)
			return err
		})
		if err != nil {
			return err
		}
		for _, entry := range entries {
			if !entry.Final {
				continue
			}
			if _, _, err := t.lastFinal(ctx, &window.Window{Series: entry.Series, Start: entry.Start}); err != nil {
				return err
			}
			t.unsaved = true
		}
	}
	return nil
}

// lastFinal returns the gist of a window's latest final revision, or else only the number of its latest revision.
// The journal is ahead of the checkpoint after a crash or an upgrade.
func (t *tenure) lastFinal(ctx context.Context, w *window.Window) (old gist, found bool, err error) {
	key := windowKey(w)
	old, found = t.memory.Issued[key]
	err = t.retry(ctx, "look up a window", func(ctx context.Context) error {
		entry, err := t.journal.Latest(ctx, w.Series, w.Start)
		if err != nil || entry.Revision <= old.Revision {
			return err
		}
		if !entry.Final {
			old.Revision = entry.Revision
			return nil
		}
		stored, err := journal.Load(ctx, t.js, t.cfg.Region, entry)
		if errors.Is(err, journal.ErrLost) {
			// Nothing is known of it but its number, so any new making will differ.
			old, found = gist{End: entry.End.UTC(), Revision: entry.Revision}, true
			t.memory.Issued[key] = old
			return nil
		} else if err != nil {
			return err
		}
		revised := old.Revised
		if found {
			revised++
		}
		old, _, err = gistOf(stored)
		old.Revised, found = revised, true
		t.memory.Issued[key] = old
		return bus.Permanent(err)
	})
	return old, found, err
}

// store packs the window unless that has been done.
func (t *tenure) store(ctx context.Context, w *window.Window, packed journal.Packed, revises bool) error {
	var stored bool
	err := t.write(ctx, "store a window", func(ctx context.Context) (err error) {
		stored, err = t.journal.AppendPacked(ctx, w, packed)
		return err
	})
	if err != nil {
		return describe(w, err)
	}
	if !stored {
		return nil
	}
	t.metrics.stored(w)
	if revises {
		t.memory.Revised++
	}
	t.log.Info("stored a window", zap.String("series", w.Series), zap.Time("start", w.Start),
		zap.Int("revision", w.Revision), zap.Bool("final", w.Final))
	return nil
}
