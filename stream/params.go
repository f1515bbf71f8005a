package stream

import "time"

// These decide what time it is. None was fitted to a city.
const (
	// ballot is how many of a partition's latest records vote on its progress. More would follow a sparse feed
	// too slowly, and fewer would let a few stray records make others late.
	ballot = 15
	// longestRun is how many records in a row from one sensor that disagrees with the rest count as a single
	// vote. It is above the size of a scanner's usual upload.
	longestRun = 1000
	// appeal is how many further votes a record far ahead of its partition waits for the partition to follow.
	appeal = 2 * ballot

	// jump is the gap in event time beyond which a record is believed only if others bear it out. It is longer
	// than a quiet night's silence, and shorter than the 12 hours of a clock that confuses am and pm.
	jump        = 6 * time.Hour
	jumpMinutes = minute(jump / time.Minute)
	// dayMinutes takes the place of jump where a stray record can make no other late: in a sorted source, and
	// in a feed that has had fewer than a handful of records.
	dayMinutes = minute(24 * 60)
	handful    = 20
	// longLeap is a gap that no night explains.
	longLeap = 2 * dayMinutes

	// After a jump, leastCompany records must agree, and one more for each recordsPerWitness that the feed has
	// had, up to mostCompany. After a long leap it is one more for each handful, up to mostLeapCompany, so that
	// one stray record in each feed never suffices.
	leastCompany, mostCompany, mostLeapCompany = 2, 20, 5
	recordsPerWitness                          = 1000
	// persistence is how long one feed must go on after a jump to be believed without the other.
	persistence = minute(30)

	// sensorMemory is how long a silent sensor keeps its vote. It spans a weekend.
	sensorMemory = 3 * dayMinutes
	// mostSensors and mostMissedHours bound memory against a feed that invents names or dates.
	mostSensors     = 100_000
	mostMissedHours = 2000
)

// These pace the reading of Kafka.
const (
	// heartbeat is the longest that Next waits, and how often the brokers are asked for new partitions.
	heartbeat = time.Second
	// longestPoll is the longest that a broker holds a fetch. It bounds how late silence is noticed.
	longestPoll = 500 * time.Millisecond
	// lagRefresh is how often a feed that is held back looks up how far behind it is.
	lagRefresh = 2 * time.Second
	// stuckFactor times the idle time is how long a partition may send records that do not move the watermark.
	stuckFactor = 30
	// lookahead is how many records may wait in memory while a partition that has jumped ahead is read on, in
	// case it comes back. That is about 25 MB.
	lookahead = 200_000
	// fetchBytes is asked of a partition at a time. A broker sends one batch whole even if it is larger.
	fetchBytes = 512 << 10
	// spareBuckets is how many released minutes' memory is kept for later ones: about as many as a fetch brings.
	spareBuckets = 32
	// mostLetters bounds the dead letters that wait to be collected.
	mostLetters = 1000

	// landmarkSpacing is the most offsets between the newest landmarks, and so about what a small truncation
	// causes to be read twice. Older ones are thinned to a gap of one part in landmarkThinning of their age.
	landmarkSpacing  = 128
	landmarkThinning = 2
	// recogniseEvery is how often a log that is growing is checked to be the same log.
	recogniseEvery = time.Second

	requestTimeout = 15 * time.Second
	// routeTTL bounds how long the client sends to a partition's old leader, or knows none for a new partition.
	routeTTL   = 2 * time.Second
	retryPause = 250 * time.Millisecond
	// remindEvery spaces the warnings about one outage.
	remindEvery = 30 * time.Second
)
