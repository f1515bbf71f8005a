package window

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	gocmp "github.com/google/go-cmp/cmp"
	"github.com/paulmach/orb"

	"lodm/network"
	"lodm/stream"
	"lodm/trip"
)

// road is a straight one-way road with a link and a site for each name. With side roads, one leaves at each junction.
func road(sideRoads bool, sites ...string) *network.Network {
	net := &network.Network{Fingerprint: "road"}
	at := func(i int) orb.Point { return orb.Point{0.005 * float64(i), 0} }
	for i := range len(sites) + 2 {
		net.Nodes = append(net.Nodes, network.Node{Point: at(i)})
	}
	for i, name := range sites {
		link := network.Link{From: int32(i), To: int32(i + 1), LengthM: 556, Geometry: orb.LineString{at(i), at(i + 1)}}
		net.Links = append(net.Links, link)
		net.Sites = append(net.Sites, network.Site{ID: name, Link: int32(i), Along: 0.5})
	}
	for i := 1; sideRoads && i < len(sites); i++ {
		side := orb.LineString{at(i), {at(i).X(), 0.005}}
		net.Links = append(net.Links, network.Link{From: int32(i), To: int32(len(sites) + 1), LengthM: 556, Geometry: side})
	}
	return net
}

// scenario is a file of commands, a line of dashes, and the output expected. Times are on 2026-11-01.
//
//	zone NAME | series LENGTH STEP | road SITE... | streets SITE... (a road with side roads) | lanes SITE N | provisional
//	count SITE[/LANE] TIME INTERVAL VALUE...    consecutive intervals; - sends nothing
//	sent TIME count ...                         the same, delivered at TIME
//	trips N TIME SPAN SITE[+REACH]...           N departures spread over SPAN, crossing these sites' links
type scenario struct {
	t           *testing.T
	net         *network.Network
	options     Options
	provisional bool
	events      []event
}

type event struct {
	at    time.Time
	apply func(*Builder)
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func (s *scenario) time(text string) time.Time {
	if t, err := time.Parse("2006-01-02 15:04Z07:00", "2026-11-01 "+text); err == nil {
		return t
	}
	return must(time.ParseInLocation("2006-01-02 15:04", "2026-11-01 "+text, s.options.Zone))
}

func (s *scenario) site(name string) int32 {
	index, _, _ := s.net.SiteOf(name, "")
	return index
}

func (s *scenario) command(name string, args []string) {
	switch name {
	case "zone":
		s.options.Zone = must(time.LoadLocation(args[0]))
	case "series":
		s.options.Series = []Series{{Name: "s", Length: must(time.ParseDuration(args[0])), Step: must(time.ParseDuration(args[1]))}}
	case "road", "streets":
		s.net = road(name == "streets", args...)
	case "lanes":
		s.net.Sites[s.site(args[0])].Lanes = must(strconv.Atoi(args[1]))
	case "provisional":
		s.provisional = true
	case "count":
		s.counts(args, time.Time{})
	case "sent":
		s.counts(args[2:], s.time(args[0]))
	case "trips":
		s.trips(args)
	default:
		s.t.Fatalf("unknown command %q", name)
	}
}

func (s *scenario) counts(args []string, sent time.Time) {
	site, lane, _ := strings.Cut(args[0], "/")
	interval := must(time.ParseDuration(args[2]))
	for i, value := range args[3:] {
		if value == "-" {
			continue
		}
		c := stream.Count{Time: s.time(args[1]).Add(time.Duration(i) * interval), Interval: interval, Site: site, Lane: lane}
		c.Vehicles = must(strconv.ParseFloat(value, 64))
		s.events = append(s.events, event{cmp.Or(sent, c.End()), func(b *Builder) { b.AddCount(c) }})
	}
}

func (s *scenario) trips(args []string) {
	n, spread := must(strconv.Atoi(args[0])), must(time.ParseDuration(args[2]))
	for i := range n {
		t := trip.Trip{Mode: trip.Vehicle, Destination: 1, Start: s.time(args[1]).Add(spread * time.Duration(i) / time.Duration(n))}
		for _, crossing := range args[3:] {
			site, reach, _ := strings.Cut(crossing, "+")
			t.Links = append(t.Links, s.site(site))
			t.Reach = append(t.Reach, float32(must(time.ParseDuration(cmp.Or(reach, "0s"))).Seconds()))
		}
		s.events = append(s.events, event{t.Start, func(b *Builder) {
			b.Heard(stream.Sighting{Time: t.Start})
			b.AddTrip(t)
		}})
	}
}

// run plays the events minute by minute. With restart, the Builder is rebuilt from its state at every minute.
func (s *scenario) run(restart bool) (out []string) {
	events := slices.Clone(s.events)
	slices.SortStableFunc(events, func(a, b event) int { return a.at.Compare(b.at) })
	b := must(NewBuilder(s.net, s.options))
	for now := events[0].at.Truncate(time.Minute); len(events) > 0 || b.Busy(); now = now.Add(time.Minute) {
		for ; len(events) > 0 && !events[0].at.After(now); events = events[1:] {
			events[0].apply(b)
		}
		for _, w := range b.Advance(now, now, func() []trip.Trip { return nil }) {
			if w.Final || s.provisional {
				out = append(out, s.describe(w, now)...)
			}
		}
		if restart {
			data := must(b.MarshalBinary())
			b = must(NewBuilder(s.net, s.options))
			if err := b.UnmarshalBinary(data); err != nil {
				s.t.Fatal(err)
			}
		}
	}
	dropped := b.Dropped()
	for _, reason := range slices.Sorted(maps.Keys(dropped)) {
		out = append(out, fmt.Sprintf("dropped %s %d", reason, dropped[reason]))
	}
	return out
}

func (s *scenario) describe(w *Window, now time.Time) []string {
	trips := 0
	for _, r := range w.Routes {
		trips += len(r.Departures)
	}
	head := fmt.Sprintf("%s %s trips %d", w.Start.Format("15:04Z07:00"), w.End.Format("15:04Z07:00"), trips)
	if s.provisional {
		head += fmt.Sprintf(" revision %d final %v at %s", w.Revision, w.Final, now.Format("15:04"))
	}
	lines := []string{head}
	for _, c := range w.Counts {
		line := fmt.Sprintf("  %s %.4g", s.net.Sites[c.Link].ID, c.Raw)
		if c.Aligned != c.Raw {
			line += fmt.Sprintf(" aligned %.4g", c.Aligned)
		}
		if c.Prorated {
			line += " prorated"
		}
		lines = append(lines, line)
	}
	for _, site := range w.Sites {
		lines = append(lines, fmt.Sprintf("  %s %s", s.net.Sites[site.Site].ID, site.Status))
	}
	return lines
}

func TestScenarios(t *testing.T) {
	for _, path := range must(filepath.Glob("testdata/scenarios/*.txt")) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			input, want, _ := strings.Cut(string(must(os.ReadFile(path))), "----\n")
			s := &scenario{t: t, options: Options{Zone: time.UTC}}
			for line := range strings.Lines(input) {
				if words := strings.Fields(line); len(words) > 0 && words[0] != "#" {
					s.command(words[0], words[1:])
				}
			}
			for _, restart := range []bool{false, true} {
				if diff := gocmp.Diff(strings.Split(strings.TrimSpace(want), "\n"), s.run(restart)); diff != "" {
					t.Fatalf("with restarts %v (-want +got):\n%s", restart, diff)
				}
			}
		})
	}
}
