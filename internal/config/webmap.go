package config

// Map is a section of the file.
type Map struct{}

func defaultMap() Map { return Map{} }

func (s *Map) check(_ faults) {}
