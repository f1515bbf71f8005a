package window

// The tuning numbers for collecting windows. Those for finding faulty loops are in fault_params.go. Times are in
// seconds. None was fitted to a city.
const (
	// lookbackS is how much of the time before a window is used as evidence on its loops.
	lookbackS = hourS
	// quietS is the longest time without a detection that still counts as the feed working. Less would lower the
	// coverage of a small town's night.
	quietS = 10 * 60
	// usualIntervalS is the interval that a window waits for until the first count shows the real one. Few
	// agencies count in longer ones.
	usualIntervalS = hourS
	// emptyRoadS is the longest gap between single vehicles that is read as zeros, as it is in files.
	emptyRoadS = 30 * 60

	// minCovered is the share of a span that a lane must have counted for the rest to be filled in at its mean
	// rate. It allows one missing quarter in an hour.
	minCovered = 0.75
	// platoonS is how long a lane can run above its hourly capacity: about one green phase.
	platoonS = 60
	// streetLanes and highwayLanes are the fewest lanes that a site's capacity is reckoned with, since maps often
	// leave lanes out.
	streetLanes, highwayLanes = 3, 5

	// maxLanes bounds a site's memory against a feed that invents lane names.
	maxLanes = 64
	// laneMemoryS is how long a site stays incomplete after one of its lanes falls silent.
	laneMemoryS = 7 * 24 * hourS
	// minReadings are kept however old, so that a stuck loop shows in hourly counts too.
	minReadings = 16
)

// These compare a site with the ones before and after it on a road. All are by choice.
const (
	// rowReachM is how far along a road the next site may be and still be compared.
	rowReachM = 2000
	// straightOnDeg is the sharpest turn that still counts as the same road.
	straightOnDeg = 35
	// rowSample is the sample needed at each site to show that no traffic left or joined between them.
	rowSample = 20
	// agreeFactor is the ratio within which two counts or samples agree.
	agreeFactor = 1.2
	// A site is at odds beyond oddFactor times its neighbours' mean, and oddDeviations Poisson deviations from it.
	oddFactor     = 1.75
	oddDeviations = 5
)

// listsAhead is how many trips or routes ahead of their use their lists are asked into the processor's cache.
const listsAhead = 8
