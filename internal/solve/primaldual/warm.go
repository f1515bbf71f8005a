package primaldual

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"hash/fnv"
	"math"
	"slices"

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

// record is one pair's cells and edges. Numbers are unsigned varints, or little-endian floats:
//
//	number of cells, number of edges
//	each cell: link·2 + (1 if its sample differs from the last), [sample float32], top 3 bytes of flow float32
//	each edge: link·2 + (1 if its neighbour differs from the last), [neighbour], share·127 int8
type record struct {
	od
	data []byte
}

func appendRecord(data []byte, cells []cell, edges []edge) []byte {
	data = binary.AppendUvarint(binary.AppendUvarint(data, uint64(len(cells))), uint64(len(edges)))
	sample, neighbour := 0.0, int32(0)
	for _, c := range cells {
		if c.sample == sample {
			data = binary.AppendUvarint(data, uint64(c.link)<<1)
		} else {
			data, sample = binary.AppendUvarint(data, uint64(c.link)<<1|1), c.sample
			data = binary.LittleEndian.AppendUint32(data, math.Float32bits(float32(sample)))
		}
		flow := math.Float32bits(float32(c.flow)) + 1<<7
		data = append(data, byte(flow>>8), byte(flow>>16), byte(flow>>24))
	}
	for _, e := range edges {
		if e.neighbour == neighbour {
			data = binary.AppendUvarint(data, uint64(e.link)<<1)
		} else {
			data, neighbour = binary.AppendUvarint(data, uint64(e.link)<<1|1), e.neighbour
			data = binary.AppendUvarint(data, uint64(neighbour))
		}
		data = append(data, byte(int8(math.RoundToEven(float64(max(-1, min(1, e.share)))*127))))
	}
	return data
}

// cursor reads a record. Past the end it gives zeros and sets short.
type cursor struct {
	data  []byte
	short bool
}

func (c *cursor) number() uint64 {
	v, n := binary.Uvarint(c.data)
	if n <= 0 {
		c.short = true
		return 0
	}
	c.data = c.data[n:]
	return v
}

var zeros [4]byte

func (c *cursor) bytes(n int) (b []byte) {
	if len(c.data) < n {
		c.short = true
		return zeros[:n]
	}
	b, c.data = c.data[:n], c.data[n:]
	return b
}

// decodeRecord appends a record's cells and edges to d and returns what follows it. ok is false if the record is
// cut short, or holds a link from links up or a flow that is negative or not finite.
func decodeRecord(data []byte, links int, d *draft) (rest []byte, ok bool) {
	const infinity = 0x7f800000
	c := cursor{data: data}
	cells, edges := c.number(), c.number()
	var sample uint32
	for range cells {
		link := c.number()
		if link&1 != 0 {
			sample = binary.LittleEndian.Uint32(c.bytes(4))
		}
		b := c.bytes(3)
		flow := uint32(b[0])<<8 | uint32(b[1])<<16 | uint32(b[2])<<24
		if c.short || link>>1 >= uint64(links) || max(flow, sample) >= infinity {
			return nil, false
		}
		d.cells = append(d.cells, cell{
			link: int32(link >> 1), sample: float64(math.Float32frombits(sample)), flow: float64(math.Float32frombits(flow)),
		})
	}
	var neighbour int32
	for range edges {
		link := c.number()
		if link&1 != 0 {
			neighbour = int32(c.number())
		}
		share := float32(int8(c.bytes(1)[0])) / 127
		if c.short || link>>1 >= uint64(links) {
			return nil, false
		}
		d.edges = append(d.edges, edge{neighbour, int32(link >> 1), share})
	}
	return c.data, !c.short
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

// warmStart keeps the current point. Unsampled cells at 0 are left out, or the set would grow from window to window.
func (s *state[T]) warmStart() *WarmStart {
	warm := &WarmStart{model: s.fingerprint(), eta: s.eta, prices: slices.Repeat([]float32{-1}, len(s.Graph.Links))}
	for slot, count := range s.counts {
		warm.prices[count.Link] = float32(s.price[slot])
	}
	records := make([][]record, len(s.tiles))
	s.each(func(w *worker[T], t *tile[T], index int) {
		d, data := &w.draft, make([]byte, 0, 6*len(t.Flow)+2*len(t.dual))
		records[index] = make([]record, 0, len(t.pairs))
		for at := range t.pairs {
			p := &t.pairs[at]
			d.reset()
			for first, end := range t.spansOf(p) {
				for k := first; k < end; k++ {
					if flow := t.sample[k] + positive(float64(t.Flow[k])-t.sample[k]); flow > 0 && flow < 1e38 {
						d.cells = append(d.cells, cell{link: t.link[k], sample: t.sample[k], flow: flow})
					}
				}
			}
			if start := len(data); len(d.cells) > 0 {
				d.edges = t.appendEdges(d.edges, p)
				data = appendRecord(data, d.cells, d.edges)
				records[index] = append(records[index], record{p.od, data[start:]})
			}
		}
	})
	warm.pairs = slices.Concat(records...)
	return warm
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
