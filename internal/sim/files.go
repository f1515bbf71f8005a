package sim

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/klauspost/compress/gzip"
)

// The files that [City.Write] and [Day.Write] make, relative to the folder that they are given.
const (
	ConfigFile     = "lodm.yaml"
	DetectionFiles = "*/detections.csv.gz"
	CountFiles     = "*/counts.csv.gz"
)

// ConfigHead is a configuration for the files of [City.Write], lacking only its series.
const ConfigHead = `region: simville
timezone: ` + Timezone + `
network:
  osm: roads.osm
  scanners: scanners.csv
  sites: sites.csv
  zones: zones.geojson
`

const configSeries = `series:
  - {name: routes, length: 1h, step: 15m, model: routes}
  - {name: tensor, length: 1h, step: 15m, model: tensor}
`

// Write saves the map, the sensor lists and a configuration that runs both models on them.
func (c *City) Write(dir string) error {
	return writeFiles(dir, map[string]func(io.Writer){
		ConfigFile:      func(w io.Writer) { fmt.Fprint(w, ConfigHead, configSeries) },
		"roads.osm":     c.writeOSM,
		"zones.geojson": c.writeZones,
		"sites.csv":     func(w io.Writer) { c.writeSites(w, false) },
		"probes.csv":    func(w io.Writer) { c.writeSites(w, true) },
		"scanners.csv": func(w io.Writer) {
			fmt.Fprintln(w, "scanner_id,lat,lon,range_m")
			for _, s := range c.Scanners {
				fmt.Fprintf(w, "%s,%v,%v,%d\n", s.ID, s.Point.Lat(), s.Point.Lon(), scannerRangeM)
			}
		},
		"truth/faulty_sites.csv": func(w io.Writer) {
			fmt.Fprintln(w, "site_id,fault")
			for _, s := range c.Sites {
				if s.Fault != "" {
					fmt.Fprintf(w, "%s,%s\n", s.ID, s.Fault)
				}
			}
		},
	})
}

func (c *City) writeSites(w io.Writer, probes bool) {
	fmt.Fprintln(w, "site_id,lat,lon,bearing_deg")
	for _, s := range c.Sites {
		if s.Probe == probes {
			fmt.Fprintf(w, "%s,%v,%v,%.1f\n", s.ID, s.Point.Lat(), s.Point.Lon(), s.BearingDeg)
		}
	}
}

// Write saves the day's records and their truth, in a folder of dir named after the date.
func (d *Day) Write(dir string) error {
	const countHeader = "time,site_id,interval_s,count"
	return writeFiles(filepath.Join(dir, d.midnight.Format(time.DateOnly)), map[string]func(io.Writer){
		"detections.csv.gz": func(w io.Writer) {
			fmt.Fprintln(w, "time,scanner_id,mac,duration_s")
			for _, r := range d.Detections {
				fmt.Fprintf(w, "%s,%s,%s,%v\n", r.Time.Format(time.RFC3339), r.Scanner, r.MAC, r.Duration.Seconds())
			}
		},
		"counts.csv.gz": func(w io.Writer) {
			fmt.Fprintln(w, countHeader)
			for _, r := range d.Counts {
				fmt.Fprintf(w, "%s,%s,%v,%v\n", r.Time.Format(time.RFC3339), r.Site, r.Interval.Seconds(), r.Vehicles)
			}
		},
		"truth/flows.csv.gz": func(w io.Writer) {
			fmt.Fprintln(w, countHeader)
			for site, flows := range d.Flows {
				for interval, flow := range flows {
					start := d.intervalStart(interval).Format(time.RFC3339)
					fmt.Fprintf(w, "%s,%s,%v,%d\n", start, d.city.Sites[site].ID, CountInterval.Seconds(), flow)
				}
			}
		},
		"truth/vehicles.csv.gz": d.writeVehicles,
	})
}

func (d *Day) writeVehicles(w io.Writer) {
	fmt.Fprintln(w, "vehicle_id,macs,origin,destination,start,end,sites")
	var sites []string
	for i, v := range d.Vehicles {
		sites = sites[:0]
		for _, site := range v.Sites {
			sites = append(sites, d.city.Sites[site].ID)
		}
		fmt.Fprintf(w, "%d,%s,%s,%s,%s,%s,%s\n", i, strings.Join(v.MACs, " "),
			d.city.Scanners[v.Origin].ID, d.city.Scanners[v.Destination].ID,
			v.Start.Format(time.RFC3339), v.End.Format(time.RFC3339), strings.Join(sites, " "))
	}
}

func writeFiles(dir string, files map[string]func(io.Writer)) error {
	for name, write := range files {
		if err := writeFile(filepath.Join(dir, filepath.FromSlash(name)), write); err != nil {
			return err
		}
	}
	return nil
}

// writeFile gives write a buffer, which keeps the first error until it is flushed.
func writeFile(path string, write func(io.Writer)) (err error) {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	buffer := bufio.NewWriter(file)
	if filepath.Ext(path) == ".gz" {
		zipped := gzip.NewWriter(file)
		defer func() { err = errors.Join(err, zipped.Close()) }()
		buffer.Reset(zipped)
	}
	write(buffer)
	return buffer.Flush()
}
