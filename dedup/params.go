package dedup

// The numbers that tune cleaning, with their origins. "By trial" means chosen on the simulated mornings of Porto
// Alegre. Evidence is a log-likelihood ratio in nats. A prior's weight is the number of observations that it is
// worth, and a memory is the count at which a history is halved.

// Visits and tracks. These follow from how scanners report, and bound memory.
const (
	// Records of one scanner join when under rejoinS apart, or under stayS with nowhere else in between.
	rejoinS, stayS = 30, 120
	// lookBackVisits is how many of a track's newest visits a record may continue.
	lookBackVisits = 8
	// maxVisits bounds a track. One that reaches half of it is cut, as at [Options.MaxTrip]. It must fit a byte.
	maxVisits = 200
	// A device heard in one place for stationaryS is stationary rather than passing. No signal holds one so long.
	stationaryS = 300
	// maxArrivals bounds a scanner's log of recent visits.
	maxArrivals = 1 << 15
	// markedMinutes is how far back the logs have bookmarks. A search further back takes a few steps more.
	markedMinutes = 64
	// A new track has room for usualVisits, and the room of up to spareDevices closed ones is kept for new ones.
	usualVisits, spareDevices = 8, 4096
)

// How much is asked into the processor's cache ahead of its use. By the benchmarks.
const (
	sightingsAhead, tracksAhead = 32, 4
	// A bookmark is usually within arrivalsAround of the place in a log.
	arrivalsAround, mostArrivalsAhead = 6, 128
)

// Scanners' activity.
const (
	// Sightings are counted in slots of slotS. keptSlots covers a window of 24 hours that ended 6 hours ago.
	slotS     = 300
	keptSlots = 31 * 3600 / slotS
	// A scanner is silent if it should have had silentSightings and had none, which chance does once in 20,000 times.
	silentSightings = 10
	// Paths are only reconsidered for an outage: none of outageSightings in outageS. By trial.
	outageSightings, outageS = 15, 1500
)

// The traffic around a device. By trial.
const (
	// peerWindowS is how near in time other devices must arrive to have met the same traffic.
	peerWindowS = 300
	// A step is compared with theirs once it takes slowFactor times the empty road's time, plus slowS.
	slowFactor, slowS = 1.25, 20
)

// The model of where devices go next and how long they take. By trial.
const (
	memoryVisits = 4000
	// maxSteps bounds the next scanners remembered for each.
	maxSteps = 64
	// priorVisits is the weight of the guess that priorShare of a scanner's visits start a track, as many end one,
	// and as many go on to each scanner that is well within nearS of driving.
	priorVisits, priorShare, nearS = 8, 0.2, 90
	// An unseen step is guessed to take usualDelay times the empty road's time, with priorSpread in its logarithm.
	// The guess is worth priorSteps steps.
	usualDelay, priorSpread, priorSteps = 1.3, 0.3, 2
	// A step's time follows the last stepMemory devices, and its spread never falls below leastSpread.
	stepMemory, leastSpread = 30, 0.06
	// A time counts as at most clipSpreads spreads from the mean, so that walkers and stops do not drag it.
	clipSpreads = 3
	// timePadS keeps the time between overlapping scanners away from zero, where its logarithm is wild.
	timePadS = 20
)

// The search for twins.
const (
	// togetherS is how far apart two devices in one vehicle may be heard on one pass: a few inquiry cycles.
	togetherS = 40
	// maxNeighbours bounds the devices compared with each visit, and those shortlisted for a track.
	maxNeighbours = 128
	// A track is quiet, and its twins are looked for, once it has made no new visit for quietS. Less costs more
	// searches of unfinished tracks, and more costs more searches in previews. By trial.
	quietS = 180
	// A pass together is seldom worth more evidence than mostPerPass, and the rest of two tracks seldom makes up for
	// less than leastRouteEvidence. Pairs that cannot reach shortlistEvidence are not weighed again. These save
	// time. By trial.
	mostPerPass, leastRouteEvidence, shortlistEvidence = 3, -1, 1
)

// How two vehicles behave once they have met. By trial; the decoys correct it where it is too hopeful.
const (
	// They are a platoon if within about platoonS of each other.
	platoonS = 12
	// The chance that the second is still with the first at its next scanner is keepsUp times p to the power
	// ownWay, where p is the share of all devices that go to that scanner. The power is below 1 because vehicles that
	// came along one road tend to go on along one.
	keepsUp, ownWay = 0.8, 0.3
	// A pass by one device alone weighs against one vehicle by these factors, between the passes together and
	// outside them: the traffic model underrates how often platoons break up and form again.
	soloInside, soloOutside = 0.7, 0.6
	// Tracks whose routes give less evidence than strangerEvidence are taken to show how a platoon is heard.
	strangerEvidence = -1
)

// The decoys.
const (
	// A decoy's track is moved by decoyScatters standard deviations of the pair's lags, and by leastDecoyShiftS at
	// least, which is about twice the noise of a Bluetooth scanner's times.
	decoyScatters, leastDecoyShiftS = 2, 10
	// strangersPerDecoy is the ratio of pairs to decoys in traffic with no twins. It is 0.78 over Xuancheng, Dublin
	// and Porto Alegre, and 0.73 in Bologna.
	strangersPerDecoy = 0.78
	// Evidence is counted in evidenceClasses classes. decoyMemory is in pairs of one class.
	evidenceClasses, decoyMemory = 13, 2000
)

// What is assumed of twins until the feed shows otherwise. By trial.
var (
	// Lags are counted in classes with these upper ends. Scanners poll in cycles, so twins are often heard at the
	// very same moment.
	lagClassesS      = [...]float64{0.5, 2.5, 5.5, 10.5, 20.5, 40.5}
	priorTwinLags    = [...]float64{0.15, 0.17, 0.22, 0.22, 0.15, 0.07, 0.02}
	priorPlatoonLags = [...]float64{0.05, 0.14, 0.19, 0.22, 0.21, 0.14, 0.05}
	// priorMiss is the chance of missing one twin, by how long the other was heard: a long stay gives a scanner
	// more chances.
	stayClassesS = [...]float64{5, 15, 30}
	priorMiss    = [...]float64{0.4, 0.15, 0.08, 0.04}
)

const (
	// priorTwins is the share of vehicles with a device that have another.
	priorTwins = 0.1
	// These are the weights of priorMiss, of the prior lags and of priorTwins.
	priorPasses, priorLags, priorGroups = 30, 100, 100
	// habitMemory is in tracks.
	habitMemory = 50_000
)

// Clones. By trial, but for the bounds on memory.
const (
	// clockSlackS allows for clocks and ranges that are a little off.
	clockSlackS = 10
	// A track with floodConflicts impossible steps is too tangled to be of use.
	floodConflicts = 60
	cloneMemoryS   = 30 * 24 * 3600
	maxClones      = 20_000
	// A step less likely than leastStepDensity, per second, is better explained by another vehicle setting out.
	leastStepDensity = 2e-6
	// A visit belongs to one vehicle if that is clearRatio times likelier than the next.
	clearRatio = 10
	// With more than maxChains vehicles about, steps between different ones look plausible by chance.
	maxChains = 12
	// One step can be plausible by chance, so a chain needs leastChainVisits.
	leastChainVisits = 3
)
