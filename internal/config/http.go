package config

// HTTP is a section of the file.
type HTTP struct{}

func defaultHTTP() HTTP { return HTTP{} }

func (s *HTTP) check(_ faults) {}
