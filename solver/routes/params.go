package routes

import "time"

// The numbers that tune the model. "Fitted" means chosen by the errors on the sample cities, as docs/accuracy.md
// describes. Variances of flows and rates are relative to the square of the mean.

// Size. These bound time and memory. With 430 scanners and long trips, halving nearScanners or taking a third off the
// cells raises the OD error by 0.02 or more.
const (
	// maxScanners is the most scanners that the model takes.
	maxScanners = 10_000
	// nearScanners is how many of the scanners nearest to an origin have a modelled rate and path from it. Up to
	// this many scanners, every pair has.
	nearScanners = 512
	// The routes that the window did not sample may have this many cells, or so many for each scanner if that is more.
	leastCellBudget = 2_200_000
	cellsPerScanner = 2000
	// The calibration takes its steps on a sample of up to this many routes, or so many for each scanner if that is
	// more, where there are worthSampling times as many.
	leastCalibratedRoutes, calibratedRoutesPerScanner, worthSampling = 20_000, 50, 2
	// lowestListedRate is the expected sample, in trips a window, under which routes are always thinned.
	lowestListedRate = 0.01
)

// History. The spans follow how long a peak lasts; the rest is fitted.
const (
	// justBeforeSpan is how far back the nearest kinship reaches, or half of it for a short window. recentSpan is
	// the same for "earlier today". Without times, both are counted in problems.
	justBeforeSpan     = time.Hour
	recentSpan         = 4 * time.Hour
	justBeforeProblems = 2
	recentProblems     = 16
	// sameTimeMargin widens the window when it is looked for on earlier days.
	sameTimeMargin = time.Hour
	// overlapScore is by how many standard deviations two samples without times must be too alike to count as
	// sharing trips.
	overlapScore = 3
	// surprisingTrips over its expected number make a rare pair worth testing for a change.
	surprisingTrips = 3
	// recentringRounds find the level of the groups that did not change.
	recentringRounds = 2
	// comparedDays, the window's own included, give the share of repeated trips. More would add little precision.
	comparedDays = 6
	// quietPairTrips in two days halve a pair's weight in that share. Above it, the 15% or so by which demand differs
	// from day to day is no longer small beside chance.
	quietPairTrips = 4
	// hiddenRepeats is how many repeated trips there are for each that shows, as both days must hear the same ends,
	// and a pair with a repeat is less quiet. It is 2.5 in the one sample city that has commuters, and 2 on paper.
	hiddenRepeats = 2
	// changeScore is by how many standard deviations a scanner's trips must differ between two days to be left out.
	changeScore = 3
)

var (
	// changeScales are the standard deviations of log demand between two samples that a group may have.
	changeScales = mixture{0.02, 0.12, 0.35, 1.2}
	// expectedChange is the prior on the share of groups at each scale, which is then learnt from the samples.
	expectedChange = [kinships]mixture{
		justBefore:          {0.85, 0.1, 0.03, 0.02},
		sameTimeEarlierDays: {0.85, 0.1, 0.03, 0.02},
		earlierToday:        {0.6, 0.25, 0.12, 0.03},
		otherTimes:          {0.2, 0.3, 0.4, 0.1},
	}
)

// Mixtures, whose weights are learnt by expectation-maximisation.
const (
	mixtureRounds = 25
	// mixturePriorCount is how many observations the prior weights count as.
	mixturePriorCount = 5
)

// Places. Fitted.
const (
	// A region of n scanners has about √n times regionsPerRootScanner regions, and finer districts.
	regionsPerRootScanner = 0.75
	scannersPerDistrict   = 5
	clusterRounds         = 4
)

// The gravity model. Fitted.
const (
	gravitySweeps = 4
	// distanceUnitM is the width of the first band of distance.
	distanceUnitM = 100
	// factorVariance is the first guess at the variance of an effect's factors, which is learnt within the bounds.
	factorVariance      = 0.3
	leastFactorVariance = 1e-3
	mostFactorVariance  = 3
	// workingDispersion sets how much less than in proportion a large pair weighs in the factors.
	workingDispersion = 0.1
	// effectOverlap is how many times over the effects' leverages count a pair, as the effects overlap.
	effectOverlap = 2
	// mostLeaveOutShift bounds the change in a pair's log mean from leaving its own trips out.
	mostLeaveOutShift = 3
	// A pair that is expected to have fewer than tellingTrips, and has none, is as likely at any dispersion.
	tellingTrips = 0.25
)

