// Command estimd solves the windows in JetStream and publishes the results.
package main

import (
	"os"

	"lodm/internal/cli"
)

func main() { os.Exit(cli.Main(cli.Estimd())) }
