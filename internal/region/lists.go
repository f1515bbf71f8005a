package region

import (
	"github.com/paulmach/orb"

	"lodm/internal/config"
	"lodm/internal/table"
	"lodm/network"
)

func pointOf(row table.Row) orb.Point {
	lon, _ := row.Float("lon")
	lat, _ := row.Float("lat")
	return orb.Point{lon, lat}
}

func readScanners(cfg *config.Config) (specs []network.ScannerSpec, notes []string, err error) {
	err = table.Read(string(cfg.Network.Scanners), table.Options{}, []string{"scanner_id", "lat", "lon"}, func(row table.Row) error {
		rangeM, _ := row.Float("range_m")
		specs = append(specs, network.ScannerSpec{ID: row.Text("scanner_id"), Point: pointOf(row), RangeM: rangeM, Source: row.Place()})
		return nil
	})
	return specs, nil, err
}

func readSites(cfg *config.Config) (specs []network.SiteSpec, notes []string, err error) {
	if cfg.Network.Sites == "" {
		return nil, nil, nil
	}
	err = table.Read(string(cfg.Network.Sites), table.Options{}, []string{"site_id"}, func(row table.Row) error {
		spec := network.SiteSpec{ID: row.Text("site_id"), Point: pointOf(row), Link: row.Text("link"), Source: row.Place()}
		if bearing, err := row.Float("bearing_deg"); err == nil {
			spec.Bearing = &bearing
		}
		specs = append(specs, spec)
		return nil
	})
	return specs, nil, err
}
