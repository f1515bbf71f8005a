package network

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/paulmach/orb"
)

const twoScanners = `
nodes 1=0,0 2=100,0 3=400,0
way 10 1-2 oneway=yes name=Short lanes=3 maxspeed=36 bridge=yes
way 11 2-3 oneway=yes name=Long lanes=2 maxspeed=72 highway=trunk
scanner A 0,0
scanner B 400,0`

func TestAJoinedLinkSumsUpItsParts(t *testing.T) {
	n, _ := mustBuild(t, parseScenario(t, twoScanners).Input)
	link := n.Links[0]
	if link.Name != "Long" || link.Class != "trunk" || link.Lanes != 3 || !link.Bridge || link.Tunnel ||
		math.Abs(link.LengthM-400) > 0.1 || math.Abs(link.FreeFlowS-25) > 0.01 || !slices.Equal(link.Roads, []string{"10", "11"}) {
		t.Errorf("got %+v", link)
	}
}

func TestMistakenCoordinatesAreNamed(t *testing.T) {
	for want, point := range map[Reason]orb.Point{
		ReasonZero:       {153, 0},
		ReasonSwapped:    {-27.5, 153},
		ReasonProjected:  {502_000, 6_958_000},
		ReasonWrongSign:  {153, 27.5},
		ReasonOutsideMap: {151.2, -33.9},
	} {
		in := parseScenario(t, twoScanners).Input
		in.Scanners = append(in.Scanners, ScannerSpec{ID: "C", Point: point})
		in.Sites = []SiteSpec{{ID: "L", Point: point}}
		_, report := mustBuild(t, in)
		for _, list := range []Placement{report.Scanners, report.Sites} {
			if len(list.Unmatched) != 1 || list.Unmatched[0].Reason != want || list.Listed != list.Placed+1 {
				t.Errorf("%v: got %+v, want one unmatched as %s", point, list, want)
			}
		}
	}
}

func TestUnusableInputIsExplained(t *testing.T) {
	box := func(west, south, east, north float64) orb.MultiPolygon {
		return orb.MultiPolygon{orb.Bound{Min: orb.Point{west, south}, Max: orb.Point{east, north}}.ToPolygon()}
	}
	for want, spoil := range map[string]func(*Input){
		"no roads":           func(in *Input) { in.Roads = nil },
		"no scanners":        func(in *Input) { in.Scanners = nil },
		"a node id for each": func(in *Input) { in.Roads.Roads[0].Nodes = nil },
		"not a longitude":    func(in *Input) { in.Roads.Roads[0].Geometry[0][1] = math.NaN() },
		"network.classes":    func(in *Input) { in.Options.Classes = []string{"motorway"} },
		"misses the map":     func(in *Input) { in.Options.Area = box(10, 10, 11, 11) },
		"projected":          func(in *Input) { in.Zones = []Zone{{Name: "Z", Area: box(5e5, 7e6, 6e5, 8e6)}} },
		`"A" (list.csv:2): latitude 153 and longitude -27.5 are swapped`: func(in *Input) {
			in.Scanners = []ScannerSpec{{ID: "A", Point: orb.Point{-27.5, 153}, Source: "list.csv:2"}}
		},
	} {
		in := parseScenario(t, twoScanners).Input
		spoil(&in)
		if _, _, err := Build(in); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestAMovedScannerIsFoundWhereItStood(t *testing.T) {
	n, _ := mustBuild(t, parseScenario(t, twoScanners+`
scanner M 100,0 from=6
scanner M 300,0 from=12 to=18`).Input)
	for when, want := range map[string]orb.Point{"5": {}, "6": at(100, 0), "11": at(100, 0), "12": at(300, 0), "18": {}} {
		var got orb.Point
		if scanner, ok := n.ScannerAt("M", hour(when)); ok {
			got = n.Scanners[scanner].Point
		}
		if got != want {
			t.Errorf("at %s:00 it is at %v, want %v", when, got, want)
		}
	}
}

func TestDetectorsResolveToTheirSiteAndLane(t *testing.T) {
	n, _ := mustBuild(t, parseScenario(t, twoScanners+`
site K 50,0 bearing=90
site L 200,0 bearing=90 detector=d1 lane=left
site L 200,3 bearing=90 detector=d2
site L 200,3 bearing=90 detector=d2`).Input)
	if n.Sites[0].Lanes != 0 || n.Sites[1].Lanes != 2 {
		t.Errorf("the sites have %d and %d lanes, want 0 and 2", n.Sites[0].Lanes, n.Sites[1].Lanes)
	}
	for given, want := range map[[2]string]string{
		{"K", ""}: "K/", {"K", "2"}: "K/2", {"d1", ""}: "L/left", {"d2", ""}: "L/d2", {"d1", "1"}: "L/left", {"X", ""}: "",
	} {
		var got string
		if site, lane, ok := n.SiteOf(given[0], given[1]); ok {
			got = n.Sites[site].ID + "/" + lane
		}
		if got != want {
			t.Errorf("SiteOf%q is %q, want %q", given, got, want)
		}
	}
}