var (
	// pairDispersions are the variances that a pair's rate may have about its prior mean, and expectedDispersion is
	// the prior on the share of pairs at each.
	pairDispersions    = mixture{0.04, 0.2, 0.8, 4}
	expectedDispersion = mixture{0.2, 0.3, 0.3, 0.2}
)

// Paths. Costs are in units of the mean road. Fitted.
const (
	// unusedSurcharge is the share by which a road that no sampled vehicle used costs more. It is halved on a road
	// with habitualUse times the mean use.
	unusedSurcharge = 0.5
	habitualUse     = 0.25
	// rareEndPenalty is the cost of a virtual link for each factor of e by which it is less used than the best.
	rareEndPenalty = 3
	// Into a node that an origin's followers reached, a road's cost is multiplied by followedDiscount, and raised by
	// up to unusualPenalty if they preferred another.
	followedDiscount = 0.8
	unusualPenalty   = 4
	// bucketsPerRoad sets how nearly a tree's paths are the cheapest. Only a road that costs less than a bucket is wide
	// can be overlooked, and for a way that is dearer by less than that.
	bucketsPerRoad = 16
	// likelyVehicles is how many of a pair's own vehicles the paths of others are worth.
	likelyVehicles = 4.0
	// leastShare of a pair's trips earns a path of its own.
	leastShare = 0.02
)

// Matching the sample's turns. Fitted.
const (
	// turnGain multiplies what sampled vehicles turn beyond the routes of their own pairs. It is above 1 as those pairs
	// also stand for the ones never sampled, whose paths are all borrowed.
	turnGain = 1.5
	// turnIterations settle the prices of the turns. More change no error by 0.001.
	turnIterations = 4
)

// Other ways between two scanners. Costs are in units of the mean road. Fitted.
const (
	// junctionCost is added to each road of a way.
	junctionCost = 0.15
	// Up to mostWays are listed between two junctions. None costs more than mostWayCost, or mostWayStretch times the
	// cheapest and one road more.
	mostWays, mostWayCost, mostWayStretch = 6, 60, 2.5
	// A way that costs as much as the guessed one has otherWayOdds to it of being the true one. They fall as the cube
	// of the ratio of the two costs, each with wayPad added. Under leastWayOdds a way is left out.
	otherWayOdds, wayPad, leastWayOdds = 0.1, 1, 0.005
	// guessVehicles is how many vehicles that chose for themselves would tell as much as the guess of a busy leg does.
	guessVehicles = 1
	// The guesses stand where the counts favour them by refutingEvidence, in logarithms. That is 20 to 1, by choice.
	refutingEvidence = 3
	// diversionIterations settle the shares.
	diversionIterations = 15
	// An option is taken by at least leastDiverted of a leg's vehicles, and leastDivertedVehicles, or by none.
	leastDiverted, leastDivertedVehicles = 0.02, 0.5
	// A leg with fewer than leastOpenVehicles keeps its guess, as it would seldom divert that many.
	leastOpenVehicles = 2
	// A route's vehicles are sent one way or another in lots of up to lotVehicles, or in mostLots if those are fewer.
	// Smaller lots make more routes, and no smaller errors.
	lotVehicles, mostLots = 3, 100
)

// Missed devices.
const (
	// lowestDetection is the least rate used. Dividing by less would magnify noise more than it corrects bias.
	lowestDetection = 0.3
	// negligibleMiss is the chance of a run of misses under which it is not followed.
	negligibleMiss = 0.005
	// deconvolutionRounds is fitted. More sharpen the noise as much as the signal.
	deconvolutionRounds = 3
	// leastExposure keeps a pair whose scanner is down for the whole window from dividing by 0.
	leastExposure = 0.001
	// A pair whose exposure is under this, history included, has been down all along. Its trips stay where they
	// appear, rather than being guessed.
	heardExposure = 0.1
	// unseenTrips is what a pair that was never sampled is taken to have had, beside those displaced to it.
	unseenTrips = 0.5
	// lonePerShortTrip is the most vehicles that pass just one scanner for each that passes just two. It is from 0.4 to
	// 1.3 in the sample cities, and is fitted above that as it also stands for traffic near scanners that none hears.
	lonePerShortTrip = 1.5
	// A feed with under filteredShare of the single sightings that misses alone would give has had them taken out.
	filteredShare = 0.5
)

