package trip

import (
	"iter"
	"slices"
	"sync"

	"lodm/dedup"
	"lodm/internal/solve/prefetch"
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
	key runKey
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

// pathOf finds the likeliest path through a run of a track's visits. It is valid until the next track.
func (b *tracer) pathOf(key runKey, visits []dedup.Visit) *path {
	kept := b.paths.take(key)
	b.taken = append(b.taken, kept)
	if kept.answers(visits) {
		kept.visits = visits[:len(kept.entries)]
		return &kept.path
	}
	kept.asked = slices.Grow(kept.asked[:0], len(visits))
	for _, v := range visits {
		kept.asked = append(kept.asked, heardAt{v.Scanner, v.First, v.Last})
	}
	b.matcher.match(&b.surveyor, visits, &kept.path)
	return &kept.path
}

// pathStore keeps the paths of open tracks, under the present atlas, and reuses the memory of closed ones.
type pathStore struct {
	mu        sync.Mutex
	previewed map[runKey]*previewedPath
	// limit bounds previewed, as a run whose start has changed, when a twin joined it, is never asked for again.
	limit int
	spare []*previewedPath
}

// take removes and returns the path last found for a key, or else one that answers nothing.
func (s *pathStore) take(key runKey) *previewedPath {
	s.mu.Lock()
	defer s.mu.Unlock()
	if kept, found := s.previewed[key]; found {
		delete(s.previewed, key)
		return kept
	}
	n := len(s.spare)
	if n == 0 {
		return &previewedPath{key: key}
	}
	p := s.spare[n-1]
	s.spare = s.spare[:n-1]
	p.key, p.asked = key, p.asked[:0]
	return p
}

// fetchedAhead yields tracks, which are in the cache by then, with their paths.
func (s *pathStore) fetchedAhead(tracks []dedup.Track) iter.Seq[*dedup.Track] {
	return func(yield func(*dedup.Track) bool) {
		for lot := range slices.Chunk(tracks, tracksAhead) {
			s.fetch(lot)
			for i := range lot {
				if !yield(&lot[i]) {
					return
				}
			}
		}
	}
}

// fetch asks for some tracks and their paths. It finds those of the usual tracks, which are one run each.
func (s *pathStore) fetch(tracks []dedup.Track) {
	for i := range tracks {
		prefetch.Slice(tracks[i].Visits)
		prefetch.Slice(tracks[i].Devices)
	}
	found := make([]*previewedPath, 0, tracksAhead)
	s.mu.Lock()
	defer s.mu.Unlock()
	for i := range tracks {
		if len(tracks[i].Visits) == 0 {
			continue
		}
		if p := s.previewed[keyOf(&tracks[i], tracks[i].Visits)]; p != nil {
			prefetch.Value(p)
			found = append(found, p)
		}
	}
	for _, p := range found {
		prefetch.Slice(p.asked)
		prefetch.Slice(p.links)
		prefetch.Slice(p.entries)
		prefetch.Slice(p.exits)
	}
}

// keep takes back the paths of an open track, and returns the list empty.
func (s *pathStore) keep(taken []*previewedPath) []*previewedPath {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.previewed) >= s.limit {
		s.forget()
	}
	for _, p := range taken {
		s.previewed[p.key] = p
	}
	return taken[:0]
}

// reuse is keep for a closed track.
func (s *pathStore) reuse(taken []*previewedPath) []*previewedPath {
	s.spare = append(s.spare, taken...)
	return taken[:0]
}

// forget is called when the atlas changes.
func (s *pathStore) forget() { s.previewed = map[runKey]*previewedPath{} }
