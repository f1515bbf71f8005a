package primaldual

var Knobs = map[string]*float64{}
var Trace bool

func knob(name string, v float64) *float64 { Knobs[name] = &v; return &v }
