// Package window collects trips and loop counts into the windows that the solver estimates.
//
// A [Builder] is a deterministic state machine driven by event time. Tell it of each sighting with
// [Builder.Heard], give it closed trips and counts, and call [Builder.Advance] at every whole minute while it
// is [Builder.Busy]. Each window comes out twice: provisional once the clock passes its end, with open trips as
// they stand, and final once its trips have closed and their counts are in.
//
// [Builder.Schedule] and [Builder.Fill] are the two halves of an Advance. With [Builder.Lull], they let a caller leave
// the Builder to another goroutine from one window's falling due to the next.
//
// A trip belongs, whole, to the windows in which it departs. Loops count by crossing time, so each count is
// given both raw and shifted to that cohort. Loops that are silent, dead, stuck, over capacity, below the
// sample or at odds with their neighbours are left out and named.
//
// Windows and the Builder's state are stored as versioned CBOR.
package window
