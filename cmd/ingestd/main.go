// Command ingestd turns detections and counts from Kafka into windows in JetStream.
package main

import (
	"os"

	"lodm/internal/cli"
)

func main() { os.Exit(cli.Main(cli.Ingestd())) }
