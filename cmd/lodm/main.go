// Command lodm runs, replays and queries link-origin-destination estimates.
package main

import (
	"os"

	"lodm/internal/cli"
)

func main() { os.Exit(cli.Main(cli.Lodm())) }
