package primaldual

import (
	"encoding/binary"
	"math"

	"lodm/internal/solve/primaldual/kernel"
)

// record is one pair's cells and edges. Numbers are unsigned varints, or little-endian floats:
//
//	number of cells, number of edges
//	each cell: link·2 + (1 if its sample differs from the last), [sample float32], top 3 bytes of flow float32
//	each edge: link·2 + (1 if its neighbour differs from the last), [neighbour], share·127 int8
type record struct {
	od
	data []byte
}

// recordWriter builds a record from its cells, and then its edges.
type recordWriter struct {
	body         []byte
	cells, edges uint64
	sample       float64
	neighbour    int32
}

func (w *recordWriter) reset() { *w = recordWriter{body: w.body[:0]} }

// addCells leaves out the cells at flow 0, which would make the working set grow from window to window.
func addCells[T kernel.Float](w *recordWriter, links []int32, samples []float64, flows []T) {
	body, last := w.body, w.sample
	for k, sample := range samples {
		flow := fitted(float64(flows[k]), sample, 1)
		if !(flow > 0 && flow < 1e38) {
			continue
		}
		if sample == last {
			body = binary.AppendUvarint(body, uint64(links[k])<<1)
		} else {
			body = binary.AppendUvarint(body, uint64(links[k])<<1|1)
			body = binary.LittleEndian.AppendUint32(body, math.Float32bits(float32(sample)))
			last = sample
		}
		rounded := math.Float32bits(float32(flow)) + 1<<7
		body = append(body, byte(rounded>>8), byte(rounded>>16), byte(rounded>>24))
		w.cells++
	}
	w.body, w.sample = body, last
}

// addEdges takes the links and the duals of a run.
func addEdges[T kernel.Float](w *recordWriter, neighbour int32, links []int32, duals []T, bound T) {
	body := w.body
	for k, l := range links {
		if neighbour == w.neighbour {
			body = binary.AppendUvarint(body, uint64(l)<<1)
		} else {
			body = binary.AppendUvarint(body, uint64(l)<<1|1)
			body = binary.AppendUvarint(body, uint64(neighbour))
			w.neighbour = neighbour
		}
		share := max(-1, min(1, float32(duals[k]/bound)))
		body = append(body, byte(int8(math.RoundToEven(float64(share)*127))))
	}
	w.body, w.edges = body, w.edges+uint64(len(links))
}

func (w *recordWriter) appendTo(data []byte) []byte {
	return append(binary.AppendUvarint(binary.AppendUvarint(data, w.cells), w.edges), w.body...)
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
