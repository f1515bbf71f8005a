package ingest

import (
	"fmt"
	"sync"
	"time"

	"lodm/internal/bus/journal"
	"lodm/internal/pipeline"
	"lodm/window"
)

// readied is a window with the work on it that needs nothing of the tenure.
type readied struct {
	*window.Window
	// gist is that of a final window. packed is then of the usual revision.
	gist   gist
	packed journal.Packed
}

// readying waits until some windows are ready.
type readying func() ([]readied, error)

// readyAside starts on windows as soon as they are filled, so that several lots in a row take more than one processor.
func readyAside(due pipeline.Due) readying {
	wait := sync.OnceValues(func() ([]readied, error) {
		var all []readied
		for _, w := range due() {
			r, err := ready(w)
			if err != nil {
				return nil, err
			}
			all = append(all, r)
		}
		return all, nil
	})
	go wait() //nolint:errcheck // It is returned again.
	return wait
}

func ready(w *window.Window) (r readied, err error) {
	r.Window = w
	var data []byte
	if w.Final {
		r.gist, data, err = gistOf(w)
	} else {
		data, err = w.MarshalBinary()
	}
	if err == nil {
		r.packed, err = journal.Pack(data)
	}
	if err != nil {
		return r, describe(w, err)
	}
	return r, nil
}

func describe(w *window.Window, err error) error {
	return fmt.Errorf("the window of %s at %s: %w", w.Series, w.Start.Format(time.RFC3339), err)
}
