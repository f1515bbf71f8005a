package config

// Trips is a section of the file.
type Trips struct{}

func defaultTrips() Trips { return Trips{} }

func (s *Trips) check(_ faults) {}
