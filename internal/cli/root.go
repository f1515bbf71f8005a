// Package cli is the command line of lodm, ingestd and estimd, with a file per command.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
)

// The exit codes.
const (
	exitOK      = 0
	exitFailure = 1
	exitUsage   = 2
)

// Lodm returns the lodm command.
func Lodm() *cobra.Command {
	root := &cobra.Command{
		Use:   "lodm",
		Short: "Estimate who drives from where to where over which road, from Bluetooth scanners and loops",
		Example: `  lodm demo
  lodm replay --config lodm.yaml --detections detections.csv --counts counts.csv --out out
  lodm serve out`,
	}
	group := func(title string, commands ...*cobra.Command) {
		root.AddGroup(&cobra.Group{ID: title, Title: title + ":"})
		for _, command := range commands {
			command.GroupID = title
			root.AddCommand(command)
		}
	}
	group("Try it", newDemoCommand(), newSimulateCommand())
	group("Prepare a city", newNetworkCommand(), newCheckCommand(), newTripsCommand())
	group("Estimate", newReplayCommand(), newSolveCommand(), newValidateCommand(), newTuneCommand())
	group("Run live", newUpCommand(), newFeedCommand(), newWatchCommand(), newStatusCommand())
	group("Use the results", newServeCommand(), newQueryCommand(), newExportCommand())
	root.AddCommand(&cobra.Command{
		Use: "version", Short: "Print the version", Args: cobra.NoArgs,
		Run: func(cmd *cobra.Command, _ []string) { fmt.Fprintln(cmd.OutOrStdout(), "lodm version", version()) },
	})
	return root
}

// Main runs a command on the process's arguments until it ends or a signal stops it, and returns the exit code.
func Main(root *cobra.Command) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	// After the first signal, a second one kills the process.
	context.AfterFunc(ctx, stop)
	return Run(ctx, root, os.Args[1:], os.Stdout, os.Stderr)
}

// Run runs a command and returns the exit code.
func Run(ctx context.Context, root *cobra.Command, args []string, stdout, stderr io.Writer) int {
	root.SetArgs(append([]string{}, args...))
	root.SetOut(stdout)
	root.SetErr(stderr)
	root.Version = version()
	root.SilenceErrors, root.SilenceUsage = true, true
	// Whatever fails before a command starts is wrong usage.
	started := false
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		if err := errors.Join(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups()); err != nil {
			return err
		}
		started = true
		return nil
	}
	cmd, err := findSingleDash(root, args)
	if err == nil {
		cmd, err = root.ExecuteContextC(ctx)
	}
	if err == nil {
		return exitOK
	}
	fmt.Fprintf(stderr, "%s: %v\n", cmd.CommandPath(), err)
	if started && !errors.As(err, new(usageError)) {
		return exitFailure
	}
	fmt.Fprintf(stderr, "Run '%s --help' for usage.\n", cmd.CommandPath())
	return exitUsage
}

// findSingleDash refuses a long flag written as Go's own tools do: -config would be read as -c onfig.
func findSingleDash(root *cobra.Command, args []string) (*cobra.Command, error) {
	cmd, _, _ := root.Find(args)
	for _, arg := range args {
		if arg == "--" {
			break
		}
		flag, _, _ := strings.Cut(arg, "=")
		if name, dashed := strings.CutPrefix(flag, "-"); dashed && cmd.Flags().Lookup(name) != nil {
			return cmd, fmt.Errorf("%s needs two dashes: -%[1]s", flag)
		}
	}
	return cmd, nil
}

// usageError is a fault in the arguments that only the command itself can see.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}
