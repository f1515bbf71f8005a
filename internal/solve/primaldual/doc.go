// Package primaldual is the solver behind package tensor. docs/model.md gives the method and the proof of its gap.
//
// [Solve] works through these stages:
//
//	plan, seed, draft     divide the pairs among tiles, and draft each from the sample and the warm start
//	extend, edges         append a draft to a tile, so that nodes and edges join consecutive cells
//	steps, iterate        batches of over-relaxed Chambolle-Pock steps, whose loops are in package kernel
//	repair, measure       feasible duals, and each tile's part of the objective and the gap
//	certificate           a feasible point, and a true bound on its distance from the optimum
//	grow                  price the cells outside the working set, and draft those worth adding
//	best, warm, record    the solution, and the start of the next solve
//
// The dual variables are a price for each counted link, a potential for each node of each pair, and one for each
// edge, which is an absolute value in f_TV. A cell's slope is its reduced cost: the derivative of all but its
// Poisson logarithm at those duals.
//
// Tiles depend only on the problem. Threads take whole tiles, and sums over tiles are made in order, so the
// result does not depend on the number of threads.
package primaldual
