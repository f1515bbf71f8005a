// Command run benchmarks lodm from raw records to results, on simulated cities, against a build of an earlier
// release. Run it from the project's root.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
)

// parts are the measurements, in the order in which they run.
var parts = []struct {
	name    string
	measure func(*bench) error
}{
	{"morning", (*bench).morning},
	{"scale", (*bench).scale},
	{"ingest", (*bench).ingest},
	{"solver", (*bench).solver},
	{"delay", (*bench).delay},
	{"workers", (*bench).workers},
}

// bench is a scratch folder with the programs to compare.
type bench struct {
	ctx          context.Context
	dir, release string
	// now and before are the folders of this tree's programs and of the release's.
	now, before string
	problems    string
}

func main() {
	b := &bench{}
	flag.StringVar(&b.release, "against", "77577fc", "the `commit` to compare with")
	flag.StringVar(&b.problems, "problems", "", "`folder` of problem files for the solver (default made-up ones)")
	only := flag.String("only", "", "the `parts` to run, of morning,scale,ingest,solver,delay,workers (default all)")
	flag.Parse()
	log.SetFlags(0)
	if err := b.run(*only); err != nil {
		log.Fatal(err)
	}
}

func (b *bench) run(only string) (err error) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	b.ctx = ctx
	b.dir, err = os.MkdirTemp("", "lodm-bench-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(b.dir) //nolint:errcheck // It is temporary.
	if err := b.build(); err != nil {
		return err
	}
	for _, part := range parts {
		if only != "" && !slices.Contains(strings.Split(only, ","), part.name) {
			continue
		}
		if err := part.measure(b); err != nil {
			return fmt.Errorf("%s: %w", part.name, err)
		}
	}
	return nil
}

func (b *bench) build() error {
	b.now, b.before = filepath.Join(b.dir, "now"), filepath.Join(b.dir, "before")
	source, archive := filepath.Join(b.dir, "source"), filepath.Join(b.dir, "source.tar")
	for _, step := range [][]string{
		{"git", "archive", "--prefix", "source/", "--output", archive, b.release},
		{"tar", "-xf", archive, "-C", b.dir},
		{"go", "build", "-o", b.now + "/", "./cmd/lodm", "./cmd/estimd"},
		{"go", "build", "-C", source, "-o", b.before + "/", "./cmd/lodm"},
	} {
		cmd := b.command(step...)
		// The first release needs zlib's headers when cgo is on.
		cmd.Env = append(os.Environ(), "CGO_ENABLED=0")
		if _, err := cmd.Output(); err != nil {
			return fmt.Errorf("%s: %w", cmd, err)
		}
	}
	return nil
}

func (b *bench) command(args ...string) *exec.Cmd {
	cmd := exec.CommandContext(b.ctx, args[0], args[1:]...)
	cmd.Stderr = os.Stderr
	return cmd
}

// relay runs another benchmark, and prints its lines that hold any of the words.
func (b *bench) relay(words []string, args ...string) error {
	out, err := b.command(args...).Output()
	if err != nil {
		return fmt.Errorf("%w\n%s", err, out)
	}
	for line := range strings.Lines(string(out)) {
		if slices.ContainsFunc(words, func(word string) bool { return strings.Contains(line, word) }) {
			fmt.Println(" ", strings.Join(strings.Fields(line), " "))
		}
	}
	return nil
}

func (b *bench) ingest() error {
	fmt.Println("Kafka to windows, against only fetching and decoding")
	return b.relay([]string{"ratio"},
		"go", "test", "./internal/ingest", "-run", "^$", "-bench", "KafkaToWindows", "-benchtime", "10x")
}

func (b *bench) solver() error {
	fmt.Println("The tensor solver")
	return b.relay([]string{"tuned", "streaming", "window"}, "go", "run", "./bench/solver", "-city", "-data", b.problems)
}
