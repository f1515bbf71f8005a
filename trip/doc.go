// Package trip turns tracks into trips: it splits them at stops, tells vehicles from cyclists and walkers,
// and finds each vehicle's likeliest path.
//
// A path is the best sequence of gates, the links by which the vehicle entered the range of each scanner
// that heard it, under a hidden Markov model. The cost of going from one gate to the next, in nats, is that of
//
//   - choosing the road: its travel time, and how rarely vehicles take its turns;
//   - not being heard by the scanners on the way, and being heard by the one it starts at;
//   - taking the time that was observed.
//
// Travel times, turning shares and detection rates are learnt from the trips that close. The roads between
// gates are searched outward from each gate under a frozen copy of what has been learnt, and kept until that
// copy is renewed, so a trip costs a few table look-ups and no search. A previewed path and its trip are kept too,
// until the track grows or closes.
//
// A [Builder] is a deterministic state machine, and is safe for concurrent use only as [Builder.Preview] says.
package trip
