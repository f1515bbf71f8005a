// Package background accounts for the traffic that is part of no scanner-to-scanner trip: what is driven
// before a vehicle's first scanner, after its last, or by a vehicle that passes fewer than two.
//
// [Roads.Shapes] says where such traffic is to be expected, and [FitNoise] how far counts stray from that.
// [Roads.Expander] finds the penetration in spite of it, and [Loaded.Volumes] estimates all traffic on every link.
package background
