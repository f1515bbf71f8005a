package cli

import (
	"fmt"

	"github.com/spf13/cobra"
	"go.uber.org/zap"
	"golang.org/x/sync/errgroup"

	"lodm/internal/config"
	"lodm/internal/daemon"
	"lodm/internal/region"
	"lodm/network"
)

// Estimd returns the estimd command.
func Estimd() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "estimd",
		Short: "Solve the windows that ingestd stores, publish the results on NATS and serve their map",
		Long: "Solve the windows that ingestd stores, publish the results on NATS and serve their map. Any number\n" +
			"may run: they share the series and replayed days of every region they are given.",
		Example: "  estimd --config lodm.yaml\n  estimd --config north.yaml --config south.yaml",
		Args:    cobra.NoArgs,
	}
	paths := cmd.Flags().StringArrayP("config", "c", nil, "configuration `file` (required); repeat it for more regions")
	required(cmd, "config")
	newLog := logFlags(cmd, zap.InfoLevel)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		networks := map[*config.Config]*network.Network{}
		for _, path := range *paths {
			cfg, err := config.Load(path)
			if err != nil {
				return err
			}
			for other := range networks {
				if other.Region == cfg.Region {
					return fmt.Errorf("%s and %s are both for the region %s; give each its own name", other.File, path, cfg.Region)
				}
			}
			if networks[cfg], _, err = region.Load(cfg); err != nil {
				return err
			}
		}
		regions, ctx := errgroup.WithContext(cmd.Context())
		log := newLog()
		for cfg, net := range networks {
			regions.Go(func() error { return daemon.Estimate(ctx, cfg, net, log.With(zap.String("region", cfg.Region))) })
		}
		return regions.Wait()
	}
	return cmd
}
