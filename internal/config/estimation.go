package config

// Estimation is the part of a series that says how its windows are solved.
type Estimation struct {
	Model string `yaml:"model"`
}

func defaultEstimation() Estimation { return Estimation{Model: "tensor"} }

func (e *Estimation) check(f faults) {
	f.oneOf("model", e.Model, "tensor", "routes", "uniform")
}
