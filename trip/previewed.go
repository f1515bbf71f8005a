package trip

import (
	"slices"

	"lodm/dedup"
	"lodm/stream"
)

// A track stays open long after its last visit, and is previewed for each provisional window until then. Its path
// depends only on its visits and the atlas, so it is kept for the next preview and for the closing.

// runKey names a run of visits by its start, so that a run that has grown takes the place of its shorter self.
type runKey struct {
	device stream.Device
	first  float64
	// looped is set for the run with its loops taken apart, which is matched besides the plain one.
	looped bool
}

func keyOf(track *dedup.Track, visits []dedup.Visit) runKey {
	key := runKey{first: visits[0].First}
	if len(track.Devices) > 0 {
		key.device = track.Devices[0]
	}
	return key
}

type previewedPath struct {
	path
	// asked is the run that was matched.
	asked []heardAt
}

// heardAt is all of a visit that its path depends on.
type heardAt struct {
	scanner     int32
	first, last float64
}

func (p *previewedPath) answers(visits []dedup.Visit) bool {
	return slices.EqualFunc(p.asked, visits, func(h heardAt, v dedup.Visit) bool {
		return h == heardAt{v.Scanner, v.First, v.Last}
	})
}

// pathOf finds the likeliest path through a run of a track's visits. It is valid until the next call for a
// key of the same kind, looped or plain.
func (b *Builder) pathOf(key runKey, visits []dedup.Visit, final bool) *path {
	kept := b.previewed[key]
	if kept != nil && final {
		delete(b.previewed, key)
	}
	if kept != nil && kept.answers(visits) {
		kept.visits = visits[:len(kept.entries)]
		return &kept.path
	}
	if final {
		p := &b.path
		if key.looped {
			p = &b.looped
		}
		b.matcher.match(b.atlas, visits, p)
		return p
	}
	if kept == nil {
		// A run whose start has changed, as when a twin joined it, is never asked for again.
		if b.previewed == nil || len(b.previewed) >= previewedPerScanner*len(b.roads.gates) {
			b.previewed = map[runKey]*previewedPath{}
		}
		kept = &previewedPath{}
		b.previewed[key] = kept
	}
	kept.asked = slices.Grow(kept.asked[:0], len(visits))
	for _, v := range visits {
		kept.asked = append(kept.asked, heardAt{v.Scanner, v.First, v.Last})
	}
	b.matcher.match(b.atlas, visits, &kept.path)
	return &kept.path
}
