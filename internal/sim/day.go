package sim

import (
	"math"
	"math/rand/v2"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"lodm/stream"
)

// CountInterval is the length of each loop count.
const CountInterval = 5 * time.Minute

const runOut = 30 * time.Minute

// Day is what the sensors recorded on one date, and what really happened.
type Day struct {
	// Start and End bound the recording.
	Start, End time.Time
	// Detections and Counts are in order of their start.
	Detections []stream.Detection
	Counts     []stream.Count
	// Vehicles holds every motor trip that passed two scanners, equipped or not.
	Vehicles []Vehicle
	// Flows holds, for each of the city's sites and probes, the true crossings in each count interval.
	Flows [][]int

	city     *City
	midnight time.Time
}

// Vehicle is one true trip, from the first scanner that it passed to the last.
type Vehicle struct {
	// MACs is empty for a vehicle with no device.
	MACs []string
	// Origin and Destination index the city's scanners.
	Origin, Destination int
	Start, End          time.Time
	// Sites indexes the sites and probes crossed in between, in order.
	Sites []int32
}

// pass is a stay in a scanner's range. Times are seconds after midnight.
type pass struct {
	scanner               int
	enter, closest, leave float64
}

// journey is a trip as its devices experience it.
type journey struct {
	from, to       int32
	depart, arrive float64
	passes         []pass
	// vehicle indexes Day.Vehicles, or is -1.
	vehicle int
}

// Day simulates the given date, as a calendar in date's own zone shows it.
func (c *City) Day(date time.Time) *Day {
	midnight := time.Date(date.Year(), date.Month(), date.Day(), 0, 0, 0, 0, Zone)
	d := &Day{city: c, midnight: midnight, Start: midnight.Add(c.options.From), End: midnight.Add(c.options.To + runOut)}
	for range c.Sites {
		d.Flows = append(d.Flows, make([]int, d.End.Sub(d.Start)/CountInterval))
	}
	equipped, slow := d.travel()
	d.detect(equipped, slow)
	d.count()
	return d
}

// travel moves everyone, and returns the journeys of equipped vehicles and of people on foot or bicycle.
func (d *Day) travel() (equipped, slow []journey) {
	const slowPerTrip = 0.018
	c, o := d.city, d.city.options
	r := o.random("trip", d.midnight.Unix())
	paths := newTree(c)
	for origin := range c.junctions {
		home := &c.junctions[origin]
		for outlook := range outlooks {
			paths.grow(int32(origin), outlook)
			for _, depart := range d.departures(r, home.departures*o.TripsPerJunction/outlooks) {
				path := paths.drawPath(r)
				if len(path) == 0 {
					continue
				}
				if j := d.drive(r, path, depart); r.Float64() < o.Penetration*home.equipped {
					equipped = append(equipped, j)
				}
				if r.Float64() < slowPerTrip {
					slow = append(slow, d.stroll(r, path, depart))
				}
			}
		}
	}
	return equipped, slow
}

// departures thins a Poisson process at the peak's rate down to the day's profile.
func (d *Day) departures(r *rand.Rand, peakPerHour float64) []float64 {
	from, to := d.city.options.From.Seconds(), d.city.options.To.Seconds()
	expected := peakPerHour * (to - from) / 3600
	if expected == 0 {
		return nil
	}
	var times []float64
	for range int(distuv.Poisson{Lambda: expected, Src: r}.Rand()) {
		if t := between(r, from, to); r.Float64() < d.busyness(t) {
			times = append(times, t)
		}
	}
	return times
}

// busyness is the demand at a time of day, as a share of a weekday morning's peak.
func (d *Day) busyness(t float64) float64 {
	bump := func(hour, width float64) float64 {
		z := (t/3600 - hour) / width
		return math.Exp(-0.5 * (z * z))
	}
	daytime := 0.03 + 0.4*bump(13, 4.5)
	if weekday := d.midnight.Weekday(); weekday == time.Saturday || weekday == time.Sunday {
		return daytime
	}
	return daytime + 0.76*bump(7.7, 0.9) + 0.62*bump(17.2, 1.1)
}

// drive moves a vehicle, counts it at the sites that it crosses, and records its true trip.
func (d *Day) drive(r *rand.Rand, path []int32, depart float64) journey {
	c := d.city
	pace := between(r, 0.9, 1.2)
	var sites []int32
	var crossedAt []float64
	j := d.follow(path, depart, func(l *link, t float64) (driveS, waitS float64) {
		jam := c.options.Congestion * math.Pow(d.busyness(t), 3)
		driveS = l.freeFlowS() * pace * (1 + jam*l.bottleneck) * between(r, 0.95, 1.1)
		if l.site >= 0 {
			d.cross(l.site, t+driveS/4)
			sites, crossedAt = append(sites, int32(l.site)), append(crossedAt, t+driveS/4)
		}
		if r.Float64() < 0.3 {
			waitS = between(r, 0, 4*junctionS) * (1 + jam)
		}
		return driveS, waitS
	})
	if len(j.passes) < 2 {
		return j
	}
	first, last := j.passes[0], j.passes[len(j.passes)-1]
	v := Vehicle{Origin: first.scanner, Destination: last.scanner, Start: d.at(first.closest), End: d.at(last.closest)}
	for i, site := range sites {
		if first.closest <= crossedAt[i] && crossedAt[i] <= last.closest {
			v.Sites = append(v.Sites, site)
		}
	}
	j.vehicle = len(d.Vehicles)
	d.Vehicles = append(d.Vehicles, v)
	return j
}

// stroll moves a walker over the first few blocks of a path, or a cyclist over all of it.
func (d *Day) stroll(r *rand.Rand, path []int32, depart float64) journey {
	speed := between(r, 3.5, 5)
	if r.Float64() < 0.7 {
		speed, path = between(r, 1.1, 1.6), path[:min(len(path), 5)]
	}
	return d.follow(path, depart, func(l *link, _ float64) (driveS, waitS float64) { return l.lengthM / speed, 0 })
}

// follow walks a path, asking timing for each link's time and the wait at its end, and notes the scanners passed.
func (d *Day) follow(path []int32, depart float64, timing func(*link, float64) (driveS, waitS float64)) journey {
	c := d.city
	j := journey{from: c.links[path[0]].from, to: c.links[path[len(path)-1]].to, depart: depart, vehicle: -1}
	if scanner := c.junctions[j.from].scanner; scanner >= 0 {
		j.passes = append(j.passes, pass{scanner, depart, depart, depart})
	}
	t := depart
	for _, id := range path {
		l := &c.links[id]
		driveS, waitS := timing(l, t)
		inRangeS := driveS * scannerRangeM / l.lengthM
		if c.junctions[l.from].scanner >= 0 {
			j.passes[len(j.passes)-1].leave = t + inRangeS
		}
		t += driveS + waitS
		if scanner := c.junctions[l.to].scanner; scanner >= 0 {
			j.passes = append(j.passes, pass{scanner, t - waitS - inRangeS, t, t})
		}
	}
	j.arrive = t
	return j
}

func (d *Day) cross(site int, t float64) {
	if interval := int(d.at(t).Sub(d.Start) / CountInterval); interval < len(d.Flows[site]) {
		d.Flows[site][interval]++
	}
}

func (d *Day) at(t float64) time.Time { return d.midnight.Add(time.Duration(t) * time.Second) }
