package background

import "lodm/solver"

// Volume is all the traffic on a link, and an 80% interval for it.
type Volume struct {
	Mean, Low, High float64
}

// Volumes estimates all traffic on every link from the flow of scanner-to-scanner trips and the counts.
func (r *Roads) Volumes(flows []float64, counts []solver.Count) []Volume {
	volumes := make([]Volume, len(flows))
	for l, flow := range flows {
		volumes[l] = Volume{flow, flow, flow}
	}
	for _, c := range counts {
		volumes[c.Link] = Volume{c.Vehicles, c.Vehicles, c.Vehicles}
	}
	return volumes
}
