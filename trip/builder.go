package trip

import (
	"cmp"
	"errors"
	"maps"
	"runtime"
	"slices"
	"time"

	"lodm/dedup"
	"lodm/internal/solve/parallel"
	"lodm/internal/stored"
	"lodm/network"
	"lodm/stream"
)

// The reasons for which a Builder sets a sighting aside.
const (
	// NoTrip is at the only scanner passed between two stops.
	NoTrip stream.Reason = "no_trip"
	// NoRoad is at a scanner that no road on the map joins to the device's other sightings.
	NoRoad stream.Reason = "no_road"
)

// Options tune a [Builder]. A zero field takes its default.
type Options struct {
	// MinStop is the delay, beyond what other traffic met, that ends one trip and starts another. The default
	// is 5 minutes.
	MinStop time.Duration
}

// WithDefaults returns the options with each zero field set to its default.
func (o Options) WithDefaults() Options { return Options{MinStop: cmp.Or(o.MinStop, 5*time.Minute)} }

// Builder turns tracks into trips.
type Builder struct {
	state
	options Options
	roads   *roads
	atlas   *atlas
	paths   pathStore
	learner learner
	// idle holds a tracer for each of the calls that have run at once, up to its capacity.
	idle chan *tracer
}

// state is all that a snapshot holds.
type state struct {
	Network string
	// Live learns from each trip. Frozen is an earlier copy, which with Silent decides paths.
	Live, Frozen *model
	Silent       []int32
	Drops        stream.Tally
	Brevity      brevity `cbor:",omitzero"`
}

// NewBuilder returns a Builder for a network.
func NewBuilder(net *network.Network, options Options) *Builder {
	r := newRoads(net)
	b := &Builder{options: options.WithDefaults(), roads: r, atlas: newAtlas(r)}
	b.state = state{Network: net.Fingerprint, Live: newModel(r), Drops: stream.Tally{}}
	b.paths.limit = previewedPerScanner * len(r.gates)
	b.idle = make(chan *tracer, runtime.NumCPU())
	b.freeze()
	return b
}

// Close returns the trips in tracks that have closed, and learns from them.
func (b *Builder) Close(tracks []dedup.Track) []Trip {
	t := b.takeTracer()
	defer t.release()
	b.surveyAhead(tracks)
	trips := make([]Trip, 0, len(tracks))
	for track := range b.paths.fetchedAhead(tracks) {
		silenceChanged := !slices.Equal(track.Silent, b.Silent)
		if silenceChanged {
			b.Silent = slices.Clone(track.Silent)
		}
		if b.isStale() {
			b.freeze()
		} else if silenceChanged {
			b.atlas.reprice(newCosts(b.roads, b.Frozen, b.Silent))
			b.paths.forget()
		}
		trips = t.build(trips, track, true)
		t.taken = b.paths.reuse(t.taken)
	}
	return trips
}

// surveyAhead shares among the processors the searches that tracks are likely to need, if the last tracks needed many,
// as after the frozen model is renewed. Closing itself must take one track after another.
func (b *Builder) surveyAhead(tracks []dedup.Track) {
	if b.atlas.surveys.Swap(0) < sharedSurveys {
		return
	}
	parallel.Ranges(len(tracks), func(from, to int) {
		t := b.takeTracer()
		defer t.release()
		for _, track := range tracks[from:to] {
			visits := t.usable(track.Visits, false)
			for i := 1; i < len(visits); i++ {
				if b.untilStop(visits[i-1:i+1]) > 1 {
					t.surveyor.between(visits[i-1].Scanner, legQuery{visits[i].Scanner, nearSlack})
				}
			}
		}
	})
}

// Preview returns the trips in tracks that are still open. It learns and counts nothing. A trip may share its
// Links and Reach with the same trip from a later call, so they must not be changed. Several calls may run at once,
// but none beside Close or UnmarshalBinary.
func (b *Builder) Preview(tracks []dedup.Track) []Trip {
	t := b.takeTracer()
	defer t.release()
	trips := make([]Trip, 0, len(tracks))
	for track := range b.paths.fetchedAhead(tracks) {
		trips = t.build(trips, track, false)
		t.taken = b.paths.keep(t.taken)
	}
	return trips
}

// isStale renews the frozen model often while the evidence is growing fast, and then at a steady rate that keeps
// the searches a small part of the work.
func (b *Builder) isStale() bool {
	scanners := int64(len(b.roads.net.Scanners))
	due := min(max(frozenGrowth*b.Frozen.Legs, leastFrozenLegs*scanners), mostFrozenLegs*scanners)
	return b.Live.Legs-b.Frozen.Legs >= due
}

func (b *Builder) freeze() {
	b.Frozen = b.Live.clone()
	b.openAtlas()
}

func (b *Builder) openAtlas() {
	b.atlas.renew(newCosts(b.roads, b.Frozen, b.Silent))
	b.paths.forget()
}

// Dropped counts the sightings of closed tracks that are in no trip.
func (b *Builder) Dropped() stream.Tally { return maps.Clone(b.Drops) }

var format = stored.Format{Kind: "trip", Version: 2}

// MarshalBinary stores all that has been learnt.
func (b *Builder) MarshalBinary() ([]byte, error) { return format.Marshal(&b.state) }

// UnmarshalBinary restores the state of a Builder that had the same network.
func (b *Builder) UnmarshalBinary(data []byte) error {
	restored := state{Drops: stream.Tally{}}
	if err := format.Unmarshal(data, &restored); err != nil {
		return err
	}
	if restored.Network != b.roads.net.Fingerprint || !restored.Live.fits(b.roads) || !restored.Frozen.fits(b.roads) {
		return errors.New("the stored travel times belong to another network; start afresh or use that network")
	}
	b.state = restored
	b.openAtlas()
	return nil
}
