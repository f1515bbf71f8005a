package background

// The numbers that tune the package. "Fitted" means chosen by the errors on the sample cities, as docs/accuracy.md
// describes.

// Where background traffic drives.
const (
	// A walk is followed for at least a link in each of walkedLinks sweeps, or until a sweep changes under the share
	// settled of it.
	walkedLinks = 25
	settled     = 0.002
	// edgeShare of all that is counted must be on dead ends for trips to be thought to pass through the map.
	edgeShare = 0.02
	// usualAppeal is how a road draws vehicles beside a counted dead end, in units of the mean road's flow. Fitted.
	usualAppeal = 1.25
	// No more than mostEndsInRange of trips are taken to end in a scanner's range. newtonRounds find the odds of that.
	mostEndsInRange, newtonRounds = 0.8, 12
	// quietShare of the mean road's flow is the unit of the traffic that any road may have. Fitted.
	quietShare = 0.25
)

// persistences are the candidates for how many times the mean trip a vehicle drives before it stops on the map.
var persistences = []float64{1, 4, 16}

// The expansion. Errors are relative standard deviations, as measured against the truth of the sample cities.
const (
	// flowError is that of the flow on a typical link, mostly from wrongly guessed paths, and backgroundError that
	// of its background.
	flowError       = 0.25
	backgroundError = 0.7
	// gateBias and otherBias are the errors that the flows share, over all the gates and over all other links.
	gateBias  = 0.02
	otherBias = 0.05
	// gateDoubt and otherDoubt are the same for their background.
	gateDoubt  = 0.1
	otherDoubt = 0.2
	// A count weighs as the share of its traffic that is trips, to the power smoothGatePower on a gate and
	// otherPower elsewhere. Fitted, by the error of the total over random sixths of each city's loops.
	smoothGatePower, otherPower = 1.0, 2.0
	// A count that is strayScore standard deviations from the others' factor keeps 70% of its weight, and strayRounds
	// settle that. Fitted on random sixths of the loops, with and without two that count wrongly.
	strayScore, strayRounds = 2, 2
	// localPerLone is the traffic that no scanner hears, in units of its shape, for each vehicle that one hears. Fitted.
	localPerLone = 10
	// Background is allowed for in full from countsToTell counts, and not at all up to fewestCounts. So few cannot
	// tell it from trips, and are taken to have been put where there is next to none.
	fewestCounts = 2
	countsToTell = 6
)

// Volumes.
const (
	// folds is the number of parts into which the counts are dealt to see how well they predict each other, and
	// leastForFolds the number of counts from which that says more than the defaults do.
	folds         = 8
	leastForFolds = 30
	// Folds are withheld until enoughTested counts have been. That gives an interval's coverage to about 2 points.
	enoughTested = 350
	// z80 is the half-width of a normal distribution's central 80%.
	z80 = 1.2816
	// unmeasuredWidth widens the intervals where too few counts are at hand to measure them. Fitted.
	unmeasuredWidth = 1.4
	// regressionRounds of coordinate descent settle the coefficients.
	regressionRounds = 60
	// beliefSweeps over the nodes carry the counts along the roads. More bring the volumes no nearer the truth.
	beliefSweeps = 6
	// A road's variance grows as the power 1.5 of its doubtful traffic: its background, doubtfulFlow of its
	// flow, and doubtfulFloor of the mean count. priorWidth inflates it, as conservation then narrows it. Fitted.
	doubtfulFlow  = 0.6
	doubtfulFloor = 0.05
	priorWidth    = 2
	// lengthPad of the mean road is added to each one's length, so that none is worth nothing. By choice.
	lengthPad = 0.05
	// realImbalance is the share of a node's squared imbalance under the priors that may be real. Fitted.
	realImbalance = 0.02
	// loopError is the relative error of a sound loop, and loopSlips the variance that each vehicle adds.
	loopError = 0.03
	loopSlips = 0.05
	// unfittedError is the relative error of a flow that stands in for a volume.
	unfittedError = 0.1
)

// leaks are the candidates for how much traffic starts or ends at a node, as a share of the variance of
// its roads. The first is the default.
var leaks = []float64{0.02, 0.002, 0.2}
