package network

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/paulmach/osm"
)

// carModes are the OSM transport modes that include a car, most specific first.
var carModes = []string{"motorcar", "motor_vehicle", "vehicle"}

var accessKeys = append(slices.Clone(carModes), "access")

// closedAccess are the access values that keep general traffic out.
var closedAccess = []string{
	"no", "private", "permit", "delivery", "agricultural", "forestry", "military", "emergency",
	"bus", "psv", "taxi", "official", "restricted",
}

// isRoad reports whether a way is of a class that cars may use.
func isRoad(tags osm.Tags) bool {
	_, known := classSpeedsKmh[tags.Find("highway")]
	return known && tags.Find("area") != "yes"
}

// roadOf reads a way's attributes.
func roadOf(way *osm.Way) Road {
	tags := way.Tags
	forward, backward := directionsOf(tags)
	road := Road{
		ID:     wayID(int64(way.ID)),
		Name:   firstTag(tags, "name", "ref"),
		Class:  tags.Find("highway"),
		Tunnel: !slices.Contains([]string{"", "no", "building_passage"}, tags.Find("tunnel")),
		Bridge: !slices.Contains([]string{"", "no"}, tags.Find("bridge")),
	}
	road.Forward = Direction{Open: forward && carsMayPass(tags, ":forward", true)}
	road.Backward = Direction{Open: backward && carsMayPass(tags, ":backward", true)}
	if !road.open() {
		road.Closed, road.Forward.Open, road.Backward.Open = true, forward, backward
	}
	road.Forward.SpeedKmh = parseSpeedKmh(firstTag(tags, "maxspeed:forward", "maxspeed"))
	road.Backward.SpeedKmh = parseSpeedKmh(firstTag(tags, "maxspeed:backward", "maxspeed"))
	road.Forward.Lanes, road.Backward.Lanes = lanesOf(tags, forward && backward)
	return road
}

func wayID(id int64) string { return strconv.FormatInt(id, 10) }

func firstTag(tags osm.Tags, keys ...string) string {
	for _, key := range keys {
		if value := tags.Find(key); value != "" {
			return value
		}
	}
	return ""
}

func onewayTag(tags osm.Tags) string {
	return strings.ToLower(firstTag(tags, "oneway:motorcar", "oneway:motor_vehicle", "oneway:vehicle", "oneway"))
}

func directionsOf(tags osm.Tags) (forward, backward bool) {
	switch onewayTag(tags) {
	case "yes", "true", "1":
		return true, false
	case "-1", "reverse":
		return false, true
	case "no", "false", "0", "reversible", "alternating":
		return true, true
	}
	junction := tags.Find("junction")
	return true, tags.Find("highway") != "motorway" && junction != "roundabout" && junction != "circular"
}

// isBareRamp reports a motorway link whose direction is a guess: most are one-way, but nothing says so.
func isBareRamp(tags osm.Tags) bool {
	forward, backward := directionsOf(tags)
	return tags.Find("highway") == "motorway_link" && onewayTag(tags) == "" && forward && backward
}

// carsMayPass lets the most specific access tag decide. A road that is open for part of the day is open.
func carsMayPass(tags osm.Tags, direction string, untagged bool) bool {
	for _, key := range accessKeys {
		if when, _, ok := strings.Cut(tags.Find(key+":conditional"), "@"); ok && admitsCars(when) {
			return true
		}
		if value := firstTag(tags, key+direction, key); value != "" {
			return admitsCars(value)
		}
	}
	return untagged
}

func admitsCars(access string) bool {
	for value := range strings.SplitSeq(access, ";") {
		if !slices.Contains(closedAccess, strings.TrimSpace(value)) {
			return true
		}
	}
	return false
}

// blocksCars reports a node that cuts a road, such as a bollard or a locked gate.
func blocksCars(tags osm.Tags) bool {
	barrier := tags.Find("barrier")
	solid := slices.Contains([]string{"bollard", "block", "bus_trap", "jersey_barrier", "sump_buster"}, barrier)
	return barrier != "" && !carsMayPass(tags, "", !solid)
}

const (
	kmPerMile         = 1.609344
	kmPerNauticalMile = 1.852
)

var (
	speedPattern = regexp.MustCompile(`^(?:[a-z-]+:zone:?)?(\d+(?:\.\d+)?)\s*(mph|knots)?`)
	// namedSpeedsKmh are the limits given as words, with or without a country in front.
	namedSpeedsKmh = map[string]float64{
		"none": 130, "motorway": 110, "nsl_dual": 113, "nsl_single": 97, "rural": 90, "urban": 50,
		"living_street": 10, "walk": 6,
	}
)

// parseSpeedKmh reads a maxspeed value, the first if it lists several. It is 0 for one that gives no speed.
func parseSpeedKmh(text string) float64 {
	if text == "" {
		return 0
	}
	text = strings.ToLower(strings.TrimSpace(text))
	match := speedPattern.FindStringSubmatch(text)
	if match == nil {
		return namedSpeedsKmh[text[strings.LastIndex(text, ":")+1:]]
	}
	speed, err := strconv.ParseFloat(match[1], 64)
	switch {
	case err != nil:
		return 0
	case match[2] == "mph":
		return speed * kmPerMile
	case match[2] == "knots":
		return speed * kmPerNauticalMile
	}
	return speed
}

// lanesOf shares a way's lanes between its directions. An odd lane counts for both, so as not to
// understate what either can carry.
func lanesOf(tags osm.Tags, twoWay bool) (forward, backward int) {
	count := func(key string) int {
		first, _, _ := strings.Cut(tags.Find(key), ";")
		lanes, err := strconv.ParseUint(strings.TrimSpace(first), 10, 5)
		if err != nil {
			return 0
		}
		return int(lanes)
	}
	total := count("lanes")
	share := func(own, other int) int {
		switch {
		case own > 0 || total == 0:
			return own
		case other > 0:
			return max(1, total-other-count("lanes:both_ways"))
		case twoWay:
			return (total - count("lanes:both_ways") + 1) / 2
		}
		return total
	}
	forward, backward = count("lanes:forward"), count("lanes:backward")
	return max(0, share(forward, backward)), max(0, share(backward, forward))
}

// restrictionsOf reads a relation's turn restrictions that bind cars at all hours.
func restrictionsOf(relation *osm.Relation) []Restriction {
	tags := relation.Tags
	kind := firstTag(tags, "restriction:motorcar", "restriction:motor_vehicle", "restriction:vehicle", "restriction")
	only := strings.HasPrefix(kind, "only_")
	exempt := slices.ContainsFunc(strings.Split(tags.Find("except"), ";"), func(mode string) bool {
		return slices.Contains(carModes, strings.TrimSpace(mode))
	})
	partTime := firstTag(tags, "hour_on", "day_on", "time") != "" || strings.HasSuffix(kind, "_on_red")
	if !only && !strings.HasPrefix(kind, "no_") || exempt || partTime {
		return nil
	}
	ways := map[string][]string{}
	var viaNode int64
	for _, member := range relation.Members {
		if member.Type == osm.TypeWay {
			ways[member.Role] = append(ways[member.Role], wayID(member.Ref))
		} else if member.Type == osm.TypeNode && member.Role == "via" {
			viaNode = member.Ref
		}
	}
	var restrictions []Restriction
	for _, from := range ways["from"] {
		for _, to := range ways["to"] {
			restrictions = append(restrictions, Restriction{From: from, To: to, ViaNode: viaNode, ViaRoads: ways["via"], Only: only})
		}
	}
	return restrictions
}
