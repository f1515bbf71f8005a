package input

import "time"

// Bounds on work and memory.
const (
	// sortMemory is how many bytes of records are sorted at a time, and settleMemory the same for the counts that
	// wait to be settled.
	sortMemory   = 64 << 20
	settleMemory = 16 << 20
	// usualRecordBytes is the room that a block keeps for its last record. A larger one makes it grow.
	usualRecordBytes = 256
	// keysPerSpan is about how many records are left to sort by comparison, if they are spread evenly in time.
	keysPerSpan = 4
	// Sorted records are allocated unpackedTogether at a time, and their text unpackedTextBytes at a time.
	unpackedTogether, unpackedTextBytes = 128, 4 << 10
	// rowsBetweenChecks is how often reading looks whether it should stop: every few milliseconds.
	rowsBetweenChecks = 4096
	// maxExamples is how many rows set aside are named for each reason.
	maxExamples = 10
	// sampleRows are the first rows that show what kind of value a column holds.
	sampleRows = 60
	// dayUnitRows are read ahead to see what a number beside a date counts: several hours of a large city.
	dayUnitRows = 200_000
	// conflictSamples is how many conflicts are kept to find the column that explains them.
	conflictSamples = 200
)

// Limits that come from roads and number plates.
const (
	// maxVehicles is more than any road carries in a day.
	maxVehicles = 1e7
	// widestRoad is the lanes allowed for a count across a site whose lanes are not listed.
	widestRoad = 6
	// longestPlate is the most letters and digits in a plate. A longer token is a hash, and is left as it is.
	longestPlate = 12
	// shortestFiller is the fewest equal characters, as in 000000, that stand for no token rather than number one.
	shortestFiller = 6
)

// Thresholds for judging a table. They are judgements, not fitted to any data. A higher value needs more evidence,
// and so makes the rule apply less often.
const (
	// fewFaulty is the share of a column's values that may be corrupt without changing how the rest are read.
	fewFaulty = 0.05

	// A run stops when at least fewConflicts intervals have differing values, and they are conflictShare of all
	// intervals or loopConflictShare of one loop's. So it does when all have, or one has manyValues.
	fewConflicts      = 3
	conflictShare     = 0.1
	loopConflictShare = 0.5
	manyValues        = 5
	// explainedShare of the conflicts must differ in a column for it to be named as their cause.
	explainedShare = 0.8

	// A lane or class is a total if it is the sum of the others in sumShare of the intervals that can show it, and
	// takes at least sumChanges values in turn while doing so.
	sumShare   = 0.9
	sumChanges = 3

	// Counts look like running totals if they never fall but to restartShare of their value or less, and rise by
	// leastMeanRise vehicles on average. With doubtfulRises that is a warning, and with certainRises it stops a run.
	restartShare  = 0.25
	leastMeanRise = 3
	doubtfulRises = 3
	certainRises  = 24
	// A counter's first reading, or its first after a restart, is taken to have started from zero if it is at most
	// fromZeroFactor times the neighbouring interval's vehicles plus fromZeroSlack.
	fromZeroFactor = 2
	fromZeroSlack  = 10

	// rateChance is how unlikely it must be that true counts are all multiples of the intervals in an hour, for a
	// warning that they are rates.
	rateChance = 0.005
	// overCapacityShare of a loop's counts must pass the capacity of its lanes for a warning.
	overCapacityShare = 0.1
	// absentShare of the intervals must lack a row, in a feed with no zeros, for a warning that it leaves zeros out.
	absentShare = 0.02
	// feedOutage is the longest silence of all loops together that `absent: zero` fills, or outageIntervals if longer.
	feedOutage      = time.Hour
	outageIntervals = 4
)

// The hours, from and before, that are compared to judge a daily profile. Roads carry less at night.
const (
	nightFrom, nightTo = 1, 5
	dayFrom, dayTo     = 7, 19
)
