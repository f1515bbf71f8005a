package main

import (
	"cmp"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"lodm/internal/config"
	"lodm/internal/sim"
)

// brisbane is the number of scanners in a city of that size.
const brisbane = 430

// city is a folder of simulated files.
type city string

// simulate uses the release's simulator, so that the input stays the same from one version to the next.
func (b *bench) simulate(name string, scanners int, more ...string) (city, error) {
	dir := filepath.Join(b.dir, name)
	args := []string{filepath.Join(b.before, "lodm"), "simulate", "--out", dir, "--scanner-share", "0.24"}
	args = append(args, "--scanners", strconv.Itoa(scanners))
	return city(dir), b.command(append(args, more...)...).Run()
}

// configure writes a configuration with one series, and any more keys.
func (c city) configure(series, more string) (path string, err error) {
	path = filepath.Join(string(c), sim.ConfigFile)
	text := fmt.Sprintf("%sseries: [{name: s, %s}]\n%s\n", sim.ConfigHead, series, more)
	return path, os.WriteFile(path, []byte(text), 0o644)
}

func (c city) records() []string {
	return []string{
		"--detections", filepath.Join(string(c), sim.DetectionFiles), "--counts", filepath.Join(string(c), sim.CountFiles),
	}
}

// cost is what one replay took.
type cost struct {
	wall, processor time.Duration
	memory, written config.Size
}

func (c cost) String() string {
	return fmt.Sprintf("%5.1f s, %5.1f s of processor, %v of memory, %v written",
		c.wall.Seconds(), c.processor.Seconds(), c.memory, c.written)
}

func ratio[T time.Duration | config.Size](a, b T) float64 { return float64(a) / float64(b) }

func (b *bench) replay(programs string, c city, model, more string) (cost, error) {
	path, err := c.configure("length: 1h, step: 15m, model: "+model, more)
	if err != nil {
		return cost{}, err
	}
	out := filepath.Join(b.dir, "out")
	defer os.RemoveAll(out) //nolint:errcheck // It is temporary.
	cmd := b.command(
		append([]string{filepath.Join(programs, "lodm"), "replay", "-c", path, "--out", out}, c.records()...)...)
	cmd.Stderr = nil
	began := time.Now()
	if text, err := cmd.CombinedOutput(); err != nil {
		return cost{}, fmt.Errorf("%w\n%s", err, text)
	}
	state := cmd.ProcessState
	spent := cost{wall: time.Since(began), processor: state.UserTime() + state.SystemTime(), memory: peakMemory(state)}
	spent.written, err = folderSize(out)
	return spent, err
}

func folderSize(dir string) (size config.Size, err error) {
	err = filepath.WalkDir(dir, func(_ string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		info, err := entry.Info()
		if err == nil {
			size += config.Size(info.Size())
		}
		return err
	})
	return size, err
}

// compare lets the two builds take turns, and returns the cheapest replay of each. Whatever else runs on a shared
// machine only ever adds to a time.
func (b *bench) compare(c city, model string) (before, now cost, err error) {
	const turns = 3
	var costs [2][]cost
	for range turns {
		for build, programs := range []string{b.before, b.now} {
			spent, err := b.replay(programs, c, model, "")
			if err != nil {
				return cost{}, cost{}, err
			}
			costs[build] = append(costs[build], spent)
		}
	}
	byProcessor := func(a, b cost) int { return cmp.Compare(a.processor, b.processor) }
	return slices.MinFunc(costs[0], byProcessor), slices.MinFunc(costs[1], byProcessor), nil
}

func (b *bench) morning() error {
	c, err := b.simulate("morning", brisbane)
	if err != nil {
		return err
	}
	for _, model := range []string{config.ModelRoutes, config.ModelTensor} {
		before, now, err := b.compare(c, model)
		if err != nil {
			return err
		}
		fmt.Printf("A morning of %d scanners, %s\n  %-12s %v\n", brisbane, model, b.release, before)
		fmt.Printf("  %-12s %v: %.2f of the processor time\n", "now", now, ratio(now.processor, before.processor))
		if model != config.ModelRoutes {
			continue
		}
		lean, err := b.replay(b.now, c, model, "results: {routes_only: true}")
		if err != nil {
			return err
		}
		fmt.Printf("  %-12s %v: %.2f of the processor time, %.2f of the bytes\n", "routes_only", lean,
			ratio(lean.processor, before.processor), ratio(lean.written, before.written))
	}
	return nil
}

func (b *bench) scale() error {
	var cities [2]city
	for i, scanners := range []int{brisbane, 10 * brisbane} {
		c, err := b.simulate(fmt.Sprint("hour-", scanners), scanners, "--from", "7h", "--to", "8h")
		if err != nil {
			return err
		}
		cities[i] = c
	}
	for _, model := range []string{config.ModelRoutes, config.ModelTensor} {
		small, err := b.replay(b.now, cities[0], model, "")
		if err != nil {
			return err
		}
		large, err := b.replay(b.now, cities[1], model, "")
		if err != nil {
			return err
		}
		fmt.Printf("An hour of a city ten times the size, %s\n  %-12d %v\n", model, brisbane, small)
		fmt.Printf("  %-12d %v: %.1f times the processor time, %.1f times the memory\n", 10*brisbane, large,
			ratio(large.processor, small.processor), ratio(large.memory, small.memory))
	}
	return nil
}
