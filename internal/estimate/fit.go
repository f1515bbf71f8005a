package estimate

import (
	"context"
	"math"
	"time"

	"lodm/result"
	"lodm/solver"
	"lodm/window"
)

// Score is a model's agreement with the loops it was fitted to, and with those it was not.
type Score struct {
	Fitted, Withheld Agreement
}

// explain returns, for each of a window's counts, the volume that the answer's flows and the other counts give.
func (e *Estimator) explain(counts []window.LinkCount, a *answer) []float64 {
	crossings := make([]solver.Count, len(counts))
	for i, count := range counts {
		crossings[i] = solver.Count{Link: count.Link, Vehicles: count.Raw}
	}
	return a.loaded.Explained(crossings, e.classes.of)
}

// judge gives a result its fit to the counts, and the links the volumes behind it.
func (j *prepared) judge(ctx context.Context, a *answer, r *result.Window) (err error) {
	w := j.window
	modelled := j.explain(w.Counts, a)
	for i, count := range w.Counts {
		r.Links[count.Link].Modelled = new(modelled[i])
	}
	var fitted Agreement
	fitted.add(w, w.Counts, modelled)
	r.Summary.Fitted = fitted.Fit()
	r.Summary.Withheld, err = j.spotCheck(ctx)
	return err
}

// fold is the loops whose places lie in a range of [0, 1) that may wrap round.
type fold struct{ from, width float64 }

// holds scatters links over [0, 1) by the golden ratio, so that any fold is spread evenly over the network, and
// a link keeps its place whichever others are counted.
func (f fold) holds(link int32) bool {
	_, place := math.Modf(float64(link) * math.Phi)
	return math.Mod(place-f.from+1, 1) < f.width
}

// trial solves the window without a fold of its counts, and compares the volumes with them. It starts cold,
// since a warm start has seen those counts. The answer is nil if there was nothing to test, or no time to.
func (j *prepared) trial(ctx context.Context, f fold, into *Agreement) (*answer, error) {
	w := j.window
	withheld := func(count int) bool { return f.holds(w.Counts[count].Link) }
	var tested []window.LinkCount
	for i, count := range w.Counts {
		if withheld(i) {
			tested = append(tested, count)
		}
	}
	if len(tested) == 0 || len(tested) == len(w.Counts) || ctx.Err() != nil {
		return nil, nil
	}
	a, err := j.solve(ctx, j.newModel(max(j.series.Gap, roughGap)), withheld)
	if err != nil || a.Status == solver.Interrupted {
		return nil, err
	}
	volumes := make([]float64, len(tested))
	for i, count := range tested {
		volumes[i] = a.volumes[count.Link].Mean
	}
	into.add(w, tested, volumes)
	return a, nil
}

// spotCheck withholds the series' share of the loops, or enough for the outcome to be steady, in as few solves
// as it can. Each window takes different ones.
func (j *prepared) spotCheck(ctx context.Context) (*result.Fit, error) {
	if j.series.Withhold == 0 || len(j.window.Counts) == 0 {
		return nil, nil
	}
	share := min(1, max(j.series.Withhold, steadyLoops/float64(len(j.window.Counts))))
	solves := math.Ceil(share / max(widestFold, j.series.Withhold))
	turn := j.window.Start.Unix() / max(1, int64(j.series.Step/time.Second))
	_, first := math.Modf(math.Abs(float64(turn)) * share)

	var pooled Agreement
	for k := range int(solves) {
		_, from := math.Modf(first + float64(k)*share/solves)
		if _, err := j.trial(ctx, fold{from, share / solves}, &pooled); err != nil {
			return nil, err
		}
	}
	return pooled.Fit(), nil
}

// CrossValidate solves a window once for each fold of its loops with that fold withheld, and adds the outcome
// to score. It returns the total of trips in each solve, and learns nothing.
func (e *Estimator) CrossValidate(ctx context.Context, w *window.Window, folds int, score *Score) ([]float64, error) {
	j, err := e.prepare(w)
	if err != nil {
		return nil, e.describe(w, err)
	}
	var totals []float64
	for k := range folds {
		f := fold{from: float64(k) / float64(folds), width: 1 / float64(folds)}
		a, err := j.trial(ctx, f, &score.Withheld)
		if err != nil {
			return nil, e.describe(w, err)
		}
		if a == nil {
			continue
		}
		var given []window.LinkCount
		for _, count := range w.Counts {
			if !f.holds(count.Link) {
				given = append(given, count)
			}
		}
		score.Fitted.add(w, given, e.explain(given, a))
		totals = append(totals, a.trips)
	}
	return totals, ctx.Err()
}