// Expansion, and the fit to the counts. Fitted.
const (
	// pairSpread is the variance of a pair's log expansion about that of its origin and destination.
	pairSpread = 0.01
	// totalTolerance is the relative error of the total of trips, which is fitted as one more count.
	totalTolerance = 0.002
	// The calibration runs roundsAsGuessed of calibrationIterations, and one more once the paths are corrected. It stops
	// early by design: the errors of nearby counts are correlated, and later iterations would fit them.
	roundsAsGuessed       = 2
	calibrationIterations = 8
	// sharedBackground is how many more times the variance of a count's background is counted in the calibration, as
	// neighbouring counts share that error. sharedSample is the same for the luck of the sample on its link.
	sharedBackground, sharedSample = 12, 2
	// A calibrated total that is above the expansion's is ignored up to doubtedScore of the latter's standard
	// deviations, and taken in full from believedScore.
	doubtedScore  = 1.0
	believedScore = 1.5
	// leastTripShare bounds the share of counted traffic that is taken to be trips, when the expansion is let vary.
	leastTripShare = 0.1
	// With fewer than about countsToTell counts, the calibration starts from next to no background.
	countsToTell = 20
	// The prior variances of the logarithms of the overall expansion and of each kind of background.
	expansionVariance  = 1.0
	backgroundVariance = 4.0
	// leastUnseenShare of a route's expected traffic is unseen, so that the counts can add to one whose sample
	// already exceeds it. leastBackground, in vehicles, does the same for a count's background.
	leastUnseenShare = 0.01
	leastBackground  = 0.1
	// maxDispersion keeps a route with next to no evidence from making the dual too steep.
	maxDispersion = 100
)

// expansionSpread is the prior standard deviation of the log expansion of a district, a region and a scanner,
// as origin or as destination, where all counted traffic is trips.
var expansionSpread = [...]float64{0.22, 0.2, 0.14}

// Intervals. Fitted, for 80% coverage. Each is a part of the variance of the vehicles not seen, which all the pairs
// of a group share.
const (
	// pairDoubt is that of a pair's own expansion, which the others do not share.
	pairDoubt = 0.04
	// strayDoubt is that of the flow taken from a pair as belonging to longer trips, which is reckoned as if at least
	// leastOwnShare of its sample were its own.
	strayDoubt    = 0.5
	leastOwnShare = 0.3
	// With more than allStrays taken for each trip that stays, a pair may have no trips of its own.
	allStrays = 0.7
	// totalDoubt multiplies the variance of the total, as a part of the region has fewer counts than the whole.
	totalDoubt = 2
	// misfitDoubt multiplies that by which counts differ from the trips on them, beyond the errors of counting.
	// Wrong paths and wrong ends both show there. Up to leastMisfit is the error of even a sound loop, and more than
	// mostMisfit is taken for the fault of the loops.
	misfitDoubt = 19
	leastMisfit = 0.0005
	mostMisfit  = 0.01
	// repeatDoubt multiplies the share of repeated trips, whose devices make penetration uneven for good.
	repeatDoubt = 0.5
	// A group whose rate rests on n sampled trips has sparseDoubt / (n + sparseTrips), as its pairs share a prior.
	sparseDoubt = 0.8
	sparseTrips = 1.5
)

// passagesAhead is how far ahead of their use the links of passages are asked into the processor's cache. By the
// benchmarks.
const passagesAhead = 8

// Waking another processor pays for a pass over sharedBlocks of routes, or to classify sharedObservations. By the
// benchmarks.
const sharedBlocks, sharedObservations = 8, 2000
