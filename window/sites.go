package window

import (
	"time"

	"lodm/stream"
)

// addReading gives a reading to the entries of its site that stood at its time: one, or two of a two-way site.
func (b *Builder) addReading(sites []int32, laneName string, r reading, passage bool) stream.Reason {
	reason := reasonUnknownSite
	for _, site := range sites {
		if b.net.Sites[site].ValidAt(time.Unix(r.Start, 0)) {
			reason = b.state.Sites[site].add(laneName, r, passage)
		}
	}
	return reason
}

// stood reports whether a site was at this position for all of s. If not, it is no fault that counts are missing.
func (b *Builder) stood(site int, s span) bool {
	place := &b.net.Sites[site]
	return place.ValidAt(time.Unix(s.Start, 0)) && place.ValidAt(time.Unix(s.End-1, 0))
}

// directionShares divides the total of each two-way site as the sample that crossed it in s divides. Half a
// vehicle more in each direction gives an even split where there is no sample.
func (b *Builder) directionShares(trips sample, s span) map[int]float64 {
	const priorVehicles = 0.5
	weight := func(site int) float64 { return float64(trips.crossing(b.net.Sites[site].Link, s)) + priorVehicles }
	shares := map[int]float64{}
	for i := range b.net.Sites {
		_, second := shares[i]
		if b.net.Sites[i].TwoWay && !second && i+1 < len(b.net.Sites) {
			shares[i] = weight(i) / (weight(i) + weight(i+1))
			shares[i+1] = 1 - shares[i]
		}
	}
	return shares
}
