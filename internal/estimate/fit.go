package estimate

import (
	"context"
	"math"
	"time"

	"lodm/result"
	"lodm/solver"
	"lodm/window"
)

// roughGap is enough for link volumes, which settle long before single cells do.
const roughGap = 1e-2

// Agreement sums how well volumes agree with counts.
type Agreement struct {
	counts, under5 int
	geh            float64
}

// add compares a volume with a count over a span, by the GEH statistic of the hourly flows.
func (a *Agreement) add(volume, count float64, span time.Duration) {
	geh := 0.0
	if volume+count > 0 {
		geh = math.Abs(volume-count) * math.Sqrt(2/(volume+count)/span.Hours())
	}
	a.counts++
	a.geh += geh
	if geh < 5 {
		a.under5++
	}
}

// Fit returns nil if nothing was compared.
func (a *Agreement) Fit() *result.Fit {
	if a.counts == 0 {
		return nil
	}
	return &result.Fit{Links: a.counts, MeanGEH: a.geh / float64(a.counts), GEHUnder5: float64(a.under5) / float64(a.counts)}
}

// Score is a model's agreement with the loops it was fitted to, and with those it was not.
type Score struct {
	Fitted, Withheld Agreement
}

func (s *Score) add(w *window.Window, a *answer, withheld func(count int) bool) {
	for i, count := range w.Counts {
		into := &s.Fitted
		if withheld != nil && withheld(i) {
			into = &s.Withheld
		}
		into.add(a.volumes[count.Link].Mean, count.Raw, w.End.Sub(w.Start))
	}
}

// place scatters links over [0, 1) by the golden ratio, so that any range of places is spread evenly over
// the network, and a link keeps its place whichever others are counted.
func place(link int32) float64 {
	_, fraction := math.Modf(float64(link) * math.Phi)
	return fraction
}

// trial solves the window without the counts whose places lie in a range that may wrap round, and scores it.
// It starts cold, since a warm start has seen those counts.
func (j *job) trial(ctx context.Context, from, width float64, score *Score) error {
	withheld := func(count int) bool { return math.Mod(place(j.window.Counts[count].Link)-from+1, 1) < width }
	left := 0
	for i := range j.window.Counts {
		if withheld(i) {
			left++
		}
	}
	if left == 0 || left == len(j.window.Counts) {
		return nil
	}
	a, err := j.solve(ctx, j.newModel(max(j.series.Gap, roughGap)), withheld)
	if err == nil && a.Status != solver.Interrupted {
		score.add(j.window, a, withheld)
	}
	return err
}

// spotCheck withholds a different share of the loops in each window.
func (j *job) spotCheck(ctx context.Context) (*result.Fit, error) {
	if j.series.Withhold == 0 || ctx.Err() != nil {
		return nil, nil
	}
	turn := j.window.Start.Unix() / max(1, int64(j.series.Step/time.Second))
	_, from := math.Modf(math.Abs(float64(turn)) * j.series.Withhold)
	var score Score
	err := j.trial(ctx, from, j.series.Withhold, &score)
	return score.Withheld.Fit(), err
}

// CrossValidate solves a window once for each fold of its loops with that fold withheld, and adds the outcome
// to score. It learns nothing.
func (e *Estimator) CrossValidate(ctx context.Context, w *window.Window, folds int, score *Score) error {
	j, err := e.prepare(w)
	for fold := 0; fold < folds && err == nil && ctx.Err() == nil; fold++ {
		err = j.trial(ctx, float64(fold)/float64(folds), 1/float64(folds), score)
	}
	if err != nil {
		return e.describe(w, err)
	}
	return ctx.Err()
}
