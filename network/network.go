package network

import (
	"sync"
	"time"

	"github.com/paulmach/orb"
)

// Network is a simplified road graph with its scanners, count sites and zones. Nodes, links, scanners,
// sites and zones are identified by position. It is read-only once built and safe for concurrent use.
type Network struct {
	// Fingerprint changes whenever anything that affects an estimate does.
	Fingerprint string
	Nodes       []Node
	Links       []Link
	Scanners    []Scanner
	Sites       []Site
	Zones       []Zone
	// Similar lists the ordered pairs of scanners under 300 m apart by road.
	Similar []ScannerPair
	// Banned lists the turns that no vehicle may make.
	Banned []Turn
	// Sections lists the stretches of links that stand for several parallel roads with count sites.
	Sections []Section

	once  sync.Once
	index index
}

// Node is an intersection, or a scanner.
type Node struct {
	Point orb.Point
}

// Link is one direction of a road, or a virtual link between a scanner and an intersection in its range.
type Link struct {
	From, To int32
	Virtual  bool
	LengthM  float64
	// FreeFlowS is the time to drive the link on an empty road.
	FreeFlowS float64
	Lanes     int
	Name      string
	// Class is the OpenStreetMap highway value, such as "primary".
	Class          string
	Tunnel, Bridge bool
	// Geometry is in travel order, and nil for a virtual link.
	Geometry orb.LineString
}

// Scanner is a Bluetooth scanner at one position. One that was moved appears once per position, under one ID.
type Scanner struct {
	ID     string
	Point  orb.Point
	RangeM float64
	Node   int32
	// Zone is the index of the zone it stands in, or -1.
	Zone int32
	// ValidFrom and ValidTo bound the half-open time it stood here; a zero time is no bound.
	ValidFrom, ValidTo time.Time
}

// Site is a place where loops count every vehicle on a link.
type Site struct {
	ID    string
	Point orb.Point
	Link  int32
	// Along is where on the link it lies, from 0 at the start to 1 at the end.
	Along float64
	// Lanes is how many lanes report separately, or 0 when the site list does not say.
	Lanes int
	// Detectors are the lanes whose counts arrive under ids of their own.
	Detectors []Detector
	// Partial is set when it lies on one of several parallel roads merged into Link, and so counts only
	// part of the link's traffic.
	Partial bool
}

// Detector is the loop in one lane of a site.
type Detector struct {
	ID, Lane string
}

// Section is a stretch of a link over which its traffic divides among parallel roads.
type Section struct {
	Link     int32
	Branches []Branch
}

// Branch is one of the roads of a section: the sites that count all its traffic, and the stretches over
// which it divides again.
type Branch struct {
	Sites    []int32
	Sections []Section
}

// Zone is a named area that groups scanners.
type Zone struct {
	Name string
	Area orb.MultiPolygon
}

// ScannerPair is two scanners and the road distance from the first to the second.
type ScannerPair struct {
	From, To  int32
	DistanceM float64
}

// Turn is the move from one link to the next.
type Turn struct {
	From, To int32
}
