// Package daemon starts and stops the long-running parts of a process as one group: a worker and its map, and
// for `lodm up` also ingestd and the embedded brokers.
package daemon
