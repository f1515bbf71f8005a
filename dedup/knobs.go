package dedup

import (
	"os"
	"strconv"
)

func knob(name string, v float64) float64 {
	if f, err := strconv.ParseFloat(os.Getenv(name), 64); err == nil {
		return f
	}
	return v
}

var (
	kDrift = knob("DRIFT", 10)
	kStay  = knob("STAY", 0.6)
	kHead  = knob("HEAD", 0.4)
)
