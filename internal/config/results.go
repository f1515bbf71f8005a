package config

// Results is a section of the file.
type Results struct{}

func defaultResults() Results { return Results{} }

func (s *Results) check(_ faults) {}
