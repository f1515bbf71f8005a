// Package bus connects to NATS, and holds the JetStream habits that every daemon shares: retrying through
// outages, creating streams on one server or a cluster, and storing large values.
//
// It uses only features of nats-server 2.9.
package bus
