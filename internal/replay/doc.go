// Package replay runs past records, from files or from Kafka, through the pipeline and the estimator.
//
// It reads no consumer offsets and writes nothing of the live run's, except its history when asked to.
// Each window is known by a digest of its content and settings, and of the windows before it when the model
// has history. A window whose digest is already in the output is not solved again, which is all that
// resuming takes.
package replay
