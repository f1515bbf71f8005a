package ingest

import (
	"fmt"
	"sync"
	"time"

	"lodm/internal/bus/journal"
	"lodm/window"
)

// readied is a window with the work on it that needs nothing of the tenure.
type readied struct {
	*window.Window
	// gist is that of a final window. packed is then of the usual revision.
	gist   gist
	packed journal.Packed
}

// readying waits until a window is ready.
type readying func() (readied, error)

// readyAside starts on a window at once, so that several in a row take more than one processor.
func readyAside(w *window.Window) readying {
	wait := sync.OnceValues(func() (readied, error) { return ready(w) })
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
