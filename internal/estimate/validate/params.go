package validate

// The tuning numbers of validation. "Fitted" means chosen on the cities of docs/trust.md.

const (
	// leastCoverage is the share of a window in which detections must arrive for it to be scored. By choice.
	leastCoverage = 0.8
	// vehicleFolds is the number of parts into which vehicles are dealt. With more, each estimate is nearer the
	// one from all vehicles, and there are more to make. By choice.
	vehicleFolds = 5
	// pastTrips is how many earlier trips show what an outage does. More are steadier, and older. By choice.
	pastTrips = 20_000
	// usualDetection is the detection rate taken when no scanner's is known: that of the sample cities.
	usualDetection = 0.83
	// unevenRoads is how many times more a scanner's roads differ in their chance of a miss than scanners do.
	// It widens the errors where scanners hear unevenly. Fitted, mainly on Dublin.
	unevenRoads = 1.5
	// leastDetection bounds the weight of one trip, which is inverse to the rates at its ends. By choice.
	leastDetection = 0.4
)

// The verdict.
const (
	// A matrix can be relied on up to a relative error of reliableError, and shows the pattern up to roughError,
	// at which the error has a quarter of the matrix's own sum of squares. By choice.
	reliableError, roughError = 0.25, 0.5
	// tagShare is the share of links that must meet either criterion of UK TAG unit M3.1.
	tagShare = 0.85
	// quietHours is the mean period of a fit from which the loops are too quiet for those criteria. By choice.
	quietHours = 2
	// enoughDays of history leave little to gain from more: the same time on a week of working days. By choice.
	enoughDays = 5
	// looseTotal is the relative standard error of the total from which more loops are advised. By choice.
	looseTotal = 0.05
	// lastingFault is the share of the windows in which a sensor must be faulty for its repair to be advised.
	lastingFault = 0.5
	// namedSensors is how many sensors the advice names.
	namedSensors = 5
)

// Tuning.
const (
	// A weight moves by the factor stride at a time, up to maxStrides either way. By choice.
	stride     = 4
	maxStrides = 5
	// leastGain is the share by which a move must lower the mean GEH, so that noise does not move the weights.
	leastGain = 0.005
)
