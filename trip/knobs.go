package trip

import (
	"os"
	"strconv"
)

func knob(name string, v float32) float32 {
	if f, err := strconv.ParseFloat(os.Getenv(name), 64); err == nil {
		return float32(f)
	}
	return v
}

var (
	kPaceVar     = knob("PACEVAR", 0.03)
	kWaitVar     = knob("WAITVAR", 25)
	kMiss        = knob("MISS", 1)
	kTheta       = knob("THETA", 20)
	kDist        = knob("DIST", 0)
	kTurnPrior   = knob("TURNPRIOR", 10)
	kWait        = knob("WAIT", 0.5)
	kTurn        = knob("TURN", 0.4)
	kBend        = knob("BEND", 1)
	kSlack       = knob("SLACK", 8)
	kTiming      = knob("TIMING", 1)
	kEarly       = knob("EARLY", 1.2)
	kLate        = knob("LATE", 2.5)
	kGate        = knob("GATE", 0.5)
	kHeard       = knob("HEARD", 1)
	kUnheardEnds = knob("UNHEARDENDS", 0)
	kCyc         = knob("CYC", 0.15)
)
