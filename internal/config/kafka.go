package config

// Kafka is a section of the file.
type Kafka struct{}

func defaultKafka() Kafka { return Kafka{} }

func (s *Kafka) check(_ faults) {}
