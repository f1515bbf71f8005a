package config

import (
	"time"

	"lodm/window"
)

// Counts says how loop counts are judged and waited for.
type Counts struct {
	Wait         time.Duration `yaml:"wait"`
	LaneCapacity float64       `yaml:"lane_capacity"`
}

func defaultCounts() Counts {
	return Counts{Wait: window.DefaultCountWait, LaneCapacity: window.DefaultLaneCapacity}
}

func (c *Counts) check(f faults) {
	within(f, "wait", c.Wait, time.Second, 3*time.Hour)
	within(f, "lane_capacity", c.LaneCapacity, 100, 1e6)
}

// Windows returns the options of the window stage.
func (c *Config) Windows() window.Options {
	options := window.Options{Zone: c.Location, CountWait: c.Counts.Wait, LaneCapacity: c.Counts.LaneCapacity}
	for _, s := range c.Series {
		options.Series = append(options.Series, s.layout())
	}
	return options
}
