// Package input turns agencies' tables and messages into detections, counts, scanners and sites.
//
// A table's columns are bound to fields by the configured mapping, then by a known layout, then by common
// names. The same binding serves files ([Open], [Check], [Scanners], [Sites]) and Kafka messages
// ([NewDecoder]).
//
// A row that cannot be used is set aside under a reason, and reading goes on. A column that has two
// readings stops it, with an error that names the setting that decides.
//
// [Open] sorts in bounded memory. What does not fit goes to a temporary file that has no name and is
// encrypted with a key that exists only in memory, because it holds device addresses.
package input
