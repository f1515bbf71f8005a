// Package routes estimates a flow for each route, from a window's sample, its counts and earlier windows.
// Q is the sum of the routes, so vehicles are conserved exactly, and Q ≥ B.
//
// [Model.Demand] reads the sample, in four steps:
//
//  1. Earlier windows are pooled with it, as far as each zone, scanner and pair agrees with them, allowing for
//     outages and for the trips that commuters repeat.
//  2. Each pair's rate is shrunk toward a gravity model, by empirical Bayes.
//  3. The rate is divided among the pair's own paths and those of vehicles that passed its origin, so that together
//     they make each turn about as often as the sample did.
//  4. Trip ends are moved outward for the devices that scanners missed.
//
// [Model.Fit] then reads the counts. It finds the total of trips from those at the edges of the scanners' ranges,
// and learns how penetration varies by origin and destination, and how much traffic belongs to no trip. Where
// the paths between scanners are guesses, it diverts unseen vehicles to other ways that the counts favour. That gives
// each route r the expected number m_r of vehicles not seen.
// The flow is x_r = b_r + y_r, where b is the sample and y solves
//
//	minimise Σ_r KL(y_r ‖ m_r)/φ_r + Σ_l KL(u_l ‖ n_l)/ψ_l + Σ_l (q_l − Σ_{r∋l} x_r − u_l)² / 2σ_l²
//
// Here q_l is a count with variance σ_l², u_l its background with expected value n_l, and φ and ψ are ratios of
// variance to mean. The total of trips is one more count. The problem is convex, and is solved in its dual,
// warm-started, until the duality gap is small. The gap holds over the listed routes, given m, n and the
// diversion.
//
// A thin route, expected less than once in a hundred windows' samples or not fitting within a budget of cells, is
// listed only as a member of a systematic sample that carries the flow of the rest. Each origin has a modelled rate
// and paths to a bounded number of scanners, so cost grows in step with the region. Trips to farther ones keep
// their sampled share.
//
// [Model.Solve] does both. The caller then adds the window to the [History]. Neither type is safe for
// concurrent use. The answer does not depend on the number of processors.
package routes
