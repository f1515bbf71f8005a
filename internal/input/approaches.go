package input

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"lodm/internal/input/table"
	"lodm/network"
)

// sameWay is the largest angle between the rows of one approach.
const sameWay = 45

// siteList knows the ids of sites and detectors, and the approaches that share a listed id.
type siteList struct {
	idList
	specs      []network.SiteSpec
	approaches map[string][]*approach
}

type approach struct {
	id      string
	bearing *float64
	twoWay  bool
	// labels are what the list calls its direction, which may be a code that only the counts share.
	labels []string
	lanes  []string
	// from and to are the validity of its last row.
	from, to time.Time
}

// siteRow is a row of the site list.
type siteRow struct {
	network.SiteSpec
	label string
}

func newSiteList(specs []siteRow) *siteList {
	l := &siteList{approaches: map[string][]*approach{}}
	sitesOfDetector := map[string]map[string]bool{}
	for _, spec := range specs {
		if sitesOfDetector[spec.Detector] == nil {
			sitesOfDetector[spec.Detector] = map[string]bool{}
		}
		sitesOfDetector[spec.Detector][spec.ID] = true
	}
	// Numbers that several sites use are those of a controller's inputs, not ids.
	numbered := slices.ContainsFunc(specs, func(s siteRow) bool {
		return len(s.Detector) <= 2 && isDigits(s.Detector) && len(sitesOfDetector[s.Detector]) > 1
	})
	var of []*approach
	seen := map[[4]string]bool{}
	for _, spec := range specs {
		// A detector has a row for each time it was installed, which only dates can tell apart.
		key := [4]string{spec.ID, spec.Lane, spec.Detector, spec.ValidFrom.String()}
		if spec.Detector != "" && seen[key] {
			continue
		}
		seen[key] = true
		if numbered {
			spec.Lane, spec.Detector = cmp.Or(spec.Detector, spec.Lane), ""
		}
		l.specs, of = append(l.specs, spec.SiteSpec), append(of, l.approachOf(spec))
	}
	for id, approaches := range l.approaches {
		l.add(id)
		if len(approaches) > 1 {
			nameApproaches(approaches)
		}
	}
	for i := range l.specs {
		l.specs[i].ID = of[i].id
		l.add(of[i].id)
		l.add(l.specs[i].Detector)
	}
	return l
}

func (l *siteList) approachOf(row siteRow) *approach {
	all := l.approaches[row.ID]
	i := slices.IndexFunc(all, func(a *approach) bool {
		return a.twoWay == row.TwoWay &&
			(a.bearing == nil || row.Bearing == nil || angleBetween(*a.bearing, *row.Bearing) <= sameWay)
	})
	if i < 0 && len(all) == 1 && all[0].atOtherTime(row) {
		i = 0 // It was moved to a road that runs another way.
	}
	if i < 0 {
		i, all = len(all), append(all, &approach{id: row.ID, bearing: row.Bearing, twoWay: row.TwoWay})
		l.approaches[row.ID] = all
	}
	a := all[i]
	a.labels, a.lanes = append(a.labels, strings.ToLower(row.label)), append(a.lanes, row.Lane, row.Detector)
	a.from, a.to = row.ValidFrom, row.ValidTo
	return a
}

func (a *approach) atOtherTime(row siteRow) bool {
	endsBy := func(end, start time.Time) bool { return !end.IsZero() && !end.After(start) }
	return endsBy(a.to, row.ValidFrom) || endsBy(row.ValidTo, a.from)
}

// nameApproaches gives distinct names, since bearings over 45° apart are nearest to different points.
func nameApproaches(approaches []*approach) {
	for _, a := range approaches {
		if a.twoWay {
			a.id += "/both"
		} else if a.bearing != nil {
			a.id += "/" + compassPoint(*a.bearing)
		}
	}
}

// resolve returns the site and lane under which the network knows a loop. A direction that the list does not
// have becomes part of the id, so that opposite directions are never taken for one another.
func (l *siteList) resolve(from loop) (site, lane string) {
	site = l.spelling(from.site)
	approaches := l.approaches[site]
	if from.direction == "" && len(approaches) < 2 {
		return site, from.lane
	}
	if joined := site + "/" + from.direction; from.direction != "" && l.has(joined) {
		return l.spelling(joined), from.lane
	}
	if a := choose(approaches, from); a != nil {
		return a.id, from.lane
	}
	if from.direction == "" || approaches == nil && l.lists(site) {
		return site, from.lane
	}
	return site + "/" + from.direction, from.lane
}

// choose finds the approach that a loop's direction or else its lane belongs to.
func choose(approaches []*approach, from loop) *approach {
	if approaches == nil {
		return nil
	}
	if a := withLabel(approaches, from.direction); a != nil {
		return a
	}
	bearing, ok := compassBearing(from.direction)
	if degrees, err := table.Degrees(from.direction); !ok && err == nil && (degrees == 0 || degrees >= 10) {
		bearing, ok = degrees, true
	}
	var best *approach
	nearest := 1.5 * sameWay
	for _, a := range approaches {
		switch {
		case a.twoWay:
			if isTwoWay(from.direction) {
				return a
			}
		case ok && a.bearing != nil:
			if angle := angleBetween(*a.bearing, bearing); angle <= nearest {
				best, nearest = a, angle
			}
		case from.lane == "" || !slices.Contains(a.lanes, from.lane):
		case best != nil:
			return nil
		default:
			best = a
		}
	}
	return best
}

// withLabel returns the only approach that the list gives a direction's very name or code, or nil.
func withLabel(approaches []*approach, direction string) *approach {
	var found *approach
	for _, a := range approaches {
		if direction == "" || !slices.Contains(a.labels, strings.ToLower(direction)) {
			continue
		}
		if found != nil {
			return nil
		}
		found = a
	}
	return found
}
