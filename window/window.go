package window

import (
	"time"

	"lodm/trip"
)

// Window is one revision of the sample and the counts for a span of time. It holds nothing about devices.
type Window struct {
	Series     string
	Start, End time.Time
	// Revision starts at 1 and rises with each issue of the window.
	Revision int
	Final    bool
	// Network is the fingerprint of the network that the indices refer to.
	Network string
	// Coverage is the share of the window in which detections were arriving.
	Coverage float64
	// Routes are the sampled trips that departed in the window, ordered by origin, destination and links.
	Routes []Route
	// Counts are the links with a usable count, in order.
	Counts []LinkCount
	// Sites are the count sites that are not simply sound, in order.
	Sites []SiteHealth
	// CountsAhead is the whole hours by which the counts' times seem to be ahead of the detections', or zero.
	// The counts are not corrected for it.
	CountsAhead time.Duration `cbor:",omitzero"`
	// Scanners has an entry for each scanner in place during the window.
	Scanners []trip.ScannerHealth
	// HeardOnce is how many sightings of a device at just one scanner the feed has had for each vehicle trip, or 0
	// if that is unknown.
	HeardOnce float64 `cbor:",omitzero"`
	// EndsInRange is the share of trips' ends at which the vehicle set out or stopped in the scanner's range.
	EndsInRange float64 `cbor:",omitzero"`
	// EndMisses says how much more often scanners miss the ends of trips than their detection rates imply.
	EndMisses trip.EndMisses `cbor:",omitempty"`
	// Forecast is set in a series with Ahead. The window is then final, and has no sample or counts of its own.
	Forecast *Forecast `cbor:",omitzero"`
}

// Route is a path and the sampled vehicles that took it.
type Route struct {
	Origin, Destination int32
	Links               []int32
	// Departures holds, for each vehicle, the seconds from the window's start to its departure, ascending.
	Departures []int32
	// ReachS holds, for each vehicle, the seconds from its departure to the middle of each link. The last is its
	// travel time. It is empty in a window of version 1.
	ReachS [][]uint16 `cbor:",omitempty"`
}

// LinkCount is what the loops on a link counted.
type LinkCount struct {
	Link int32
	// Raw is the vehicles that crossed during the window.
	Raw float64
	// Aligned is those that crossed while the window's trips were passing: the same span, shifted later by
	// the sample's mean time from departure to the link.
	Aligned float64
	// Prorated is set when Raw takes part of an interval, or bridges a short gap.
	Prorated bool
}

// SiteStatus says what is wrong with a count site.
type SiteStatus string

// The faults of a count site. Each leaves the site out of the window.
const (
	// SiteMissing sent no value for much of the window.
	SiteMissing SiteStatus = "missing"
	// SiteIncomplete lacks one of its lanes.
	SiteIncomplete SiteStatus = "incomplete"
	// SiteDead reads zero while sampled trips cross it.
	SiteDead SiteStatus = "dead"
	// SiteStuck repeats one value.
	SiteStuck SiteStatus = "stuck"
	// SiteOverCapacity reads more than the road can carry.
	SiteOverCapacity SiteStatus = "over_capacity"
	// SiteBelowSample reads too few for the sampled trips that cross it.
	SiteBelowSample SiteStatus = "below_sample"
	// SiteAtOdds disagrees with the sites before and after it, which agree with each other.
	SiteAtOdds SiteStatus = "at_odds"
)

// SiteHealth is the verdict on a faulty count site.
type SiteHealth struct {
	Site   int32
	Status SiteStatus
	// Counted is the vehicles it reported, and Sampled the sampled trips that crossed it, in the window.
	Counted float64
	Sampled int
}
