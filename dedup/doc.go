// Package dedup turns sightings of devices into tracks of travellers.
//
// A [Cleaner] joins the sightings of a device into visits to scanners and its visits into a track. When
// the device has been silent for a while the track closes, and is then
//
//   - set aside if the device was heard once, or never moved;
//   - put in order by the scanners' corrected clocks;
//   - untangled or set aside if no one vehicle could have made it, as when several share a cloned address;
//   - merged with the tracks of other devices in the same vehicle.
//
// The last two steps weigh the evidence by what the Cleaner has learnt from the stream: how many devices
// pass each scanner, where they go next, and how long they take. Decoys show how often strangers in a platoon
// look like twins, and set the evidence that a merge needs. Number plates are never merged.
//
// Give the sightings to [Cleaner.Add] or [Cleaner.AddAll] in order of their end, and call [Cleaner.Advance] as each
// minute of event time passes. Every sighting ends up in one visit of a closed track or in [Cleaner.Dropped].
//
// A Cleaner is a deterministic state machine: it reads no clock, and its results do not depend on the values
// of pseudonyms. It is not safe for concurrent use.
package dedup
