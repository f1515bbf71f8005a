package primaldual

// The numbers that tune the solver. They decide its speed and its working set, not the objective.

// The course of a solve.
const (
	// relaxation lengthens each step. Anything under 2 converges.
	relaxation = 1.7

	// Iterations come in batches, because certifying, pricing and growing once cost as much as dozens of them,
	// and pricing at poor duals adds the wrong cells. A warm start has good duals from the first.
	warmBatch, coldBatch, longestBatch = 10, 30, 100
	// A batch grows to the iterations so far over batchesPerRun.
	batchesPerRun = 5

	// Growth is judged by its estimated gain, in units of the gap asked for. Below worthGrowing the cells are
	// left out. Below lastGrowth they are added, but what another round would find is not worth looking for.
	worthGrowing, lastGrowth = 0.25, 1.25
	maxRounds                = 16

	// float32 gives way to float64 at this gap, or when the gap has not halved for so many iterations.
	finestGap, patience = 1e-6, 1000
)

// Steps follow the current point. Each cell has a give g: how far its flow moves per unit of price, the inverse
// of its curvature. Each count, node and edge takes a share α of the give of its cells, and
//
//	σ = α / Σ g over its cells,   τ = g / Σ α over the terms of the cell.
//
// By Cauchy-Schwarz, (Σ ±x)² ≤ Σg · Σx²/g, so these steps are stable whatever g and α are. The constants
// below only decide the speed. They were found by search over all the weight sets at once, and have no units.
const (
	countShare = 2
	// Nodes and edges are springs of some stiffness k. They take a multiple of √(k Σg), which balances their
	// dual step against the primal one.
	nodeShare, edgeShare = 0.2, 0.25
	// idleShare keeps τ finite for a cell that no term touches.
	idleShare = 0.05

	// An edge has the stiffness weight / |difference|, where the difference is at least this part of the flows.
	fusedPart = 0.008
	// An unsampled cell counts as holding this part of one expanded trip more than it does, or this multiple of
	// an even layer of its link's count if that is less.
	thinPart, layers = 0.5, 4

	// The least slopes of sampled and of thin cells, for each unit of the weight or price that follows "Per".
	sampledSlopePerTV                                = 0.3
	thinSlopePerPrice, thinSlopePerTV, thinSlopePerK = 0.08, 0.11, 0.01
	// linearSlopePerTV replaces thinSlopePerTV when γ_P is 0, and bareSlope serves when γ_TV is 0 too.
	linearSlopePerTV, bareSlope = 0.4, 0.01
)

// A cell outside the working set is worth adding if its reduced cost is negative. Its edges to other empty cells
// cost their full weight if it rises alone, and nothing if they all rise together. Charging nothing would flood
// the set with thin layers that gain next to nothing, so a part is charged.
const (
	chargedPart = 0.3
	// leastViolation is relative to γ_P η + γ_TV.
	leastViolation = 0.005
)

// How hard repair tries. What it leaves is paid for in the gap.
const (
	sweepsPerDirection, refundRounds = 6, 8
	// Once the gap is within nearlyClosed times the one asked for, more rounds cost less than the iterations they save.
	nearlyClosed, lastRefundRounds = 2, 32
)

// greatestChange is the factor by which the penetration may move before a warm start is no guide.
const greatestChange = 1.25

// smallProblem is the number of cells up to which all of them are solved for.
const smallProblem = 1 << 16

// tileCells is the usual size of a tile: small enough for its scratch to stay in cache and for threads to
// share the work evenly, large enough for its totals per link to cost little.
const tileCells = 1 << 14

// cellsPerCount is the least number of a tile's cells for each count, for the same reason.
const cellsPerCount = 8

// runsApart is how many runs lie between two that were found one after the other: enough to cover a store's delay.
const runsApart = 8

// An array that has to move gets room for one more entry in roomPart, which is enough for most solves' growth.
const roomPart = 4

// A tile starts with room for so many pairs and ties for each of its first pairs, as city-3h needs after growth.
const pairsPerPair, tiesPerPair = 3, 6

// vanishing is far below any dual that matters, and far above the subnormal numbers of float32, which are very slow
// on some processors.
const vanishing = 1e-30

// The peak memory that a cell and an edge take, from the tile to the solution.
const bytesPerCell, bytesPerEdge = 200, 100

// defaultMemory is the most bytes that a solve may take, unless GOMEMLIMIT is set.
const defaultMemory = 4 << 30
