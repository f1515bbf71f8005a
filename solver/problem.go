package solver

import "time"

// Graph is the network as the models see it. Scanners are nodes, joined to the roads by virtual links.
type Graph struct {
	// Nodes is the number of nodes, scanners included.
	Nodes int
	// Scanners holds the node of each scanner; origins and destinations index it.
	Scanners []int32
	Links    []Link
	Similar  []Similarity
}

// Link is a directed link between two nodes.
type Link struct {
	From, To int32
	LengthM  float64
}

// Similarity is an ordered pair of nearby scanners and its weight ω in f_TV.
type Similarity struct {
	A, B   int32
	Weight float64
}

// Weights are the γ of the tensor model's objective.
type Weights struct {
	TC float64 `json:"tc"`
	P  float64 `json:"p"`
	K  float64 `json:"k"`
	TV float64 `json:"tv"`
}

// DefaultWeights returns the paper's first set.
func DefaultWeights() Weights { return Weights{TC: 17.78, P: 1, K: 0.0128, TV: 0.0212} }

// SecondWeights returns the paper's second set, which conserves vehicles better and fits the counts less well.
func SecondWeights() Weights { return Weights{TC: 1.78, P: 1, K: 0.228, TV: 0.0377} }

// Count is the number of vehicles counted on a link.
type Count struct {
	Link     int32
	Vehicles float64
}

// Trajectory is a path and the number of sampled vehicles that took it. It starts and ends on a virtual
// link and uses none in between.
type Trajectory struct {
	Origin, Destination int32
	Vehicles            float64
	Links               []int32
}

// Problem is one window's input. Models do not modify it.
type Problem struct {
	Graph        *Graph
	Weights      Weights
	Counts       []Count
	Trajectories []Trajectory
	// Eta is the penetration to use. Zero leaves it to the model.
	Eta float64
	// Start and End place the window in local time, for models with history. They may be zero.
	Start, End time.Time
}
