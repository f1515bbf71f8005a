package primaldual

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"hash/fnv"
	"math"
	"slices"

	"lodm/internal/solve/primaldual/kernel"
	"lodm/internal/stored"
)

// WarmStart is the end of one solve, kept by origin, destination and link to begin the next. The zero value
// starts cold. It is held in the form in which it is stored, so a restored one behaves like the original.
type WarmStart struct {
	// model identifies the graph and the objective. Under any other the warm start is not used.
	model uint64
	eta   float64
	// prices has an entry for each link, negative if it was not counted.
	prices []float32
	pairs  []record
}

// fingerprint covers all that gives meaning to a warm start's indices and duals.
func (in *instance) fingerprint() uint64 {
	var data []byte
	add := func(values ...float64) {
		for _, v := range values {
			data = binary.LittleEndian.AppendUint64(data, math.Float64bits(v))
		}
	}
	g, w := in.Graph, in.Weights
	add(w.TC, w.P, w.K, w.TV, float64(len(g.Scanners)), float64(len(g.Links)))
	for _, node := range g.Scanners {
		add(float64(node))
	}
	for _, l := range g.Links {
		add(float64(l.From), float64(l.To))
	}
	for _, s := range g.Similar {
		add(float64(s.A), float64(s.B), s.Weight)
	}
	if in.background {
		add(1)
	}
	hash := fnv.New64a()
	hash.Write(data)
	return hash.Sum64()
}

// suits reports whether w comes from the same model, at a penetration near enough for its flows to be a guide.
func (w *WarmStart) suits(in *instance) bool {
	scanners := uint32(len(in.Graph.Scanners))
	return w.model == in.fingerprint() && len(w.prices) == len(in.Graph.Links) &&
		w.eta <= in.eta*greatestChange && in.eta <= w.eta*greatestChange &&
		!slices.ContainsFunc(w.pairs, func(r record) bool { return max(uint32(r.origin), uint32(r.destination)) >= scanners })
}

// warmStart keeps the current point.
func (s *state[T]) warmStart() *WarmStart {
	warm := &WarmStart{model: s.fingerprint(), eta: s.eta, prices: slices.Repeat([]float32{-1}, len(s.Graph.Links))}
	for slot, count := range s.counts {
		warm.prices[count.Link] = float32(s.price[slot])
	}
	records := make([][]record, len(s.tiles))
	s.each(func(w *worker[T], t *tile[T], index int) { records[index] = w.records(t) })
	warm.pairs = slices.Concat(records...)
	return warm
}

func (w *worker[T]) records(t *tile[T]) []record {
	var writer recordWriter
	records, data := make([]record, 0, len(t.spans)), make([]byte, 0, 6*t.cells+len(t.dual))
	w.listRuns(t)
	for at := range t.pairs {
		p := &t.pairs[at]
		writer.reset()
		for first, end := range t.spansOf(p) {
			addCells(&writer, t.link[first:end], t.sample[first:end], t.Flow[first:end])
		}
		if writer.cells == 0 {
			continue
		}
		for neighbour, last := range w.lastRun[p.firstTie:p.endTie] {
			for r := last - 1; r != none; r = w.previousRun[r] - 1 {
				run := t.runs[r]
				addEdges(&writer, int32(neighbour), t.link[run.A:][:run.Length], t.dual[r*kernel.Width:], run.Bound)
			}
		}
		start := len(data)
		data = writer.appendTo(data)
		records = append(records, record{p.od, data[start:]})
	}
	return records
}

// listRuns links the runs of each tie, by their indices plus one.
func (w *worker[T]) listRuns(t *tile[T]) {
	w.lastRun, w.previousRun = zeroed(w.lastRun, len(t.ties)), sized(w.previousRun, len(t.runs))
	for r, tie := range t.runTies {
		w.previousRun[r], w.lastRun[tie] = w.lastRun[tie], int32(r+1)
	}
}

var warmFormat = stored.Format{Kind: "tensor-warm-start", Version: 1}

type storedWarmStart struct {
	Model  uint64
	Eta    float64
	Prices []float32
	// Pairs is origin and destination as varints, and the record, for one pair after another.
	Pairs    []byte
	Checksum uint32
}

// MarshalBinary takes about six bytes a cell.
func (w *WarmStart) MarshalBinary() ([]byte, error) {
	size := 0
	for _, r := range w.pairs {
		size += len(r.data) + 2*binary.MaxVarintLen32
	}
	pairs := make([]byte, 0, size)
	for _, r := range w.pairs {
		pairs = append(binary.AppendUvarint(binary.AppendUvarint(pairs, uint64(r.origin)), uint64(r.destination)), r.data...)
	}
	return warmFormat.Marshal(storedWarmStart{w.model, w.eta, w.prices, pairs, crc32.ChecksumIEEE(pairs)})
}

var errDamaged = errors.New("the stored warm start is damaged; drop it, and the next window starts cold")

// UnmarshalBinary leaves w as it was if it fails.
func (w *WarmStart) UnmarshalBinary(data []byte) error {
	var s storedWarmStart
	if err := warmFormat.Unmarshal(data, &s); err != nil {
		return err
	}
	if s.Checksum != crc32.ChecksumIEEE(s.Pairs) {
		return errDamaged
	}
	restored := WarmStart{model: s.Model, eta: s.Eta, prices: s.Prices}
	var scratch draft
	for c := (cursor{data: s.Pairs}); len(c.data) > 0; scratch.reset() {
		p := od{int32(c.number()), int32(c.number())}
		rest, ok := decodeRecord(c.data, len(s.Prices), &scratch)
		if !ok || c.short {
			return errDamaged
		}
		restored.pairs, c.data = append(restored.pairs, record{p, c.data[:len(c.data)-len(rest)]}), rest
	}
	*w = restored
	return nil
}
