package trip

// The numbers that tune trips, with their origins. "By trial" means chosen on the simulated mornings of Porto
// Alegre, and "fitted" on the cities of docs/trips.md. Costs are in nats: a path that costs 1 more is e times
// less likely. Speeds are in metres a second. A prior's weight is the number of observations that it is worth, and a
// memory is the count at which a history is halved.

// Stops.
const (
	// Vehicles in the same traffic differ by up to this factor, through their routes and their luck at signals. A
	// silence beyond that, plus Options.MinStop, is a stop. By trial.
	peerSpread = 1.5
	// A device that averages under strollSpeed on a step stood still for part of it: it is a third of a walk.
	strollSpeed = 0.4
)

// How drivers choose a road. By trial. No other value of any one of them was better in all five cities.
const (
	perSecond, perMetre = 1.0 / 20, 1.0 / 1000
	// Most drivers cannot foresee where they will wait.
	perWaitSecond = perSecond / 3
	// perRarity weighs the logarithm of a turn's share. It is under 1 because the shares partly repeat what the times
	// say, and are learnt from paths that they helped to choose.
	perRarity = 0.4
	// perUTurn is the cost of turning right round. A lesser bend costs by its square.
	perUTurn = 1
	// Until turns are counted, a U-turn is e to the power straightLiking times rarer than going straight on. That
	// guess has the weight of priorTurns vehicles.
	straightLiking, priorTurns = 4, 10
	// Past its last scanner, a path takes no turn sharper than this share of a U-turn.
	sharpestOnward = 0.8
)

// How scanners hear. By trial.
const (
	// Until passes are counted the network's detection rate is priorDetection. The weight of that guess, and of the
	// network's rate in a scanner's own, is priorPasses.
	priorDetection, priorPasses = 0.8, 20
	// mostDetection keeps a miss possible.
	mostDetection = 0.98
	// A path that only grazes a range is less likely to have been heard in it. That counts grazeWeight times, as such
	// a path is also favoured for being short. Any pass counts as crossing leastCrossing more of the range than it
	// does, and any scanner as costing leastMissCost to pass unheard.
	grazeWeight, leastCrossing, leastMissCost = 2, 0.1, 0.5
	// heardSlackS allows for a range that reaches a little further than stated.
	heardSlackS = 5
	// Passes of overlapping scanners that are under clearOrderS apart are put in order by the path.
	clearOrderS = 5
)

// How long a leg takes.
const (
	// timePadS is added to a time before its root or logarithm is taken, so that short ones are not too exact.
	timePadS = 20
	// A silence spreads below and above its expected length by so many seconds per root second. By trial.
	earlySpread, lateSpread = 1.6, 3.2
	// Being late costs at most mostLateCost, as a vehicle may meet any delay. By trial.
	mostLateCost = 8
	// A silence within a visit is taken for a loop if one explains its length at a cost of mostLoopTimingCost or less,
	// which is two spreads. By choice.
	mostLoopTimingCost = 2
	// overlapSpreadS is the spread of the time between leaving two ranges that overlap. By trial.
	overlapSpreadS = 12
)

// Learning travel times. By trial.
var (
	// These are the first guesses: the map's speeds, a second lost at each junction, and 8 s of a stay unheard.
	priorClassPace    = estimate{Mean: 1, Variance: 0.05}
	priorLinkPace     = estimate{Variance: 0.01}
	priorJunctionWait = estimate{Mean: 1, Variance: 1}
	priorWait         = estimate{Variance: 16}
	priorUnheard      = estimate{Mean: 8, Variance: 16}
)

const (
	// Signals make one vehicle's time vary by about signalSpread seconds per root second.
	signalSpread = 2
	// A time counts as at most clipSpreads from its prediction, so that a wrong path or a stop counts for little.
	clipSpreads = 1.5
	// A variance stops shrinking once its gain is under leastGain, so that estimates follow lasting changes.
	leastGain = 0.002
	// No link is driven in under leastPace of the map's time.
	leastPace = 0.3
	// Roads of one class share a pace if their speeds round to the same multiple of classSpeedKmh.
	classSpeedKmh = 5
	// These memories are in vehicles, for a turn and for a scanner.
	turnMemory, passMemory = 2000, 1000
)

// Misses at the ends of trips.
const (
	// A brief visit may have mostBriefSightings at its one moment, as from several antennas or a vehicle's twins.
	mostBriefSightings = 3
	// A share of brief visits is drawn toward that of the wider group by priorVisits. An end with under
	// leastEndVisits is then too like that group to be listed. Fitted.
	priorVisits, leastEndVisits = 30, 3
	// Above mostBriefShare the odds of a miss rise without bound, and the scanner may report each pass just once.
	mostBriefShare = 0.9
	// leastComparedScanners are needed to tell whether brief visits go with misses. The slope is 1 on paper, and more
	// where a scanner's visits differ much in length; mostMissesPerBrief bounds it.
	leastComparedScanners, mostMissesPerBrief = 8, 2
	// The two are taken not to go together up to doubtedScore standard errors of their correlation, and to do so in
	// full from believedScore.
	doubtedScore, believedScore = 1.5, 3
	// newtonRounds find a mean number of sightings to six digits.
	newtonRounds = 20
)

