package config

// Ingest is a section of the file.
type Ingest struct{}

func defaultIngest() Ingest { return Ingest{} }

func (s *Ingest) check(_ faults) {}
