package config

// NATS is a section of the file.
type NATS struct{}

func defaultNATS() NATS { return NATS{} }

func (s *NATS) check(_ faults) {}
