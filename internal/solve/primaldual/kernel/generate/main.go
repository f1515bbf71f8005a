// Command generate writes the AVX2 loops of package kernel. It is a module of its own so that the product does
// not depend on avo. Each loop mirrors its portable twin operation for operation.
package main

import . "github.com/mmcloughlin/avo/build"

// These mirror the constants and the types of package kernel.
const (
	width      = 8
	margin     = 16
	floatBytes = 4
	runBytes   = 16
	joinBytes  = 8
)

func main() {
	ConstraintExpr("!purego")
	sweep()
	edges()
	assign()
	spread()
	collect()
	feed()
	accumulate()
	pull()
	gives()
	nodeSteps()
	edgeSteps()
	cellSteps()
	Generate()
}