// How much work learning takes. Legs are counted for each scanner. By the benchmarks.
const (
	// After plentyOfLegs, one trip in sampleOneIn is enough to keep the model fresh.
	plentyOfLegs, sampleOneIn = 200, 4
	// Renewing the frozen model repeats every search. It is done after frozenGrowth times as many new legs as it was
	// made from, but after leastFrozenLegs at the soonest and mostFrozenLegs at the latest.
	frozenGrowth, leastFrozenLegs, mostFrozenLegs = 3, 10, 2000
)

// The searches for paths. By the benchmarks.
const (
	// The cache may hold atlasWordsPerScanner words of 4 bytes, 64 kB, and about 128 MB however few the scanners.
	atlasWordsPerScanner, leastAtlasWords = 16 << 10, 32 << 20
	// A leg costs at most mostDetourCost, some 10 minutes of driving, plus mostCostPerMetre of the straight line,
	// which is three times the usual. Scanners with only a dearer road between them count as having none.
	mostDetourCost, mostCostPerMetre = 40, 0.04
	// previewedPerScanner bounds the paths kept from previews. A morning peak has about 25 trips open for each.
	previewedPerScanner = 100
	// firstRadius is a cost that takes a search about as far as the neighbouring scanners.
	firstRadius = 8
	// Legs are listed up to nearSlack dearer than the cheapest, and up to farSlack if none of those will do.
	nearSlack, farSlack = 4, 12
)

// Telling vehicles from cyclists and walkers.
var (
	// Each gait is weighed at these speeds, which span its usual range. A vehicle at its own pace may be quick.
	cyclingSpeeds  = []float64{3, 3.5, 4, 4.5, 5, 5.6, 6.3, 7}
	walkingSpeeds  = []float64{0.9, 1.1, 1.3, 1.5, 1.8}
	crawlingSpeeds = []float64{1.5, 2.5, 4, 6, 9}
	// priorShares is the first guess at the share of trips with each gait. By choice: it is soon outweighed.
	priorShares = [gaits]float64{flowing: 0.8, cycling: 0.03, walking: 0.03, crawling: 0.14}
	// Delays, in seconds per root second, are counted between these edges. The outer two classes also take all that
	// lies beyond them. priorDelays is the first guess at their shares. By trial.
	delayEdges  = [...]float64{-8, -3, -2, -1, 0, 1, 2, 3, 4.5, 6, 8, 11, 15, 22, 60}
	priorDelays = [len(delayEdges) - 1]float32{
		.04, .07, .17, .25, .21, .12, .065, .043, .016, .009, .004, .0015, .001, .0005,
	}
)

const (
	// Nobody without an engine keeps up sprintSpeed, 31 km/h, from one scanner to the next.
	sprintSpeed = 8.5
	// These are the weights of priorShares, in trips, and of priorDelays, in steps. Fitted.
	priorTrips, priorSteps = 30, 100
	modeMemory             = 20_000
	// On clear roads town traffic averages clearSpeed, 25 km/h, however slow it usually is there. Fitted.
	clearSpeed = 7
	// crawlSpread is the spread of the logarithm of a crawling vehicle's time from step to step. Fitted.
	crawlSpread = 0.5
	// Crawling is crawlOddsInJam times likelier where other devices lost leastJamS more than usual. Chosen on Dublin
	// and Porto Alegre.
	crawlOddsInJam, leastJamS = 10, 60
)

// How long a vehicle is heard in a range. By trial.
const (
	// The time spreads by staySpreadS, plus staySpread of the time that crossing the range takes.
	staySpreadS, staySpread = 7, 0.6
	// In queuedShare of stays there is a queue, which widens the spread by the factor queuedSpread.
	queuedShare, queuedSpread = 0.2, 3
)

// How cyclists and walkers move. By trial.
const (
	// wobble is the share by which a steady speed varies, and spurts the chance of a step that beats it.
	wobble, spurts = 0.05, 0.03
	// A step by road spreads by roadSpreadS more than that, and a stay by steadyStaySpreadS more.
	roadSpreadS, steadyStaySpreadS = 8, 6
	// In partHeardShare of stays any part may be heard, with partStaySpreadS in place of staySpreadS.
	partHeardShare, partStaySpreadS = 0.5, 4
	// cutsThrough is the chance of a way that vehicles cannot take. It is usualWinding times the straight line, and
	// its time spreads by directSpreadS plus directSpread of itself.
	cutsThrough, usualWinding, directSpreadS, directSpread = 0.1, 1.2, 10, 0.2
)

// Trips that end within a scanner's range.
const (
	// A stay counts for at most longestStayS, about the time to cross a range. More is a queue, which says nothing
	// of where a trip ends.
	longestStayS = 20
	// A scanner's ends are compared once leastPassingStays vehicles have been heard to pass it.
	leastPassingStays = 5
	// endsPerShortfall turns the share by which stays at the ends are shorter into that of the ends in range. It is
	// 2 on paper, as such a stay is half as long on average, and more as the briefest are missed altogether. Fitted.
	endsPerShortfall = 3
	// priorEnds is the weight of the first guess, that no trip ends in range.
	priorEnds = 100
)

// How many tracks, and how much of a tree, are asked into the processor's cache at a time. By the benchmarks.
const tracksAhead, endsAhead, branchesAhead = 16, 64, 256

// From sharedSurveys searches in one call of Close on, waking another processor for them pays. By the benchmarks.
const sharedSurveys = 24
