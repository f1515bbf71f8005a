package trip_test

import (
	"fmt"
	"math/cmplx"
	"slices"
	"time"

	"lodm/trip"
)

// score compares vehicle trips with the truth. docs/trips.md defines each measure.
type score struct{ recall, surplus, falseMerges, pathPrecision, exactPaths, rightEnds float64 }

func (s score) String() string {
	return fmt.Sprintf("%.3f | %.3f | %.4f | %.3f | %.3f | %.3f", s.recall, s.surplus, s.falseMerges, s.pathPrecision, s.exactPaths, s.rightEnds)
}

// owners lists the vehicles that carried a trip's devices at the time.
func (d *day) owners(t *trip.Trip) []*vehicle {
	var owners []*vehicle
	for _, device := range t.Devices {
		var owner *vehicle
		longest := -time.Minute
		for _, v := range d.driving[device] {
			overlap := min(t.End.Sub(t.Start), v.end.Sub(t.Start)) - max(0, v.start.Sub(t.Start))
			if overlap > longest {
				owner, longest = v, overlap
			}
		}
		if owner != nil && !slices.Contains(owners, owner) {
			owners = append(owners, owner)
		}
	}
	return owners
}

// comparePath leaves out sites at the trip's ends, where the way through a range cannot be known.
func (c *city) comparePath(t *trip.Trip, v *vehicle) (crossed, right int, exact bool) {
	atAnEnd := func(site string) bool {
		return slices.ContainsFunc([]int32{t.Origin, t.Destination}, func(end int32) bool {
			return cmplx.Abs(c.sites[site]-c.metres(c.net.Scanners[end].Point)) <= c.net.Scanners[end].RangeM+50
		})
	}
	truth := slices.DeleteFunc(slices.Clone(v.sites), atAnEnd)
	found := map[string]bool{}
	for _, link := range t.Links {
		for _, site := range c.sitesOn[link] {
			if !found[site] && !atAnEnd(site) {
				if found[site] = true; slices.Contains(truth, site) {
					right++
				}
			}
		}
	}
	// A missed first or last scanner shortens a path without making it wrong.
	for len(truth) > 0 && !found[truth[0]] {
		truth = truth[1:]
	}
	for len(truth) > 0 && !found[truth[len(truth)-1]] {
		truth = truth[:len(truth)-1]
	}
	return len(found), right, right == len(found) && !slices.ContainsFunc(truth, func(site string) bool { return !found[site] })
}

func (c *city) score(d *day, trips []trip.Trip) score {
	var s score
	var vehicleTrips, crossed float64
	found := map[*vehicle]bool{}
	count := func(total *float64, is bool) {
		if is {
			*total++
		}
	}
	for i := range trips {
		t := &trips[i]
		if t.Mode != trip.Vehicle {
			continue
		}
		vehicleTrips++
		owners := d.owners(t)
		count(&s.falseMerges, len(owners) > 1)
		if len(owners) == 0 || found[owners[0]] {
			continue
		}
		v := owners[0]
		found[v] = true
		sites, right, exact := c.comparePath(t, v)
		crossed, s.pathPrecision = crossed+float64(sites), s.pathPrecision+float64(right)
		count(&s.recall, v.findable)
		count(&s.exactPaths, exact)
		count(&s.rightEnds, c.net.Scanners[t.Origin].ID == v.origin && c.net.Scanners[t.Destination].ID == v.destination)
	}
	matched := float64(len(found))
	return score{
		recall: s.recall / float64(d.findable), surplus: 1 - matched/vehicleTrips, falseMerges: s.falseMerges / vehicleTrips,
		pathPrecision: s.pathPrecision / crossed, exactPaths: s.exactPaths / matched, rightEnds: s.rightEnds / matched,
	}
}
