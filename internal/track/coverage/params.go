package coverage

// TownSpeed is a usual speed on an empty town road, in metres a second: a little under a limit of 50 km/h.
const TownSpeed = 12

const (
	// neighbours is how many scanners' spans are measured from each. A vehicle is seldom next heard beyond them.
	neighbours = 80
	// A table of 2 to the power slotBits holds them, with room to spare.
	slotBits = 8
	// metresPerDegree is along a meridian of the mean Earth.
	metresPerDegree = 111_195
)
