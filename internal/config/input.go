package config

// Input is a section of the file.
type Input struct{}

func defaultInput() Input { return Input{} }

func (s *Input) check(_ faults) {}
