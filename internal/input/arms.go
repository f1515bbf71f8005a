package input

import (
	"encoding/json"
	"math"
	"strconv"

	"github.com/paulmach/orb/geo"

	"lodm/network"
)

// armDistanceM is how far along an arm its site is put: clear of the junction, and short of the next.
const armDistanceM = 30

// armSites turns the arms of a signal in Brisbane's intersection reference into a row per detector. An arm's
// azimuth points away from the junction, and its detectors count the traffic coming in.
func armSites(signal network.SiteSpec, text string) ([]network.SiteSpec, error) {
	var arms []struct {
		Azimuth   float64 `json:"azimuth"`
		Detectors []struct {
			Number int `json:"detNo"`
		} `json:"detectors"`
	}
	if json.Unmarshal([]byte(text), &arms) != nil {
		return nil, faultf(badValue, "arms", "this is not a JSON list of arms with an azimuth and detectors")
	}
	var specs []network.SiteSpec
	for _, arm := range arms {
		spec, bearing := signal, math.Mod(math.Mod(arm.Azimuth, 360)+540, 360)
		spec.Point, spec.Bearing = geo.PointAtBearingAndDistance(signal.Point, arm.Azimuth, armDistanceM), &bearing
		for _, detector := range arm.Detectors {
			spec.Lane = strconv.Itoa(detector.Number)
			specs = append(specs, spec)
		}
	}
	if specs == nil {
		return nil, faultf(badValue, "arms", "no arm has a detector")
	}
	return specs, nil
}
