package pipeline

import (
	"errors"
	"time"

	"lodm/internal/solve/parallel"
	"lodm/internal/stored"
	"lodm/window"
)

var stateFormat = stored.Format{Kind: "pipeline", Version: 1}

// ErrChanged means that a checkpoint was made for another network, time zone or set of series.
var ErrChanged = window.ErrChanged

type state struct {
	Now                     time.Time
	Cleaner, Trips, Windows []byte
}

// MarshalBinary returns the state of every stage.
func (p *Pipeline) MarshalBinary() ([]byte, error) {
	s := state{Now: p.now}
	var cleanerErr, tripsErr, windowsErr error
	parallel.Both(func() { s.Cleaner, cleanerErr = p.cleaner.MarshalBinary() }, func() {
		p.catchUp()
		s.Trips, tripsErr = p.trips.MarshalBinary()
		s.Windows, windowsErr = p.windows.MarshalBinary()
	})
	if err := errors.Join(cleanerErr, tripsErr, windowsErr); err != nil {
		return nil, err
	}
	return stateFormat.MarshalSized(s, len(s.Cleaner)+len(s.Trips)+len(s.Windows))
}

// UnmarshalBinary restores every stage of a new Pipeline. After [ErrChanged] the Pipeline is set to redo the
// windows that were not final, and needs the records again from its Status's RedoFrom.
func (p *Pipeline) UnmarshalBinary(data []byte) error {
	var s state
	if err := stateFormat.Unmarshal(data, &s); err != nil {
		return err
	}
	if err := p.windows.UnmarshalBinary(s.Windows); err != nil {
		return err
	}
	p.now = s.Now.UTC()
	return errors.Join(p.cleaner.UnmarshalBinary(s.Cleaner), p.trips.UnmarshalBinary(s.Trips))
}
