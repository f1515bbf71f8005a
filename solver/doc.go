// Package solver defines the estimation problem of one window and what its models share.
//
// The unknown is Q[i,j,l], the number of vehicles going from scanner i to scanner j over link l. A [Problem]
// holds its sample B, as trajectories, and the counts q on some links. A [Model] turns one Problem after
// another into a [Solution]. [Uniform] is the simplest; packages tensor and routes hold the others.
//
// Q is always sparse, as a list of [Cell]. Nothing here allocates scanners × scanners × links.
package solver
