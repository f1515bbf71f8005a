package replay

import (
	"slices"
	"time"

	"lodm/stream"
	"lodm/window"
)

// gauge estimates how much of a series' work is done once a window is. Work follows the number of records,
// which skips the nights. Within a range, where their number is not known beforehand, it follows time.
type gauge struct {
	from, to time.Time
	records  int64
	marks    []mark
}

// mark is the number of records that end before a watermark.
type mark struct {
	watermark time.Time
	records   int64
}

func newGauge(source Source, report Report, records int64) *gauge {
	g := &gauge{records: records, marks: []mark{{}}}
	if source.From.After(report.First) || !source.To.IsZero() && source.To.Before(report.Last) {
		g.from, g.to = report.First, report.Last
		if source.From.After(g.from) {
			g.from = source.From
		}
		if !source.To.IsZero() && source.To.Before(g.to) {
			g.to = source.To
		}
	}
	return g
}

func (g *gauge) add(batch stream.Batch) {
	before := g.marks[len(g.marks)-1].records
	g.marks = append(g.marks, mark{batch.Watermark, before + int64(len(batch.Sightings)+len(batch.Counts))})
}

func (g *gauge) position(w *window.Window) float64 {
	if g.to.After(g.from) {
		return min(1, max(0, float64(w.End.Sub(g.from))/float64(g.to.Sub(g.from))))
	}
	return float64(g.before(w.Start)+g.before(w.End)) / float64(2*max(1, g.records))
}

func (g *gauge) before(t time.Time) int64 {
	after, _ := slices.BinarySearchFunc(g.marks, t, func(m mark, t time.Time) int { return m.watermark.Compare(t) })
	return g.marks[max(0, after-1)].records
}
