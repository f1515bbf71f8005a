package cli

import (
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/spf13/cobra"
	"go.uber.org/zap"

	"lodm/internal/cli/command"
	"lodm/internal/config"
	"lodm/internal/display"
	"lodm/internal/input/region"
	"lodm/internal/replay"
	"lodm/internal/replay/heap"
	"lodm/result"
)

func newReplayCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "replay",
		Short: "Estimate past days, from files or from Kafka by time",
		Long: `Estimate past days, from files or else from Kafka, and exit. The live daemons are not disturbed.

Results go to the folder --out, to NATS under the name --run, or to both; with neither they are only listed.
To resume an interrupted replay, run the same command again.`,
		Example: `  lodm replay -c lodm.yaml --detections '*/detections.csv.gz' --counts '*/counts.csv.gz' --out out
  lodm replay -c lodm.yaml --from 2026-03-02 --to 2026-03-07 --run march --workers
  lodm replay -c lodm.yaml --from 2026-02-01 --prime`,
	}
	var options replay.Options
	var from, to timeValue
	load, asJSON, logger := command.ConfigFlag(cmd), jsonFlag(cmd), command.LogFlags(cmd, zap.WarnLevel)
	flags := cmd.Flags()
	recordFlags(cmd, &options.Detections, &options.Counts)
	flags.Var(&from, "from", "leave out windows that start before this")
	flags.Var(&to, "to", "leave out windows that end after this")
	flags.StringVar(&options.Out, "out", "", "write the results to this `folder`")
	flags.StringVar(&options.Run, "run", "", "publish the results on NATS under this `name`")
	flags.BoolVar(&options.Workers, "workers", false, "have the running estimd workers solve the windows; needs --run")
	flags.StringVar(&options.Problems, "problems", "", "save each window as a problem file in this `folder`")
	flags.BoolVar(&options.Prime, "prime", false, "replace the live history with these days")
	flags.Float64Var(&options.Speed, "speed", 0, "go at `N` times real time (default flat out)")
	flags.IntVar(
		&options.Days,
		"days-at-once",
		0,
		"solve `N` days side by side, for models without history (default suits the machine)",
	)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		cfg, err := load()
		if err != nil {
			return err
		}
		options.From, options.To, options.Log = from.in(cfg.Location), to.in(cfg.Location), logger()
		if err := checkReplay(options); err != nil {
			return command.UsageError{Err: err}
		}
		return runReplay(cmd, cfg, options, *asJSON)
	}
	return cmd
}

func checkReplay(o replay.Options) error {
	switch {
	case len(o.Detections)+len(o.Counts) == 0 && o.From.IsZero() && o.To.IsZero():
		return errors.New("name files with --detections and --counts, or a time in Kafka with --from and --to")
	case o.Prime && len(o.Detections) == 0 && len(o.Counts) > 0:
		return errors.New("--prime needs --detections; counts alone would empty the history")
	case !o.To.IsZero() && !o.To.After(o.From):
		return errors.New("--to must be after --from; a date is the midnight at its start")
	case !(o.Speed == 0 || o.Speed >= 0.01) || math.IsInf(o.Speed, 0):
		return errors.New("--speed must be 0.01 or more")
	case o.Days < 0 || o.Days > 1000:
		return errors.New("--days-at-once must be from 1 to 1000")
	case o.Run == result.LiveRun:
		return errors.New("--run live is the daemons' name; choose another")
	case o.Run != "":
		return config.CheckName(o.Run)
	case o.Workers:
		return errors.New("--workers needs --run, the name they publish under")
	default:
		return nil
	}
}

func runReplay(cmd *cobra.Command, cfg *config.Config, options replay.Options, asJSON bool) error {
	net, placed, err := region.Load(cfg)
	if err != nil {
		return err
	}
	if caveat := region.Caveat(placed); caveat != "" {
		fmt.Fprintln(cmd.ErrOrStderr(), "note:", caveat)
	}
	bar, table := display.NewBar(cmd.ErrOrStderr()), display.NewWindows(cmd.OutOrStdout(), cfg)
	windows, listAll := 0, options.Out == "" && options.Run == ""
	options.Progress = func(p replay.Progress) {
		if p.Summary != nil && !asJSON && (listAll || p.Summary.Error != "") {
			bar.Clear()
			_ = table.Print(p.Summary)
		}
		windows++
		if p.Reused || windows == 1 {
			bar.Skip(p.Share, display.Plural(windows, "window"))
		} else {
			bar.Show(p.Share, display.Plural(windows, "window"))
		}
	}
	release := heap.Widen(len(net.Scanners))
	defer release()
	report, err := replay.Run(cmd.Context(), cfg, net, options)
	bar.Clear()
	if cmd.Context().Err() != nil && err != nil {
		return fmt.Errorf("interrupted after %s; run the same command to resume", display.Plural(windows, "window"))
	} else if err != nil {
		return err
	}
	bar.Finish(display.Plural(windows, "window"))
	if asJSON {
		err = printJSON(cmd, report)
	} else {
		printReplay(cmd.OutOrStdout(), cfg, options, report)
	}
	if report.Failed > 0 {
		return fmt.Errorf("%s could not be solved; each summary gives the cause", display.Plural(report.Failed, "window"))
	}
	return err
}

func printReplay(out io.Writer, cfg *config.Config, o replay.Options, r replay.Report) {
	fmt.Fprintf(out, "Read %s, from %s to %s.\n", display.Plural(r.Records, "record"),
		display.Minute(r.First, cfg.Location), display.Minute(r.Last, cfg.Location))
	if r.Dropped.Total() > 0 {
		fmt.Fprintf(out, "Set aside: %s.\n", display.Reasons(r.Dropped))
	}
	for _, warning := range r.Warnings {
		fmt.Fprintf(out, "Warning: %s.\n", warning)
	}
	fmt.Fprintf(out, "Replayed %s in %.1f s", display.Plural(r.Windows, "window"), r.Seconds)
	if r.Reused > 0 {
		fmt.Fprintf(out, ", resuming after the %d already done", r.Reused)
	}
	fmt.Fprintln(out, ".")
	if trouble := r.Results.Trouble(); trouble != "" {
		fmt.Fprintf(out, "Of these: %s.\n", trouble)
	}
	for _, line := range r.Results.WarningLines(cfg.Location) {
		fmt.Fprintln(out, " ", line)
	}
	if o.Out != "" && r.Results.Poor > 0 {
		fmt.Fprintf(out, "See why a window has its grade: lodm query fit %s --at TIME\n", o.Out)
	}
	if o.Out != "" {
		fmt.Fprintf(out, "See them on a map: lodm serve %s\n", o.Out)
	}
	if o.Run != "" {
		fmt.Fprintf(out, "Published on lodm.%s.*.%s.>\n", cfg.Region, o.Run)
	}
	if o.Problems != "" {
		fmt.Fprintf(out, "Problem files are in %s.\n", o.Problems)
	}
	if o.Prime {
		fmt.Fprintln(out, "The live history now holds these days.")
	}
}
