package config

// Counts is a section of the file.
type Counts struct{}

func defaultCounts() Counts { return Counts{} }

func (s *Counts) check(_ faults) {}
