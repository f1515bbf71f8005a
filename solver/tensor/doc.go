// Package tensor solves the model of Michau et al. (arXiv 1907.07495): it minimises
//
//	γ_TC f_TC + γ_P f_P + γ_K f_K + γ_TV f_TV   subject to Q ≥ B,
//
// where f_TC fits the counts, f_P is the Poisson likelihood of the sample, f_K conserves vehicles at nodes, and
// f_TV makes the flows of nearby scanners alike. docs/model.md has the formulas.
//
// Every solution is feasible and comes with a proven bound on its distance from the optimum. That optimum is over
// all cells for a small problem or without background, and otherwise over a working set: the sampled cells and
// those added because they would lower the objective. [solver.Solution.GapOver] says which.
//
// A model starts each problem from its solution of the one before, unless the graph, the weights or the
// penetration differ too much for that to help.
package tensor
